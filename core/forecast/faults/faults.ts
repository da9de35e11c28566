/** The parts of a history that show the plant's state rather than the wind or the sun. */

import { range, total } from "../../numbers.ts";
import { dayAt } from "../../series/horizon.ts";
import { HOUR_MS } from "../../series/zone.ts";
import { countBelow } from "../maths/statistics.ts";
import { findChanges } from "./capacity.ts";
import { findCaps } from "./curtailment.ts";
import { type Comparison, type Curve, compare, fitCurve } from "./curve.ts";
import { findOutages } from "./outages.ts";

const ORDINARY_OUTAGE_SHARE = 0.03;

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

export interface Faults {
  outages: Span[];
  caps: { level: number; startsMs: number[] }[];
  /** Rising in time. Empty where the capacity never changed. */
  levels: Level[];
}

/** The faults of a history, and the curve by which later ones are found. */
export interface Screening extends Faults {
  curve: Curve;
  /** How often an outage began, for each hour of the history. */
  outagesPerHour: number;
}

export function screenHistory(hours: Hours): Screening {
  const found = findFaults(hours.startsMs, compare(hours, fitCurve(hours.weather, hours.power)));
  const largest = Math.max(...found.levels.map(({ share }) => share));
  const faults = { ...found, levels: found.levels.map(({ fromMs, share }) => ({ fromMs, share: share / largest })) };
  const curve = fitCurve(hours.weather, withoutFaults(hours.power, hours.startsMs, faults));
  return { ...faults, curve, outagesPerHour: faults.outages.length / hours.power.length };
}

/** Levels are shares of the first. */
export function findFaults(startsMs: ArrayLike<number>, hours: Comparison): Faults {
  const comparison = { ...hours, measured: hours.measured.slice() };
  const outages = findOutages(comparison);
  for (const { first, end } of outages) comparison.measured.fill(Number.NaN, first, end);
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
  return {
    outages: outages.map(({ first, end }) => ({ fromMs: startsMs[first], untilMs: startsMs[end - 1] + HOUR_MS })),
    caps: findCaps({ ...comparison, expected }).map(({ level, hours }) => ({
      level,
      startsMs: hours.map((hour) => startsMs[hour]),
    })),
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

interface Described {
  source: string;
  timezone: string;
  kind?: string;
}

/** A sentence for each kind of fault, with the field that declares it. */
export function describeFaults(
  { outages, caps, levels }: Faults,
  { source, timezone, kind = "wind" }: Described,
): string[] {
  const date = (instantMs: number) => dayAt(instantMs, timezone);
  const percent = (share: number) => `${Math.round(100 * share)} %`;
  const longest = outages.toSorted((a, b) => b.untilMs - b.fromMs - (a.untilMs - a.fromMs)).slice(0, 3);
  const dates = longest.map(({ fromMs, untilMs }) => `${date(fromMs)} to ${date(untilMs - 1)}`).sort();
  const more = outages.length > longest.length ? ` and ${outages.length - longest.length} shorter times` : "";
  const stood =
    `The ${kind} plant in ${source} shows no power from ${dates.join(", ")}${more}, in weather that should have given some. That is taken ` +
    "as an outage and left out. history.exclude declares such times.";
  const held = caps.map(
    ({ level, startsMs }) =>
      `${source} is held at ${percent(level)} of capacity for ${startsMs.length} hours between ${date(startsMs[0])} and ` +
      `${date(startsMs[startsMs.length - 1])}, in weather that offered more. That is taken as curtailment and left ` +
      "out, so the forecast is the power on offer. history.excludeWhen names a column that flags such hours.",
  );
  const changed = range(Math.max(levels.length - 1, 0)).map((place) => {
    const [before, { fromMs, share }] = levels.slice(place);
    return (
      `Since about ${date(fromMs)}, ${source} shows ${percent(share / before.share)} of the power that the same ` +
      "weather gave before. That is taken as a change of capacity, which the forecast follows. " +
      "history.earlierCapacities declares one."
    );
  });
  return [...(outages.length > 0 ? [stood] : []), ...held, ...changed];
}

/** Whether outages are too few to need the operator's attention: a plant stands for a few days in most years. */
export function isOrdinary({ outages, caps, levels }: Faults, hours: number): boolean {
  const outageHours = total(outages.map(({ fromMs, untilMs }) => untilMs - fromMs)) / HOUR_MS;
  return caps.length + levels.length === 0 && outageHours < ORDINARY_OUTAGE_SHARE * hours;
}
