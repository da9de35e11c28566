import { defineSearchAttributeKey } from "@temporalio/common";
import { proxyActivities, workflowInfo } from "@temporalio/workflow";
import { recorded } from "./recorded.ts";
import type { PlanRequest, ScheduleSettings } from "./requests.ts";
import type { TemporalActivities } from "./stages/runs.ts";
import { ACTIVITY_OPTIONS } from "./temporal-engine.ts";
import { timetable } from "./timetable.ts";

const SCHEDULED_TIME = defineSearchAttributeKey("TemporalScheduledStartTime", "DATETIME");

const { claimDay } = proxyActivities<TemporalActivities>(ACTIVITY_OPTIONS);

/** One firing of a schedule. It plans the day after its scheduled time, whenever it really starts. */
export async function daily(schedule: ScheduleSettings): Promise<object | null> {
  const { typedSearchAttributes, startTime, runId: executionId } = workflowInfo();
  const scheduledMs = (typedSearchAttributes.get(SCHEDULED_TIME) ?? startTime).getTime();
  const { scheduleId, outDir, timezone, casePath, seed, settings, ownerTimeoutSeconds, deadlineMinutes } = schedule;
  const day = await claimDay({ scheduleId, timezone, scheduledMs });
  if (day === null) return null;

  const windowMs = deadlineMinutes * 60_000;
  const request: PlanRequest = {
    runId: `${scheduleId}-${day}-${executionId.slice(-8)}`,
    casePath,
    day,
    seed,
    settings,
    ownerTimeoutSeconds,
    daily: { scheduleId, outDir, ...timetable(scheduledMs, windowMs, Date.now()) },
  };
  // Whatever hangs, the run ends before the next one is due.
  return recorded("plan", request, Math.ceil(Math.min(windowMs * 2 + 3_600_000, 23 * 3_600_000)));
}
