/** Weather services give radiation and rain as sums since the start of each forecast run. */

import { total } from "../../numbers.ts";
import { DAY_MS, MINUTE_MS } from "../../series/zone.ts";
import { moments, quantile, sortedFinite } from "../maths/statistics.ts";
import type { Steps } from "./calendar.ts";

/** A service runs at most this often in a day. */
const MOST_RUNS = 4;
const LEAST_RESTARTS = 3;
/** Falls below this share of the column's range come from rounding. */
const NOISE = 0.002;

/** The minutes of the UTC day at which a column starts again, if it rises at all other times. */
export function restartsOf(values: ArrayLike<number>, startsMs: ArrayLike<number>): number[] | undefined {
  const sorted = sortedFinite(values);
  const noise = NOISE * quantile(sorted, 1);
  if (!(quantile(sorted, 0) >= -noise)) return undefined;
  const falls = new Map<number, number[]>();
  let [rises, kept] = [0, 0];
  for (let row = 1; row < startsMs.length; row++) {
    if (values[row] > values[row - 1] + noise) rises++;
    if (!(values[row] < values[row - 1] - noise)) continue;
    const minute = minuteOf(startsMs[row]);
    falls
      .set(minute, falls.get(minute) ?? [])
      .get(minute)
      ?.push(values[row - 1]);
    kept += values[row] / values[row - 1];
  }
  const count = total([...falls.values()].map(({ length }) => length));
  const regular = [...falls].filter(([, sums]) => sums.length >= Math.max(LEAST_RESTARTS, 0.05 * count));
  const sums = regular.flatMap(([, each]) => each);
  const { mean, deviation } = moments(sums);
  const restartsOnTime = regular.length > 0 && regular.length <= MOST_RUNS && sums.length >= 0.95 * count;
  // A winter's short day of sun falls at few times too, but as often as it rises. A clock always ends at one value.
  const isSum = restartsOnTime && kept < 0.6 * count && rises > 2 * count && deviation > 0.02 * mean;
  return isSum ? regular.map(([minute]) => minute) : undefined;
}

/** What a running sum gained in a row, for each hour. NaN where the row before is needed and missing. */
export function hourlyRate(sums: ArrayLike<number>, { startsMs, stepMinutes }: Steps, row: number, restarts: number[]) {
  const before = startsMs[row] - startsMs[row - 1] === stepMinutes * MINUTE_MS ? sums[row - 1] : Number.NaN;
  const minute = minuteOf(startsMs[row]);
  // Of two times an hour apart, one is the summer's and one the winter's, so the sum must be seen to fall.
  const isSeasonal = restarts.some((other) => [60, 1380].includes(Math.abs(other - minute)));
  const isRestart = restarts.includes(minute) && !(isSeasonal && sums[row] >= before);
  return (Math.max(isRestart ? sums[row] : sums[row] - before, 0) * 60) / stepMinutes;
}

function minuteOf(instantMs: number): number {
  return (instantMs % DAY_MS) / MINUTE_MS;
}
