/** Fits the rule for one lead to a model's held-out errors. */

import { clamp, filled, mean, total } from "../numbers.ts";
import { type Bounds, type Knots, knotsOf, LEVELS, LOGITS, logit, OPEN, sigmoid, valueAt } from "./maths/levels.ts";
import { dot, fitRobustly } from "./maths/regression.ts";
import { GOLDEN, sortedFinite, weightedQuantile } from "./maths/statistics.ts";
import { type ErrorRule, SIGNS, type Spreads, spreadOf } from "./persistence.ts";

/** The remainder's shape is drawn towards the logistic as by these many hours of it, and half of the slopes' ridge. */
const SHAPE_HOURS = 300;
/** An error beyond this score weighs by its size, and not its square. */
const CORNER = 3;
/** Beyond its 95 % point, an open tail is assumed to be longer by this share: days to come hold what no history did. */
const OPEN_TAIL = 1;
const MOST_UNREST = 0.8;
const STRETCH = { least: 0.6, most: 4 };

/** A step's error, with what was known when it was forecast. At a bound, every score from `least` to `most` fits it. */
export interface Precedent extends Bounds {
  score: number;
  weight: number;
  signs: number[];
  spreads: Spreads;
}

export interface Fitting {
  /** The hours of history that each precedent stands for. */
  hoursEach: number;
  /** Slopes are drawn towards 0 as by this many hours without persistence. */
  ridgeHours: number;
  confidence: number;
  /** Whether the series has no upper bound, as a load has none. */
  isOpen: boolean;
  /** The share of the precedents' weight that the interval must cover. */
  coverage: number;
}

/**
 * The slopes and the unrest come from regressions, and the remainder's shape from its quantiles. That is then
 * stretched until the interval covers enough of the precedents (conformal calibration).
 */
export function fitRule(precedents: readonly Precedent[], fitting: Fitting): ErrorRule {
  const { hoursEach, ridgeHours, confidence, coverage } = fitting;
  const weights = precedents.map(({ weight }) => weight * hoursEach);
  const fit = { weights, ridge: filled(SIGNS, ridgeHours), corner: CORNER, rounds: 2 };
  const slopes = fitRobustly(
    precedents.map(({ signs }) => signs),
    precedents.map(({ score }) => score),
    fit,
  );
  const unrest = fitUnrest(precedents, slopes, fitting);
  const left = precedents.map(({ score, least, most, signs, spreads, weight }) => {
    const [shift, spread] = [dot(slopes, signs), spreadOf({ unrest }, spreads)];
    return { weight, score: (score - shift) / spread, least: (least - shift) / spread, most: (most - shift) / spread };
  });
  const shape = shapeOf(
    left.filter(({ weight }) => weight > 0.5),
    fitting,
  );
  const [low, high] = edgesOf(shape, confidence);
  const needed = left.map(({ least, most }) => Math.max(most / low, least / high));
  const level = (coverage * (left.length + 1)) / left.length;
  const stretch =
    level <= 1 ? clamp(weightedQuantile(needed, weights, level), STRETCH.least, STRETCH.most) : STRETCH.most;
  return { slopes, unrest, knots: shape.map((score) => stretch * score) };
}

export function edgesOf(knots: Knots, confidence: number): number[] {
  return [-1, 1].map((side) => valueAt(knots, side * logit(0.5 + confidence / 2), OPEN));
}

/** The slope of an error's size on the unrest before it, both in units of the recent size. */
function fitUnrest(precedents: readonly Precedent[], slopes: number[], { hoursEach, ridgeHours }: Fitting): number {
  const sizes = precedents.map(({ score, signs, spreads }) => Math.abs(score - dot(slopes, signs)) / spreads.size);
  const usual = mean(sizes) || 1;
  let [product, square] = [0, ridgeHours / 5];
  precedents.forEach(({ weight, spreads }, place) => {
    const unrest = spreads.unrest / spreads.size;
    // A restless spell's errors scatter more, and would otherwise settle the slope alone.
    const counted = (weight * hoursEach * (unrest - 1)) / Math.max(unrest, 1) ** 2;
    product += counted * (sizes[place] / usual - 1);
    square += counted * (unrest - 1);
  });
  return clamp(product / square, 0, MOST_UNREST);
}

/** Knots about a median of 0. Remainders at a bound are spread over what lies beyond it, as a logistic one would be. */
function shapeOf(left: readonly (Bounds & { score: number })[], { hoursEach, ridgeHours, isOpen }: Fitting): number[] {
  const width = total(left.map(({ score }) => Math.abs(score))) / left.length / (2 * Math.LN2) || 1;
  const spread = left.map(({ least, most }, place) => {
    if (least === most) return least;
    const [from, to] = [sigmoid(least / width), sigmoid(most / width)];
    return width * logit(from + (((place + 0.5) * GOLDEN) % 1) * (to - from));
  });
  const seen = knotsOf(sortedFinite(spread));
  const trust = 1 / (1 + (SHAPE_HOURS + ridgeHours / 2) / (left.length * hoursEach));
  return LOGITS.map((score, level) => {
    const assumed = width * (score + (isOpen ? OPEN_TAIL * Math.max(score - logit(0.95), 0) : 0));
    return assumed + (trust * (seen[level] - seen[LEVELS.indexOf(0.5)] - assumed) || 0);
  });
}
