/** Hours in which solar panels were switched off or throttled, as for negative prices or a ban on exports. */

import { mean, range } from "../../numbers.ts";
import { HOUR_MS } from "../../series/zone.ts";
import { quantile, sortedFinite } from "../maths/statistics.ts";
import type { Comparison } from "./curve.ts";
import { IDLE } from "./outages.ts";

/** The sun's profile changes little within a block of this many hours. */
const BLOCK_HOURS = 45 * 24;
const LEAST_HOURS = 12;
/** No cloud stops all power under this share of the best radiation, within so many hours of a fair output. */
const OFF = { radiation: 0.4, hours: 6, output: 0.1 };
/**
 * Only hours with this share of `noon`'s radiation give evidence, since panels that face away lose the others.
 * On bright days they must typically keep under the share `kept` of their yield on dull days. Then every hour under
 * the share `held` is left out.
 */
const THROTTLED = { noon: 0.85, kept: 0.5, held: 0.8, leastDays: 12 };

export function findHeldBack(startsMs: ArrayLike<number>, comparison: Comparison): number[] {
  const held: number[] = [];
  for (let end = comparison.measured.length; end > 0; end -= BLOCK_HOURS) {
    const byTime: number[][] = range(24).map(() => []);
    for (let hour = Math.max(end - BLOCK_HOURS, 0); hour < end; hour++) {
      if (comparison.weather[hour] > 0 && comparison.measured[hour] >= 0)
        byTime[Math.floor(startsMs[hour] / HOUR_MS) % 24].push(hour);
    }
    const found = new Set([...switchedOff(byTime, comparison), ...throttled(byTime, comparison)]);
    if (found.size >= LEAST_HOURS) held.push(...found);
  }
  return held.sort((one, other) => one - other);
}

function switchedOff(byTime: number[][], { weather, measured }: Comparison): number[] {
  const best = Math.max(...byTime.map((hours) => Math.max(...hours.map((hour) => weather[hour]))));
  const ran = (from: number, to: number) =>
    measured.subarray(Math.max(from, 0), to).some((share) => share > OFF.output);
  const isOff = (hour: number) =>
    measured[hour] <= IDLE &&
    weather[hour] > OFF.radiation * best &&
    ran(hour - OFF.hours, hour) &&
    ran(hour, hour + OFF.hours + 1);
  return byTime.flatMap((hours) => hours.filter(isOff));
}

function throttled(byTime: number[][], { weather, measured }: Comparison): number[] {
  const radiations = byTime.map((hours) =>
    hours.length < THROTTLED.leastDays ? 0 : mean(hours.map((hour) => weather[hour])),
  );
  const yieldOf = (hours: number[]) => quantile(sortedFinite(hours.map((hour) => measured[hour] / weather[hour])), 0.5);
  const judge = (hours: number[]) => {
    const rising = hours.toSorted((one, other) => weather[one] - weather[other]);
    const third = Math.ceil(hours.length / 3);
    const dull = yieldOf(rising.slice(0, third));
    return { dull, kept: yieldOf(rising.slice(-third)) / dull };
  };
  const above = (share: number) => byTime.filter((_, time) => radiations[time] > share * Math.max(...radiations));
  if (above(THROTTLED.noon).filter((hours) => judge(hours).kept < THROTTLED.kept).length < 2) return [];
  return above(0.2).flatMap((hours) => {
    const { dull, kept } = judge(hours);
    return kept < THROTTLED.held ? hours.filter((hour) => measured[hour] < THROTTLED.held * dull * weather[hour]) : [];
  });
}
