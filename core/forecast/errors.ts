/** A day's forecast against what came, step by step. */

import { clamp, mean, range } from "../numbers.ts";
import { MINUTE_MS } from "../series/zone.ts";
import { powerOn } from "./history/history.ts";
import { type Bounds, type Knots, logit, scoreOf, valueAt } from "./maths/levels.ts";
import type { Errors } from "./persistence.ts";
import type { SeriesHistory } from "./types.ts";

/** Paths are made of the errors of this many days. */
export const ERROR_DAYS = 90;
const EDGE = logit(0.95);

/** A day's hourly knots. */
export interface PredictedDay {
  startMs: number;
  knots: Knots[];
  /** What each quarter hour adds to its hour, where that is known. */
  shape?: number[];
}

/** Steps that follow each other without a gap. */
interface Run {
  startMs: number;
  stepMinutes: number;
}

export interface MeasuredDay extends Run {
  knots: Knots[];
  power: ArrayLike<number>;
}

export type TimedErrors = Errors & Run;

/** Each step's knots. One shorter than an hour follows the day's shape, or else blends the two nearest hours'. */
export function knotsByStep({ knots, shape }: PredictedDay, stepMinutes: number): Knots[] {
  if (stepMinutes === 60) return knots;
  const quarters = stepMinutes / 15;
  return range((knots.length * 4) / quarters).map((step) => {
    const hours = (step * stepMinutes) / 60;
    const place = shape ? Math.floor(hours) : clamp(hours + stepMinutes / 120 - 0.5, 0, knots.length - 1);
    const [before, after] = [knots[Math.floor(place)], knots[Math.ceil(place)]];
    const added = shape ? mean(shape.slice(step * quarters, (step + 1) * quarters)) : 0;
    return before.map((knot, level) => added + knot + (place % 1) * (after[level] - knot));
  });
}

export function measuredDay(history: SeriesHistory, day: PredictedDay, stepMinutes: number): MeasuredDay {
  const knots = knotsByStep(day, stepMinutes);
  const startsMs = knots.map((_, step) => day.startMs + step * stepMinutes * MINUTE_MS);
  return { startMs: day.startMs, stepMinutes, knots, power: powerOn(history, { stepMinutes, startsMs }) };
}

/** A step whose interval is narrower than the day's mean counts for less: a miss at dawn says little of noon. */
export function errorsOn({ startMs, stepMinutes, knots, power }: MeasuredDay, bounds: Bounds): TimedErrors {
  const widths = knots.map((own) => valueAt(own, EDGE, bounds) - valueAt(own, -EDGE, bounds));
  const usual = mean(widths) || 1;
  const scores = new Float64Array(knots.map((own, step) => scoreOf(own, power[step], bounds)));
  const weights = scores.map((score, step) => (Number.isNaN(score) ? 0 : Math.min(widths[step] / usual, 1)));
  return { startMs, stepMinutes, scores: scores.map((score) => score || 0), weights };
}

/** The errors of some steps from an instant on. Where parts overlap, the last counts. */
export function joinErrors(run: Run, steps: number, parts: readonly TimedErrors[]): TimedErrors {
  const joined = { ...run, scores: new Float64Array(steps), weights: new Float64Array(steps) };
  for (const part of parts) {
    const first = stepsBetween(run.startMs, part.startMs, run.stepMinutes);
    const [from, to] = [Math.max(-first, 0), Math.min(part.scores.length, steps - first)];
    if (from >= to) continue;
    joined.scores.set(part.scores.subarray(from, to), first + from);
    joined.weights.set(part.weights.subarray(from, to), first + from);
  }
  return joined;
}

export function stepsBetween(fromMs: number, toMs: number, stepMinutes: number): number {
  return Math.round((toMs - fromMs) / (stepMinutes * MINUTE_MS));
}
