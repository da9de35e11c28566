import type { WorkflowExecutionInfo } from "@temporalio/client";

/** The schedule that started a workflow, and the time for which it did. */
export function firingOf({
  searchAttributes,
}: WorkflowExecutionInfo): { scheduleId: string; scheduledMs: number } | undefined {
  const [scheduleId] = searchAttributes.TemporalScheduledById ?? [];
  const [time] = searchAttributes.TemporalScheduledStartTime ?? [];
  return typeof scheduleId === "string" && time instanceof Date
    ? { scheduleId, scheduledMs: time.getTime() }
    : undefined;
}
