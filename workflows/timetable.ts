import type { BidRequest, Daily, PlanRequest, ScheduleSettings } from "./requests.ts";

const HOUR_MS = 3_600_000;
const LATE_WAIT_MS = 12 * HOUR_MS;
/** Of the time until the gate. The rest is for fallback bids, and for sending them on. */
const BIDDING_SHARE = 0.75;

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

/** The request for a day's bids. They are chosen by the deadline, or sooner if the gate is near. */
export function bidRequest(
  schedule: ScheduleSettings,
  runId: string,
  day: string,
  scheduledMs: number,
  nowMs: number,
): BidRequest {
  const [atMs, closesMs] = [schedule.bids?.at, schedule.bids?.closesAt].map((time) =>
    Date.parse(`1970-01-01T${time}Z`),
  );
  const leftMs = BIDDING_SHARE * (scheduledMs + closesMs - atMs - nowMs);
  const request = scheduledRequest(schedule, runId, day, scheduledMs, nowMs);
  const daily = { ...request.daily, ...timetable(nowMs, Math.min(schedule.deadlineMinutes * 60_000, leftMs), nowMs) };
  return { ...request, day, daily, isBid: true };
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
