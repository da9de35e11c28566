import { CancellationScope, executeChild, isCancellation, proxyActivities } from "@temporalio/workflow";
import { failureOf } from "../core/failures.ts";
import type { RunRequest } from "./requests.ts";
import type { RunRecord, TemporalActivities } from "./stages/runs.ts";
import { ACTIVITY_OPTIONS } from "./temporal-engine.ts";

const { recordRun } = proxyActivities<TemporalActivities>(ACTIVITY_OPTIONS);

/**
 * Runs a flow as a child workflow whose id is the run's, then leaves its manifest and history in the store.
 * Only a parent can do that: a history is not whole until its workflow has closed.
 */
export async function recorded(kind: string, request: RunRequest, timeoutMs?: number): Promise<object> {
  const { runId } = request;
  const run = { runId, kind, engine: "temporal" as const, startedAt: new Date().toISOString(), request };
  const record = (ending: Pick<RunRecord, "status" | "result" | "error">) =>
    CancellationScope.nonCancellable(() => recordRun({ ...run, ...ending }));
  const options = { workflowId: runId, args: [request], workflowExecutionTimeout: timeoutMs };
  const result = await executeChild(kind, options).catch(async (error) => {
    await record(
      isCancellation(error) ? { status: "cancelled" } : { status: "failed", error: failureOf(error).message },
    );
    throw error;
  });
  await record({ status: "completed", result });
  return result;
}
