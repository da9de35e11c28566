import { total } from "../../numbers.ts";
import { moments } from "../maths/statistics.ts";
import type { Comparison } from "./curve.ts";

/** Only hours whose weather offers this share of its best say anything of capacity, and only days with a few of them. */
const TELLING = { share: 0.3, hours: 1.5 };
/** Telling days that are compared on each side of a change. */
const SIDE = { least: 5, most: 20 };
/** The lower side's yield and highest power must be below these shares of the other's, by so many standard errors. */
const CHANGE = { yield: 0.7, peak: 0.75, errors: 5 };

/** From `hour` on, the plant gives `factor` times what it gave before. */
export interface Change {
  hour: number;
  factor: number;
}

interface TellingDay {
  hour: number;
  measured: number;
  expected: number;
  peak: number;
}

/**
 * Lasting steps in what the plant makes of the weather, oldest first. The yield alone would also follow a spell of poor
 * forecasts, and the highest power alone a calm spell, so both must move.
 */
export function findChanges(comparison: Comparison): Change[] {
  const days = tellingDays(comparison);
  const splits = splitsOf(days, 0, days.length);
  return splits.map((split, place) => {
    const [before, after] = [days.slice(splits[place - 1] ?? 0, split), days.slice(split, splits[place + 1])];
    const { yields, peaks } = compare(before.slice(-2 * SIDE.most), after.slice(0, 2 * SIDE.most));
    // The more cautious of the two, since a capacity that is set too low would cut the forecast off.
    return { hour: days[split].hour, factor: yields < 1 ? Math.max(yields, peaks) : Math.min(yields, peaks) };
  });
}

function tellingDays({ measured, expected, top }: Comparison): TellingDay[] {
  const days: TellingDay[] = [];
  for (let first = 0; first < measured.length; first += 24) {
    const day = { hour: first, measured: 0, expected: 0, peak: 0 };
    for (let hour = first; hour < first + 24; hour++) {
      if (!(expected[hour] >= TELLING.share * top && measured[hour] >= 0)) continue;
      day.measured += measured[hour];
      day.expected += expected[hour];
      day.peak = Math.max(day.peak, measured[hour]);
    }
    if (day.peak > 0 && day.expected > TELLING.hours * top) days.push(day);
  }
  return days;
}

/** The clearest change between two days, and then those on either side of it. */
function splitsOf(days: TellingDay[], first: number, end: number): number[] {
  let best = { split: -1, errors: CHANGE.errors };
  for (let split = first + SIDE.least; split <= end - SIDE.least; split++) {
    const before = days.slice(Math.max(split - SIDE.most, first), split);
    const after = days.slice(split, Math.min(split + SIDE.most, end));
    const { yields, peaks } = compare(before, after);
    const [lowYield, lowPeak] = yields < 1 ? [yields, peaks] : [1 / yields, 1 / peaks];
    if (lowYield > CHANGE.yield || lowPeak > CHANGE.peak) continue;
    const errors = standardErrorsApart(before, after);
    if (errors > best.errors) best = { split, errors };
  }
  if (best.split < 0) return [];
  return [...splitsOf(days, first, best.split), best.split, ...splitsOf(days, best.split, end)];
}

function compare(before: TellingDay[], after: TellingDay[]) {
  const yieldOf = (days: TellingDay[]) =>
    total(days.map(({ measured }) => measured)) / total(days.map(({ expected }) => expected));
  const peakOf = (days: TellingDay[]) => Math.max(...days.map(({ peak }) => peak));
  return { yields: yieldOf(after) / yieldOf(before), peaks: peakOf(after) / peakOf(before) };
}

/** Welch's t of the daily yields. */
function standardErrorsApart(...sides: [TellingDay[], TellingDay[]]): number {
  const [before, after] = sides.map((days) => {
    const { mean, deviation } = moments(days.map(({ measured, expected }) => measured / expected));
    return { mean, variance: deviation ** 2 / (days.length - 1) };
  });
  return Math.abs(after.mean - before.mean) / Math.sqrt(before.variance + after.variance + 1e-9);
}
