import type { Daily } from "./requests.ts";

const LATE_WAIT_MS = 12 * 3_600_000;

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
