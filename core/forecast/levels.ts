import { clamp } from "../numbers.ts";
import { countBelow, quantile } from "./statistics.ts";
import type { Interval } from "./wasserstein.ts";

/** A step's distribution is held as its quantiles at these levels, called its knots. */
export const LEVELS = [0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.975, 0.99];

/** Rising, as shares of capacity. A knot beyond 0 or 1 stands for the probability of exactly none or full power. */
export type Knots = ArrayLike<number>;

export const LOGITS = LEVELS.map(logit);

export function knotsOf(sorted: ArrayLike<number>): number[] {
  return LEVELS.map((level) => quantile(sorted, level));
}

/**
 * Reads any quantile from the knots: linear in the level's logit, which gives exponential tails. A `stretch` above 1
 * widens the distribution about its median by reading further out.
 */
export function quantileReader(level: number, stretch = 1): (knots: Knots) => number {
  const place = stretch * logit(level);
  const above = clamp(countBelow(LOGITS, place), 1, LEVELS.length - 1);
  const share = (place - LOGITS[above - 1]) / (LOGITS[above] - LOGITS[above - 1]);
  return (knots) => clamp(knots[above - 1] + share * (knots[above] - knots[above - 1]), 0, 1);
}

/** Reads the median and the interval with equal tails. */
export function intervalReader(confidence: number, stretch = 1): (knots: Knots) => Interval {
  const [lower, forecast, upper] = [-1, 0, 1].map((side) => quantileReader(0.5 + (side * confidence) / 2, stretch));
  return (knots) => ({ lower: lower(knots), forecast: forecast(knots), upper: upper(knots) });
}

function logit(level: number): number {
  return Math.log(level / (1 - level));
}
