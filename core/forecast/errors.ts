import { mean } from "../numbers.ts";
import { HOUR_MS } from "../series/zone.ts";
import type { PredictedDay } from "./calibration.ts";
import { type Bounds, intervalReader, scoreOf } from "./maths/levels.ts";
import { decodeFloats, encodeFloats } from "./maths/network.ts";
import { type Errors, learnPersistence, type Persistence } from "./persistence.ts";

/** Paths are made of the errors of this many days. */
export const ERROR_DAYS = 90;

/** Errors with their place in time. */
export interface TimedErrors extends Errors {
  startMs: number;
}

/** What a model keeps of its errors on days that it never saw. */
export interface Track {
  persistence: Persistence;
  /** The latest of them, each hour's as a 32-bit float in base 64. */
  startMs: number;
  scores: string;
  weights: string;
}

export interface MeasuredDay extends PredictedDay {
  power: ArrayLike<number>;
}

/** An hour whose interval is narrower than the day's mean counts for less: a miss at dawn says little of noon. */
export function errorsOn({ startMs, knots, power }: MeasuredDay, bounds: Bounds): TimedErrors {
  const widths = knots.map(intervalReader(0.9, 1, bounds)).map(({ lower, upper }) => upper - lower);
  const usual = mean(widths) || 1;
  const scores = Float64Array.from(knots, (hour, place) => scoreOf(hour, power[place], bounds));
  const weights = scores.map((score, hour) => (Number.isNaN(score) ? 0 : Math.min(widths[hour] / usual, 1)));
  return { startMs, scores: scores.map((score) => score || 0), weights };
}

/** The errors of `hours` hours from an instant on. Where parts overlap, the last counts. */
export function joinErrors(startMs: number, hours: number, parts: readonly TimedErrors[]): TimedErrors {
  const joined = { startMs, scores: new Float64Array(hours), weights: new Float64Array(hours) };
  for (const part of parts) {
    const first = hoursBetween(startMs, part.startMs);
    const [from, to] = [Math.max(-first, 0), Math.min(part.scores.length, hours - first)];
    if (from >= to) continue;
    joined.scores.set(part.scores.subarray(from, to), first + from);
    joined.weights.set(part.weights.subarray(from, to), first + from);
  }
  return joined;
}

/** `endMs` is where the history ends. */
export function trackOf(days: readonly MeasuredDay[], endMs: number, bounds: Bounds): Track {
  const firstMs = days[0]?.startMs ?? endMs;
  const parts = days.map((day) => errorsOn(day, bounds));
  const all = joinErrors(firstMs, Math.floor((endMs - firstMs) / HOUR_MS), parts);
  const skipped = Math.max(all.scores.length - 24 * ERROR_DAYS, 0);
  const [scores, weights] = [all.scores, all.weights].map((each) =>
    encodeFloats(new Float32Array(each.slice(skipped))),
  );
  return { persistence: learnPersistence(all), startMs: firstMs + skipped * HOUR_MS, scores, weights };
}

export function keptErrors({ startMs, scores, weights }: Track): TimedErrors {
  return { startMs, scores: new Float64Array(decodeFloats(scores)), weights: new Float64Array(decodeFloats(weights)) };
}

export function hoursBetween(fromMs: number, toMs: number): number {
  return Math.round((toMs - fromMs) / HOUR_MS);
}
