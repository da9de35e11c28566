/** Stretches of one value, and the past that a day is compared with. */

import type { TimedSeries } from "./series.ts";
import { DAY_MS } from "./zone.ts";

const COMPARED_MS = 28 * DAY_MS;

/** The entries `first` to `last` of a series, both included. */
export interface Stretch {
  series: TimedSeries;
  first: number;
  last: number;
}

export interface Run {
  from: number;
  to: number;
  ms: number;
}

/** The longest stretch of one value that touches these entries. */
export function longestRun({ series, first, last }: Stretch, counts: (value: number) => boolean): Run | undefined {
  let from = first;
  while (from > 0 && series.values[from - 1] === series.values[first]) from--;
  const runs = runsOf(series, from, last).filter((run) => counts(series.values[run.from]));
  return runs.reduce<Run | undefined>((best, run) => (run.ms > (best?.ms ?? 0) ? run : best), undefined);
}

/** The longest stretch before this one. */
export function precedentMs(series: TimedSeries, { from }: Run): number {
  return runsOf(series, earliestCompared(series, from), from - 1).reduce((most, { ms }) => Math.max(most, ms), 0);
}

/** The stretches of one value that start from `first` to `last`. */
function runsOf({ values, starts, ends }: TimedSeries, first: number, last: number): Run[] {
  const runs: Run[] = [];
  for (let from = first, to = first; from <= Math.min(last, values.length - 1); from = ++to) {
    while (values[to + 1] === values[from]) to++;
    if (!Number.isNaN(values[from])) runs.push({ from, to, ms: ends[to] - starts[from] });
  }
  return runs;
}

export function earliestCompared({ starts }: TimedSeries, entry: number): number {
  let earliest = entry;
  while (earliest > 0 && starts[entry] - starts[earliest - 1] <= COMPARED_MS) earliest--;
  return earliest;
}

export function quantile(values: Float64Array, share = 0.5): number {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  return sorted[Math.min(Math.floor(share * sorted.length), sorted.length - 1)] ?? Number.NaN;
}
