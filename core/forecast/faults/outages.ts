import type { Comparison } from "./curve.ts";

/** At most this share of capacity is no power. */
export const IDLE = 0.002;
/** A standstill is an outage once the weather offered this many hours of its best. No forecast is so wrong for so long. */
const LOST_HOURS = 6;

/** Under snow, panels give up to this `share` of what the weather offers, and of its `best`. That takes longer to tell. */
const COVERED = { share: 0.2, best: 0.02, lostHours: 12 };

/** From the hour `first` to the one before `end`. */
export interface Run {
  first: number;
  end: number;
  /** What the plant gave, as a share of what the weather offered. */
  share: number;
}

/** Standstills in weather that should have given power. Each begins at the first hour that shows it. */
export function findOutages(comparison: Comparison): Run[] {
  return runsBelow(comparison, () => IDLE, LOST_HOURS);
}

/** The same for days on end with next to no solar power. */
export function findCovers(comparison: Comparison): Run[] {
  const { expected, top } = comparison;
  return runsBelow(comparison, (hour) => COVERED.share * (expected[hour] || 0) + COVERED.best * top, COVERED.lostHours);
}

function runsBelow(
  { measured, expected, top }: Comparison,
  limitIn: (hour: number) => number,
  lostHours: number,
): Run[] {
  const runs: Run[] = [];
  let [first, end, given, offered] = [-1, -1, 0, 0];
  for (let hour = 0; hour <= measured.length; hour++) {
    if (hour === measured.length || measured[hour] > limitIn(hour)) {
      if (top > 0 && offered >= lostHours * top) runs.push({ first, end, share: given / offered });
      first = -1;
      given = offered = 0;
    } else if (!Number.isNaN(measured[hour])) {
      if (first < 0 && expected[hour] > 0.05 * top) first = hour;
      if (first >= 0) given += measured[hour];
      if (first >= 0) offered += expected[hour] || 0;
      end = hour + 1;
    }
  }
  return runs;
}
