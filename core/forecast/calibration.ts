/** What a model learns from its errors on days that it never saw. */

import { clamp, mean, range } from "../numbers.ts";
import { MINUTE_MS } from "../series/zone.ts";
import {
  ERROR_DAYS,
  errorsOn,
  joinErrors,
  type MeasuredDay,
  measuredDay,
  type PredictedDay,
  stepsBetween,
} from "./errors.ts";
import { NOTICE_HOURS } from "./history/days.ts";
import { learnBudget } from "./maths/budget.ts";
import { type Bounds, type Knots, knotsOf, LEVELS, LOGITS, logit, OPEN, scoreOf, valueAt } from "./maths/levels.ts";
import { encodeFloats } from "./maths/network.ts";
import { dot, fitRobustly } from "./maths/regression.ts";
import { sortedFinite, weightedQuantile } from "./maths/statistics.ts";
import { type Errors, type Persistence, type Rule, SIGNS, Signs, spreadOf, usualSizes } from "./persistence.ts";
import type { SeriesHistory } from "./types.ts";

/** For steps of one length. */
export interface Calibration {
  stepMinutes: number;
  persistence: Persistence;
  budgetHours: number;
  /** The latest errors, from `startMs` on, each step's as a 32-bit float in base 64. */
  startMs: number;
  scores: string;
  weights: string;
}

interface Aim {
  confidence: number;
  bounds: Bounds;
  /** A further stretch, for what the held-out days cannot have shown. */
  caution: number;
}

/** A held-out step whose outcome was in doubt. At a bound, every score from `least` to `most` gives that outcome. */
interface Target extends Bounds {
  step: number;
  /** The first step that its networks were not told of. */
  notice: number;
}

const LEAD_HOURS = [1, 2, 3, 4, 6, 9, 12, 18, 24, 34];
/** Slopes are drawn towards 0 as by this many hours without persistence: for each hour of lead, and a day ahead. */
const RIDGE_HOURS = { perLead: 100, dayAhead: 3000 };
/** The remainder's shape is drawn towards the logistic as by this many hours of it. */
const SHAPE_HOURS = 500;
/** A rule is fitted to an evenly spread sample of at most this many steps. */
const MOST_TARGETS = 4000;
/**
 * What a step counts for if nothing was in doubt, as with the sun at night. At 1, nights excuse so many misses by day
 * that the interval is of little use; at 0, it covers far more of all steps than was asked.
 */
const CERTAIN_WEIGHT = 0.4;
const STRETCH = { least: 0.6, most: 4 };

/** Short steps stray further than hourly means, so each step length that the history resolves has its own calibration. */
export function calibrate(history: SeriesHistory, heldOut: readonly PredictedDay[], aim: Aim): Calibration[] {
  const lengths = [15, 30, 60].filter((minutes) => minutes >= Math.min(history.stepMinutes, 60));
  const endMs = history.startsMs[history.startsMs.length - 1] + history.stepMinutes * MINUTE_MS;
  return lengths.map((stepMinutes) => {
    const days = heldOut.map((day) => measuredDay(history, day, stepMinutes));
    const firstMs = days[0]?.startMs ?? endMs;
    const steps = Math.floor((endMs - firstMs) / (stepMinutes * MINUTE_MS));
    const parts = days.map((day) => errorsOn(day, aim.bounds));
    const errors = joinErrors({ startMs: firstMs, stepMinutes }, steps, parts);
    const persistence = learnPersistence(errors, days, aim);
    const skipped = Math.max(steps - (ERROR_DAYS * 1440) / stepMinutes, 0);
    const [scores, weights] = [errors.scores, errors.weights].map((each) =>
      encodeFloats(new Float32Array(each.subarray(skipped))),
    );
    const budgetHours = learnBudget(outcomesOf(days, persistence.dayAhead, aim), aim.confidence);
    return {
      stepMinutes,
      persistence,
      budgetHours,
      startMs: firstMs + skipped * stepMinutes * MINUTE_MS,
      scores,
      weights,
    };
  });
}

/** The calibration for steps of a length, or for the next longer ones that the history resolved. */
export function calibrationFor(calibrations: readonly Calibration[], minutes: number): Calibration | undefined {
  return calibrations.find(({ stepMinutes }) => stepMinutes >= minutes) ?? calibrations.at(-1);
}

/** Each step's interval beside what came, on the days that were measured for the most part. */
export function outcomesOf(days: readonly MeasuredDay[], rule: Rule, { confidence, bounds }: Omit<Aim, "caution">) {
  const [low, high] = edgesOf(rule.knots, confidence);
  return days.flatMap(({ knots, power, stepMinutes }) => {
    const steps = range(knots.length).filter((step) => !Number.isNaN(power[step]));
    const outcome = (step: number) => {
      const [lower, forecast, upper] = [low, 0, high].map((score) => valueAt(knots[step], score, bounds));
      return { lower, forecast, upper, power: power[step] };
    };
    return steps.length * stepMinutes >= 12 * 60 ? [steps.map(outcome)] : [];
  });
}

