/** Workflows import this, so it must stay free of Node's modules. */
import { type Steps, upgrade } from "./upgrade.ts";

export const SCHEDULE_FORMAT_VERSION = 2;

/** Version 1, of 0.1.0 and 0.2.0, states no version. */
const STEPS: Steps = {
  // 0.1.0 made no fallback plans.
  1: (old: { fallback?: boolean }) => ({ ...old, fallback: old.fallback ?? false }),
};

/** The argument of `daily` and `replanning`, which Temporal keeps with a schedule, and the store's copy of it. */
export function upgradeSchedule<Schedule extends { formatVersion?: number; scheduleId: string }>(
  stored: Schedule,
): Schedule {
  return upgrade(
    stored,
    stored.formatVersion ?? 1,
    SCHEDULE_FORMAT_VERSION,
    STEPS,
    `The schedule "${stored.scheduleId}"`,
  );
}
