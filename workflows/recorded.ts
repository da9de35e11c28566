import {
  ApplicationFailure,
  CancellationScope,
  executeChild,
  isCancellation,
  log,
  proxyActivities,
  startChild,
} from "@temporalio/workflow";
import {
  CHANGED_CODE,
  changedCodeFailure,
  type Failure,
  failureOf,
  isChangedCode,
  isStorageFault,
  TIMED_OUT,
} from "../core/failures.ts";
import { markAfterFirstRelease } from "../migrations/open-workflows.ts";
import { VERSION_MEMO } from "./names.ts";
import type { PlanResult, RunRequest } from "./requests.ts";
import type { RunRecord, TemporalActivities } from "./stages/runs.ts";
import { activityOptions, PATIENT_OPTIONS } from "./temporal-engine.ts";

/** A run's result, and why it has no manifest where that is so. */
export type Recorded<Result = object> = Result & { unrecorded?: string };

/** Someone is waiting for the result, which its record must not hold up for long. */
const BRIEF_OPTIONS = activityOptions(4);

/**
 * Runs a flow as a child workflow whose id is the run's, then leaves its manifest and history in the store.
 * Only a parent can do that: a history is not whole until its workflow has closed.
 */
export async function recorded(kind: string, request: RunRequest, timeoutMs?: number): Promise<Recorded> {
  markAfterFirstRelease();
  const { runId } = request;
  const run = { runId, kind, engine: "temporal" as const, startedAt: new Date().toISOString(), request };
  const options = { workflowId: runId, args: [request], memo: VERSION_MEMO, workflowExecutionTimeout: timeoutMs };
  const isAttended = timeoutMs === undefined;
  const result = await executeChild(kind, options).catch(async (error) => {
    if (isCancellation(error)) {
      await record({ ...run, status: "cancelled" }, isAttended);
      throw error;
    }
    const { name, message } = explained(failureOf(error), timeoutMs);
    await record(
      { ...run, status: "failed", error: message, ...(name === CHANGED_CODE && { codeChanged: true }) },
      isAttended,
    );
    throw ApplicationFailure.nonRetryable(message, name);
  });
  const unrecorded = await record({ ...run, status: "completed", result }, isAttended);
  if ((result as Partial<PlanResult>).inputs?.estimated && kind === "plan") {
    // It outlives this workflow, so that a backfill's next day need not wait for this day's input.
    await startChild("replaceFallback", {
      workflowId: `${runId}-awaiting`,
      args: [request],
      parentClosePolicy: "ABANDON",
    });
  }
  return unrecorded === undefined ? result : { ...result, unrecorded };
}

function explained(failure: Failure, timeoutMs?: number): Failure {
  if (failure.name === TIMED_OUT && timeoutMs) {
    const minutes = Math.round(timeoutMs / 60_000);
    return { ...failure, message: `The run timed out (${failure.message}); it may stay open for ${minutes} minutes.` };
  }
  return isChangedCode(failure) ? changedCodeFailure(failure) : failure;
}

/** It never throws, so as not to fail a good run or hide why a run failed. It gives the cause if there is no manifest. */
async function record(run: RunRecord, isAttended: boolean): Promise<string | undefined> {
  const { recordRun } = proxyActivities<TemporalActivities>(isAttended ? BRIEF_OPTIONS : PATIENT_OPTIONS);
  const attempt = (written: RunRecord) =>
    CancellationScope.nonCancellable(() => recordRun(written)).then(() => undefined, failureOf);
  const first = await attempt(run);
  const last = first && !isStorageFault(first.name) ? await attempt({ ...run, historyFault: first.message }) : first;
  if (last) log.error(`The run ${run.runId} has no record: ${last.message}`);
  return last?.message;
}
