import {
  ApplicationFailure,
  CancellationScope,
  executeChild,
  isCancellation,
  log,
  patched,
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
import type { PlanResult, RunRequest } from "./requests.ts";
import type { RunRecord, TemporalActivities } from "./stages/runs.ts";
import { activityOptions, PATIENT_OPTIONS } from "./temporal-engine.ts";

/** A workflow without this mark was begun by version 0.1. */
export const AFTER_FIRST_RELEASE = "after-0.1";

/** A run's result, and why it has no manifest where that is so. */
export type Recorded<Result = object> = Result & { unrecorded?: string };

/** Someone is waiting for the result, which its record must not hold up for long. */
const BRIEF_OPTIONS = activityOptions(4);

/**
 * Runs a flow as a child workflow whose id is the run's, then leaves its manifest and history in the store.
 * Only a parent can do that: a history is not whole until its workflow has closed.
 */
export function recorded(kind: string, request: RunRequest, timeoutMs?: number): Promise<Recorded> {
  return runAndRecord(kind, request, { timeoutMs, isInherited: !patched(AFTER_FIRST_RELEASE) });
}

/** `isInherited` says that an earlier version began the run, so that today's stages may meet what that one stored. */
export async function runAndRecord(
  kind: string,
  request: RunRequest,
  { timeoutMs, isInherited = false }: { timeoutMs?: number; isInherited?: boolean },
): Promise<Recorded> {
  const { runId } = request;
  const run = { runId, kind, engine: "temporal" as const, startedAt: new Date().toISOString(), request };
  const options = { workflowId: runId, args: [request], workflowExecutionTimeout: timeoutMs };
  const isAttended = timeoutMs === undefined;
  const result = await executeChild(kind, options).catch(async (error) => {
    if (isCancellation(error)) {
      await record({ ...run, status: "cancelled" }, isAttended);
      throw error;
    }
    const { name, message } = explained(failureOf(error), isInherited, timeoutMs);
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

function explained(failure: Failure, isInherited: boolean, timeoutMs?: number): Failure {
  const isOwnFault = ["InputError", "InfeasibleError"].includes(failure.name) || isStorageFault(failure.name);
  if (failure.name === TIMED_OUT && timeoutMs) {
    const minutes = Math.round(timeoutMs / 60_000);
    return { ...failure, message: `The run timed out (${failure.message}); it may stay open for ${minutes} minutes.` };
  }
  return isChangedCode(failure) || (isInherited && !isOwnFault) ? changedCodeFailure(failure) : failure;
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
