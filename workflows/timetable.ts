import type { Daily, PlanRequest, ScheduleSettings } from "./requests.ts";

const HOUR_MS = 3_600_000;
const LATE_WAIT_MS = 12 * HOUR_MS;

/** The request for one day of a schedule, whose deadline counts from `scheduledMs`. */
export function scheduledRequest(
  schedule: ScheduleSettings,
  runId: string,
  day: string,
  scheduledMs: number,
  nowMs: number,
): PlanRequest & { daily: Daily } {
  const { scheduleId, outDir, casePath, seed, settings, ownerTimeoutSeconds, deadlineMinutes, fallback } = schedule;
  const windowMs = deadlineMinutes * 60_000;
  const daily = {
    scheduleId,
    outDir,
    plannedMs: scheduledMs,
    ...timetable(scheduledMs, windowMs, nowMs),
    ...(fallback && { fallback: { windowMs } }),
  };
  return { runId, casePath, day, seed, settings, ownerTimeoutSeconds, daily };
}

/** Whatever hangs, a run ends before the next one is due. */
export function longestRunMs(windowMs: number): number {
  return Math.ceil(Math.min(windowMs * 2 + HOUR_MS, 23 * HOUR_MS));
}

/**
 * Shares out the time up to the deadline. A run that starts too late to wait for input, as in a backfill or after an
 * outage, looks for it once and gets the whole window for the rest.
 */
export function timetable(scheduledMs: number, windowMs: number, nowMs: number): Omit<Daily, "scheduleId" | "outDir"> {
  const inputsUntilMs = scheduledMs + 0.75 * windowMs;
  const deadlineMs = (nowMs < inputsUntilMs ? scheduledMs : nowMs) + windowMs;
  return { inputsUntilMs, trainUntilMs: deadlineMs - 0.125 * windowMs, solveUntilMs: deadlineMs - 0.025 * windowMs };
}

/** Until when a run waits for the day before to be planned. One that can still meet its deadline does not risk it. */
export function dayBeforeUntilMs(scheduledMs: number, windowMs: number, nowMs: number): number {
  const onTimeMs = scheduledMs + 0.7 * windowMs;
  return nowMs < onTimeMs ? onTimeMs : nowMs + LATE_WAIT_MS;
}
