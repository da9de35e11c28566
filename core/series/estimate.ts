/** Stands in for values that have not come, so that a day can be planned all the same. */
import { range } from "../numbers.ts";
import { withEntries } from "./entries.ts";
import { layOnGrid } from "./resample.ts";
import type { TimedSeries } from "./series.ts";
import { DAY_MS, MINUTE_MS, type Zone } from "./zone.ts";

const DAYS_USED = 7;
const DAYS_SEARCHED = 28;

export interface Estimated {
  series: TimedSeries;
  /** How many values are estimates. */
  count: number;
}

/**
 * Fills each gap between two instants with the median of the same clock time on the last seven days that have one.
 * A median keeps the order of two series, such as a purchase and a sale price, and one day's spike does not move it.
 * A gap with no such day in four weeks stays.
 */
export function withEstimates(series: TimedSeries, startMs: number, endMs: number, zone: Zone): Estimated {
  // Another year's profile is not late.
  if (series.shiftDays !== 0 || series.profileYear !== undefined) return { series, count: 0 };
  const stepMinutes = Math.min(series.stepMinutes, 60);
  const stepMs = stepMinutes * MINUTE_MS;
  const valueAt = (ms: number) => layOnGrid(series, { startMs: ms, stepMinutes, steps: 1 })[0];
  const firstMs = startMs - ((((startMs - series.starts[0]) % stepMs) + stepMs) % stepMs);
  const added = range(Math.ceil((endMs - firstMs) / stepMs))
    .map((step) => firstMs + step * stepMs)
    .filter((ms) => Number.isNaN(valueAt(ms)))
    .flatMap((ms) => {
      const earlier = range(DAYS_SEARCHED).map((back) => valueAt(zone.instant(zone.wall(ms) - (back + 1) * DAY_MS)));
      const known = earlier.filter((value) => !Number.isNaN(value)).slice(0, DAYS_USED);
      return known.length > 0 ? [{ startMs: ms, endMs: ms + stepMs, value: median(known) }] : [];
    });
  return { series: withEntries(series, added), count: added.length };
}

function median(values: number[]): number {
  const sorted = values.toSorted((one, other) => one - other);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
