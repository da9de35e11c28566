import { proxyActivities, workflowInfo } from "@temporalio/workflow";
import { upgradeSchedule } from "../migrations/schedule.ts";
import { scheduledMsOf } from "./daily.ts";
import { recorded } from "./recorded.ts";
import type { ScheduleSettings } from "./requests.ts";
import type { TemporalActivities } from "./stages/runs.ts";
import { PATIENT_OPTIONS } from "./temporal-engine.ts";
import { bidRequest, longestRunMs } from "./timetable.ts";

const { claimDay } = proxyActivities<TemporalActivities>(PATIENT_OPTIONS);

/** One firing of a schedule's bids, for the day after its scheduled time. */
export async function bidding(stored: ScheduleSettings): Promise<object | null> {
  const schedule = upgradeSchedule(stored);
  const { scheduleId, timezone, deadlineMinutes } = schedule;
  const scheduledMs = scheduledMsOf(workflowInfo());
  const day = await claimDay({ scheduleId, timezone, scheduledMs });
  if (day === null) return null;
  const runId = `${scheduleId}-${day}-bid-${workflowInfo().runId.slice(-8)}`;
  const request = bidRequest(schedule, runId, day, scheduledMs, Date.now());
  return recorded("bid", request, longestRunMs(deadlineMinutes * 60_000));
}
