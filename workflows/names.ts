/** The task queue of `leeway serve` and `leeway worker`. */
export const TASK_QUEUE = "leeway";

/**
 * Raise it once after each release. An open run of another version is ended and begun anew, since neither its steps nor
 * its artifacts need be today's, and the audit replays a finished one against that version's frozen workflows.
 */
export const WORKFLOWS_VERSION = 3;

/** A run's workflow carries the version that began it, and so does its history. */
export const VERSION_MEMO = { workflowsVersion: WORKFLOWS_VERSION };

/** The id of the run that one firing of a schedule makes. `executionId` is that of the firing's workflow. */
export function scheduledRunId(scheduleId: string, day: string, executionId: string): string {
  return `${scheduleId}-${day}-${executionId.slice(-8)}`;
}
