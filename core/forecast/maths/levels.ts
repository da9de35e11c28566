import { clamp } from "../../numbers.ts";
import { countBelow, quantile } from "./statistics.ts";
import type { Interval } from "./wasserstein.ts";

/** A step's distribution is held as its quantiles at these levels, called its knots. */
export const LEVELS = [0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.975, 0.99];

/** Rising. A knot beyond a bound stands for the probability of being exactly at that bound. */
export type Knots = readonly number[];

/** What a series cannot leave. */
export interface Bounds {
  least: number;
  most: number;
}

/** Those of a share of capacity. */
export const SHARE: Bounds = { least: 0, most: 1 };

export const OPEN: Bounds = { least: -Infinity, most: Infinity };

export const LOGITS = LEVELS.map(logit);
/** For each quarter of a unit of score, the knot below its start. No quarter holds two knots. */
const BELOW = Int8Array.from({ length: 41 }, (_, cell) =>
  clamp(countBelow(LOGITS, cell / 4 - 5) - 1, 0, LEVELS.length - 2),
);

/** A wilder error tells no more than this one. */
const MOST_SCORE = 20;
/** Within this share of the knots' span, a value counts in part as lying on a bound, so that rounding moves no score. */
const NEAR_BOUND = 0.002;

export function knotsOf(sorted: ArrayLike<number>): number[] {
  return LEVELS.map((level) => quantile(sorted, level));
}

/** The value at a score, which is the logit of a level: linear between the knots, which gives exponential tails. */
export function valueAt(knots: Knots, score: number, { least, most }: Bounds): number {
  let below = BELOW[clamp(4 * (score + 5), 0, BELOW.length - 1) | 0];
  if (score > LOGITS[below + 1] && below < LEVELS.length - 2) below++;
  const share = (score - LOGITS[below]) / (LOGITS[below + 1] - LOGITS[below]);
  return clamp(knots[below] + share * (knots[below + 1] - knots[below]), least, most);
}

/**
 * The inverse of `valueAt`: an error on a scale that is the same in a calm and a storm, by night and by day. A value
 * at a bound has a whole range of scores, and gets their mean. NaN where nothing was measured or nothing was in doubt.
 */
export function scoreOf(knots: Knots, value: number, { least, most }: Bounds): number {
  if (Number.isNaN(value) || knots[0] === knots[LEVELS.length - 1]) return Number.NaN;
  const above = clamp(countBelow(knots, clamp(value, least, most)), 1, LEVELS.length - 1);
  const share = (clamp(value, least, most) - knots[above - 1]) / Math.max(knots[above] - knots[above - 1], 1e-12);
  const score = clamp(LOGITS[above - 1] + share * (LOGITS[above] - LOGITS[above - 1]), -MOST_SCORE, MOST_SCORE);
  const near = NEAR_BOUND * (knots[LEVELS.length - 1] - knots[0]);
  const onBound = 1 - clamp(Math.min(value - least, most - value) / near, 0, 1);
  if (onBound === 0) return score;
  const beyond = value - least < most - value ? meanScore(0, sigmoid(score)) : meanScore(sigmoid(score), 1);
  return score + onBound * (beyond - score);
}

/** The mean score of the levels between two. */
export function meanScore(from: number, to: number): number {
  const integral = (level: number) =>
    level > 0 && level < 1 ? level * Math.log(level) + (1 - level) * Math.log(1 - level) : 0;
  return (integral(to) - integral(from)) / (to - from);
}

/** Reads the median and the interval with equal tails. */
export function intervalReader(confidence: number, bounds = SHARE): (knots: Knots) => Interval {
  const edge = logit(0.5 + confidence / 2);
  return (knots) => ({
    lower: valueAt(knots, -edge, bounds),
    forecast: valueAt(knots, 0, bounds),
    upper: valueAt(knots, edge, bounds),
  });
}

export function logit(level: number): number {
  return Math.log(level / (1 - level));
}

export function sigmoid(score: number): number {
  return 1 / (1 + Math.exp(-score));
}
