/** Measurements boiled down to five-minute means, from which peaks, charts and histories are made. */
import { mean } from "../numbers.ts";
import { MINUTE_MS } from "../series/zone.ts";
import { own, PEAK_SERIES, type Received, seriesOf } from "./measurement.ts";

export const SLOT_MS = 5 * MINUTE_MS;

/** The start of an interval, and the value in it. */
export type Point = [startMs: number, value: number];

/** By microgrid and series, in order of time. */
export type Digest = Record<string, Record<string, Point[]>>;

/** Of two values for one series and instant, the one that came later counts, and only that. */
export function digestOf(measurements: readonly Received[]): Digest {
  const sites = new Map<string, Map<string, Map<number, number>>>();
  for (const { timeMs, microgrids } of inOrder(measurements)) {
    for (const [id, site] of Object.entries(microgrids)) {
      const all = sites.get(id) ?? new Map<string, Map<number, number>>();
      sites.set(id, all);
      for (const [name, value] of seriesOf(site)) all.set(name, (all.get(name) ?? new Map()).set(timeMs, value));
    }
  }
  const slots = (name: string, values: Map<number, number>) =>
    grouped([...values], SLOT_MS, 0, name === PEAK_SERIES ? (all) => all[all.length - 1] : mean);
  return Object.fromEntries(
    [...sites].map(([id, all]) => [
      id,
      Object.fromEntries([...all].map(([name, values]) => [name, slots(name, values)])),
    ]),
  );
}

/** By time, and for one time by arrival. */
export function inOrder(measurements: readonly Received[]): Received[] {
  return measurements.toSorted((one, other) => one.timeMs - other.timeMs || one.receivedMs - other.receivedMs);
}

/** One series from the digests of consecutive days. */
export function pointsOf(digests: readonly Digest[], microgrid: string, series: string): Point[] {
  return digests.flatMap((digest) => own(own(digest, microgrid), series) ?? []);
}

/** The mean in each interval that has any point. Intervals are counted from `originMs`. */
export function meansOver(points: readonly Point[], lengthMs: number, originMs: number): Point[] {
  return grouped(points, lengthMs, originMs, mean);
}

function grouped(points: readonly Point[], lengthMs: number, originMs: number, sum: (values: number[]) => number) {
  const groups = new Map<number, number[]>();
  for (const [ms, value] of points) {
    const startMs = originMs + Math.floor((ms - originMs) / lengthMs) * lengthMs;
    if (!groups.get(startMs)?.push(value)) groups.set(startMs, [value]);
  }
  return [...groups].map(([startMs, values]): Point => [startMs, sum(values)]);
}
