/** The believed measurements boiled down to five-minute means, from which histories are carried on. */
import { mean } from "../numbers.ts";
import { MINUTE_MS } from "../series/zone.ts";
import type { SiteLimits } from "./limits.ts";
import { own } from "./measurement.ts";
import type { Samples } from "./samples.ts";
import { type Point, Screen } from "./screen.ts";

export const SLOT_MS = 5 * MINUTE_MS;

/** By microgrid and series, in order of time. */
export type Digest = Record<string, Record<string, Point[]>>;

/** `limits` are by microgrid. */
export function digestOf({ tracks }: Samples, limits: ReadonlyMap<string, SiteLimits>): Digest {
  const sites = [...tracks].map(([id, all]) => {
    const screen = new Screen(id, (series) => all.get(series), limits.get(id));
    const slotsOf = (series: string) => meansOver(screen.all(series, { startMs: 0, endMs: Infinity }), SLOT_MS, 0);
    return [id, Object.fromEntries([...all.keys()].map((series) => [series, slotsOf(series)]))];
  });
  return Object.fromEntries(sites);
}

/** One series from the digests of consecutive days. */
export function pointsOf(digests: readonly Digest[], microgrid: string, series: string): Point[] {
  return digests.flatMap((digest) => own(own(digest, microgrid), series) ?? []);
}

/** The mean in each interval that has any point. Intervals are counted from `originMs`. */
export function meansOver(points: readonly Point[], lengthMs: number, originMs: number): Point[] {
  const groups = new Map<number, number[]>();
  for (const [ms, value] of points) {
    const startMs = originMs + Math.floor((ms - originMs) / lengthMs) * lengthMs;
    if (!groups.get(startMs)?.push(value)) groups.set(startMs, [value]);
  }
  return [...groups].map(([startMs, values]): Point => [startMs, mean(values)]);
}
