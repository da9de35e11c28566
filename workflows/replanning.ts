import { proxyActivities, workflowInfo } from "@temporalio/workflow";
import { upgradeSchedule } from "../migrations/schedule.ts";
import { scheduledMsOf } from "./daily.ts";
import { recorded } from "./recorded.ts";
import { replanRequest } from "./replan-request.ts";
import type { ScheduleSettings } from "./requests.ts";
import type { TemporalActivities } from "./stages/runs.ts";
import { activityOptions } from "./temporal-engine.ts";

const RECORDING_MS = 60_000;

/** The next firing does the same with newer facts, so a replan is not tried for long. */
const { dueReplan } = proxyActivities<TemporalActivities>(activityOptions(4));

/** One firing of a schedule's replans. It does nothing where no plan is in force, or none is due at that time. */
export async function replanning(stored: ScheduleSettings): Promise<object | null> {
  const schedule = upgradeSchedule(stored);
  const { scheduleId, timezone } = schedule;
  const scheduledMs = scheduledMsOf(workflowInfo());
  const due = await dueReplan({ scheduleId, timezone, scheduledMs });
  if (!due) return null;
  const runId = `${scheduleId}-${due.day}-replan-${workflowInfo().runId.slice(-8)}`;
  const request = replanRequest(schedule, runId, due, Date.now());
  // A firing that timed out would take its run with it, and leave no record.
  const leftMs = (workflowInfo().executionExpirationTime?.getTime() ?? Infinity) - Date.now();
  const timeoutMs = Math.min(due.everyMinutes * 60_000, Math.max(1, leftMs / 2, leftMs - RECORDING_MS));
  return recorded("replan", request, Math.ceil(timeoutMs));
}
