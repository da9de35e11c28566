import type { Daily } from "./requests.ts";

/**
 * Shares out the time up to the deadline. A run that starts too late to wait for input, as in a backfill or after an
 * outage, looks for it once and gets the whole window for the rest.
 */
export function timetable(scheduledMs: number, windowMs: number, nowMs: number): Omit<Daily, "scheduleId" | "outDir"> {
  const inputsUntilMs = scheduledMs + 0.75 * windowMs;
  const deadlineMs = (nowMs < inputsUntilMs ? scheduledMs : nowMs) + windowMs;
  return { inputsUntilMs, trainUntilMs: deadlineMs - 0.125 * windowMs, solveUntilMs: deadlineMs - 0.025 * windowMs };
}
