import { mean, range, total } from "../../numbers.ts";
import type { SeriesHistory } from "../../series/record.ts";
import { MINUTE_MS } from "../../series/zone.ts";
import { type Day, resample } from "./calendar.ts";

/** By clock hour, how far each of its four quarters lay from its mean; NaN where that is not known. */
export type Quarters = number[][];

export function quartersOn(history: SeriesHistory, day: Day, startMs: number): Quarters {
  const startsMs = range(4 * day.clockHours.length).map((quarter) => startMs + quarter * 15 * MINUTE_MS);
  const kw = resample(history.power, history, { stepMinutes: 15, startsMs });
  return range(24).map((clock) => {
    const hour = day.clockHours.indexOf(clock);
    const own = range(4).map((quarter) => (hour < 0 ? Number.NaN : kw[4 * hour + quarter]));
    return own.map((value) => value - mean(own));
  });
}

/**
 * For each quarter hour of a day, its mean departure on earlier days: a shift that starts at 06:30 is no noise. Among
 * enough days, the highest and the lowest do not count.
 */
export function usualQuarters(day: Day, earlier: readonly (number[] | undefined)[][]): number[] {
  return day.clockHours.flatMap((clock) =>
    range(4).map((quarter) => {
      const seen = earlier.map((quarters) => quarters[clock]?.[quarter] ?? Number.NaN).filter(Number.isFinite);
      if (seen.length < 5) return mean(seen) || 0;
      return (total(seen) - Math.min(...seen) - Math.max(...seen)) / (seen.length - 2);
    }),
  );
}
