/** The parts of a history that show the plant's state rather than the wind or the sun. */

import type { SeriesKind } from "../../series/record.ts";
import { HOUR_MS } from "../../series/zone.ts";
import { countBelow } from "../maths/statistics.ts";
import { findChanges } from "./capacity.ts";
import { findCaps } from "./curtailment.ts";
import { type Comparison, type Curve, compare, fitCurve } from "./curve.ts";
import { findHeldBack } from "./held-back.ts";
import { findCovers, findOutages, type Run } from "./outages.ts";

/** Hours, not necessarily adjacent, with the leading weather feature and the power as a share of capacity. */
export interface Hours {
  startsMs: ArrayLike<number>;
  weather: Float64Array;
  power: Float64Array;
}

export interface Span {
  fromMs: number;
  untilMs: number;
}

/** From `fromMs` on, the plant gives `share` of what it gave at its largest. */
export interface Level {
  fromMs: number;
  share: number;
}

export interface Outage extends Span {
  /** What the plant still gave, as a share of what the weather offered. */
  share: number;
  /** Whether panels seem to be covered, and not out of order. */
  isCover: boolean;
}

export interface Faults {
  outages: Outage[];
  /** Curtailment: at one `level`, or else at any. */
  caps: { level?: number; startsMs: number[] }[];
  /** Rising in time. Empty where the capacity never changed. */
  levels: Level[];
}

/** The faults of a history, and the curve by which later ones are found. */
export interface Screening extends Faults {
  curve: Curve;
  /** How often an outage began, for each hour of the history. */
  outagesPerHour: number;
}

export function screenHistory(hours: Hours, kind: SeriesKind): Screening {
  const found = findFaults(hours.startsMs, compare(hours, fitCurve(hours.weather, hours.power)), kind);
  const largest = Math.max(...found.levels.map(({ share }) => share));
  const faults = { ...found, levels: found.levels.map(({ fromMs, share }) => ({ fromMs, share: share / largest })) };
  const curve = fitCurve(hours.weather, withoutFaults(hours.power, hours.startsMs, faults));
  return { ...faults, curve, outagesPerHour: faults.outages.length / hours.power.length };
}

/** Levels are shares of the first. */
export function findFaults(startsMs: ArrayLike<number>, hours: Comparison, kind: SeriesKind): Faults {
  const comparison = { ...hours, measured: hours.measured.slice() };
  const stops = findOutages(comparison);
  const covers = (kind === "solar" ? findCovers(comparison) : []).filter(({ share }) => share > 0.01);
  const isWithinCover = ({ first }: Run) => covers.some((cover) => cover.first <= first && first < cover.end);
  const outages = [...covers, ...stops.filter((stop) => !isWithinCover(stop))];
  for (const { first, end } of outages) comparison.measured.fill(Number.NaN, first, end);
  const held = kind === "solar" ? findHeldBack(startsMs, comparison) : [];
  for (const hour of held) comparison.measured[hour] = Number.NaN;
  const levels: Level[] = [];
  for (const { hour, factor } of findChanges(comparison)) {
    if (levels.length === 0) levels.push({ fromMs: startsMs[0], share: 1 });
    levels.push({ fromMs: startsMs[hour], share: factor * levels[levels.length - 1].share });
  }
  // A smaller plant at its own full power is not being held back.
  const expected =
    levels.length === 0
      ? hours.expected
      : hours.expected.map((share, hour) => share * Math.min(levelAt(levels, startsMs[hour]), 1));
  const caps = [
    ...findCaps({ ...comparison, expected }),
    ...(held.length > 0 ? [{ level: undefined, hours: held }] : []),
  ];
  return {
    outages: outages.map((run) => ({
      ...{ fromMs: startsMs[run.first], untilMs: startsMs[run.end - 1] + HOUR_MS },
      ...{ share: covers.includes(run) ? run.share : 0, isCover: covers.includes(run) },
    })),
    caps: caps.map(({ level, hours }) => ({ level, startsMs: hours.map((hour) => startsMs[hour]) })),
    levels,
  };
}

/** Power at any steps as the plant at its largest would have given it, with NaN where it stood or was held back. */
export function withoutFaults(power: ArrayLike<number>, startsMs: ArrayLike<number>, faults: Faults): Float64Array {
  const clean = new Float64Array(power).map((share, step) => share / levelAt(faults.levels, startsMs[step]));
  for (const { fromMs, untilMs } of spansOf(faults)) {
    clean.fill(Number.NaN, countBelow(startsMs, fromMs), countBelow(startsMs, untilMs));
  }
  return clean;
}

export function spansOf({ outages, caps }: Faults): Span[] {
  const held = caps.flatMap(({ startsMs }) => startsMs.map((fromMs) => ({ fromMs, untilMs: fromMs + HOUR_MS })));
  return [...outages, ...held];
}

export function levelAt(levels: readonly Level[], instantMs: number): number {
  return levels.length === 0 ? 1 : (levels.findLast(({ fromMs }) => fromMs <= instantMs) ?? levels[0]).share;
}
