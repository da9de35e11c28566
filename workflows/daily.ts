import { defineSearchAttributeKey } from "@temporalio/common";
import { isCancellation, proxyActivities, workflowInfo } from "@temporalio/workflow";
import { CHANGED_CODE, failureOf, TIMED_OUT } from "../core/failures.ts";
import { markAfterFirstRelease } from "../migrations/open-workflows.ts";
import { upgradeSchedule } from "../migrations/schedule.ts";
import { scheduledRunId } from "./names.ts";
import { recorded } from "./recorded.ts";
import type { ScheduleSettings } from "./requests.ts";
import type { DayToPlan, TemporalActivities } from "./stages/runs.ts";
import { PATIENT_OPTIONS } from "./temporal-engine.ts";
import { dayBeforeUntilMs, longestRunMs, scheduledRequest } from "./timetable.ts";

const SCHEDULED_TIME = defineSearchAttributeKey("TemporalScheduledStartTime", "DATETIME");

const { claimDay, awaitDayBefore } = proxyActivities<TemporalActivities>(PATIENT_OPTIONS);

/** One firing of a schedule. It plans the day after its scheduled time, whenever it really starts. */
export async function daily(stored: ScheduleSettings): Promise<object | null> {
  const schedule = upgradeSchedule(stored);
  const { runId: executionId } = workflowInfo();
  const scheduledMs = scheduledMsOf(workflowInfo());
  const { scheduleId, timezone, deadlineMinutes } = schedule;
  const day = await claimDay({ scheduleId, timezone, scheduledMs });
  if (day === null) return null;

  const windowMs = deadlineMinutes * 60_000;
  if (markAfterFirstRelease())
    await followDayBefore({ scheduleId, timezone, day }, dayBeforeUntilMs(scheduledMs, windowMs, Date.now()));

  const runId = scheduledRunId(scheduleId, day, executionId);
  const timeoutMs = longestRunMs(windowMs);
  const requestAs = (id: string) => scheduledRequest(schedule, id, day, scheduledMs, Date.now());
  try {
    return await recorded("plan", requestAs(runId), timeoutMs);
  } catch (error) {
    if (![CHANGED_CODE, TIMED_OUT].includes(failureOf(error).name)) throw error;
    // An upgrade or a long outage ended the run, and nothing was wrong with the day.
    return recorded("plan", requestAs(`${runId}-2`), timeoutMs);
  }
}

export function scheduledMsOf({ typedSearchAttributes, startTime }: ReturnType<typeof workflowInfo>): number {
  return (typedSearchAttributes.get(SCHEDULED_TIME) ?? startTime).getTime();
}

async function followDayBefore(day: DayToPlan, untilMs: number): Promise<void> {
  try {
    while (!(await awaitDayBefore({ ...day, untilMs })) && Date.now() < untilMs);
  } catch (error) {
    // A plan that starts from the case's own states, and says so, is better than none.
    if (isCancellation(error)) throw error;
  }
}