function learnPersistence(errors: Errors, days: readonly MeasuredDay[], aim: Aim): Persistence {
  const perHour = 60 / errors.stepMinutes;
  const { targets, certain } = targetsOf(errors, days, aim.bounds);
  const usual = usualSizes(errors);
  const signs = new Signs(errors, usual);
  const coverage = aim.confidence - ((1 - aim.confidence) * CERTAIN_WEIGHT * certain) / Math.max(targets.length, 1);
  const ruleFor = (among: Target[], issueOf: (target: Target) => number, ridgeHours: number) => {
    const count = Math.min(among.length, MOST_TARGETS);
    const sample = range(count).map((place) => among[Math.floor((place * among.length) / count)]);
    const issues = sample.map((target) => Math.max(issueOf(target), 0));
    const hoursEach = among.length / Math.max(count, 1) / perHour;
    return fitRule({ errors, signs, sample, issues, hoursEach }, ridgeHours, { ...aim, coverage });
  };
  const leads = [...range(perHour - 1).map((lead) => lead + 1), ...LEAD_HOURS.map((hours) => hours * perHour)];
  const byLead = leads.map((lead) => {
    const later = targets.filter(({ step, notice }) => step - lead + 1 > notice);
    return ruleFor(later, ({ step }) => step - lead + 1, (lead / perHour) * RIDGE_HOURS.perLead);
  });
  return { leads, byLead, dayAhead: ruleFor(targets, ({ notice }) => notice, RIDGE_HOURS.dayAhead), usual };
}

function targetsOf({ weights, stepMinutes }: Errors, days: readonly MeasuredDay[], bounds: Bounds) {
  const targets: Target[] = [];
  let certain = 0;
  for (const { startMs, knots, power } of days) {
    const first = stepsBetween(days[0].startMs, startMs, stepMinutes);
    const notice = first - (NOTICE_HOURS * 60) / stepMinutes;
    knots.forEach((own, step) => {
      if (weights[first + step] > 0) {
        const score = scoreOf(own, power[step], OPEN);
        const least = power[step] <= bounds.least + 1e-5 ? -Infinity : score;
        targets.push({ step: first + step, notice, least, most: power[step] >= bounds.most - 1e-5 ? Infinity : score });
      } else if (!Number.isNaN(power[step])) certain++;
    });
  }
  return { targets, certain };
}

interface Fitting {
  errors: Errors;
  signs: Signs;
  sample: Target[];
  issues: number[];
  /** The hours of history that each step of the sample stands for. */
  hoursEach: number;
}

/**
 * The slopes and the unrest by regression, and the remainder by its quantiles. Those are then stretched until the
 * interval covers the share `coverage` of the sample (conformal calibration).
 */
function fitRule(fitting: Fitting, ridgeHours: number, aim: Aim & { coverage: number }): Rule {
  const { errors, signs, sample, issues, hoursEach } = fitting;
  const scores = sample.map(({ step }) => errors.scores[step]);
  const weights = sample.map(({ step }) => errors.weights[step] * hoursEach);
  const rows = sample.map(({ step }, place) => signs.of(issues[place], signs.sameTimeAs(step, issues[place])));
  const slopes = fitRobustly(rows, scores, { weights, ridge: new Array(SIGNS).fill(ridgeHours), corner: 3, rounds: 2 });
  const shifts = rows.map((row) => dot(slopes, row));
  const spreads = issues.map((issue) => signs.spreads(issue));
  const misses = scores.map((score, place) => Math.abs(score - shifts[place]));
  const usualMiss = mean(misses.map((miss, place) => miss / spreads[place].size)) || 1;
  const [followed] = fitRobustly(
    spreads.map(({ size, unrest }) => [unrest / size - 1]),
    misses.map((miss, place) => miss / usualMiss / spreads[place].size - 1),
    {
      weights: weights.map((w, place) => w / Math.max(spreads[place].unrest / spreads[place].size, 1) ** 2),
      ridge: [0.2 * ridgeHours],
      corner: Infinity,
      rounds: 1,
    },
  );
  const unrest = clamp(followed, 0, 0.8);
  const remainder = (score: number, place: number) => (score - shifts[place]) / spreadOf({ unrest }, spreads[place]);
  const remainders = sortedFinite(
    scores.map((score, place) => (errors.weights[sample[place].step] > 0.5 ? remainder(score, place) : NaN)),
  );
  const hours = remainders.length * hoursEach;
  const seen = knotsOf(remainders);
  const width = mean(remainders.map(Math.abs)) / (2 * Math.LN2) || 1;
  const middle = seen[LEVELS.indexOf(0.5)];
  const shape = LOGITS.map(
    (score, level) =>
      width * score + ((seen[level] - middle - width * score) * hours) / (hours + SHAPE_HOURS) || width * score,
  );
  const [low, high] = edgesOf(shape, aim.confidence);
  const needed = sample.map(({ least, most }, place) =>
    Math.max(remainder(most, place) / low, remainder(least, place) / high),
  );
  const level = (aim.coverage * (sample.length + 1)) / sample.length;
  const stretch =
    level <= 1 ? clamp(weightedQuantile(needed, weights, level), STRETCH.least, STRETCH.most) : STRETCH.most;
  return { slopes, unrest, knots: shape.map((score) => aim.caution * stretch * score) };
}

function edgesOf(knots: Knots, confidence: number): number[] {
  return [-1, 1].map((side) => valueAt(knots, side * logit(0.5 + confidence / 2), OPEN));
}
