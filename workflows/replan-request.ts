import type { PlanRequest, ScheduleSettings } from "./requests.ts";
import { timetable } from "./timetable.ts";

/** A replan is of use only early in its first step. */
const WINDOW_MS = 5 * 60_000;

/** A scheduled replan begins this long before its first step, so as to be in force by then. */
export const REPLAN_LEAD_MS = 2 * 60_000;

/** A schedule's replan from the plan in force at `at`. It waits for no input: what is missing is estimated. */
export function replanRequest(
  schedule: ScheduleSettings,
  runId: string,
  { day, at }: { day: string; at: string },
  nowMs: number,
): PlanRequest {
  const { scheduleId, outDir, casePath, seed, settings, ownerTimeoutSeconds } = schedule;
  const daily = {
    scheduleId,
    outDir,
    ...timetable(nowMs, WINDOW_MS, nowMs),
    inputsUntilMs: 0,
    fallback: { windowMs: WINDOW_MS },
  };
  return { runId, casePath, day, seed, settings, ownerTimeoutSeconds, daily, replan: { at } };
}
