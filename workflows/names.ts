/** The task queue of `leeway serve` and `leeway worker`. */
export const TASK_QUEUE = "leeway";

/** The id of the run that one firing of a schedule makes. `executionId` is that of the firing's workflow. */
export function scheduledRunId(scheduleId: string, day: string, executionId: string): string {
  return `${scheduleId}-${day}-${executionId.slice(-8)}`;
}
