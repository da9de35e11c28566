/** What a model learns from its errors on days that it never saw. */

import { range } from "../numbers.ts";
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
import { type Bounds, OPEN, scoreOf, valueAt } from "./maths/levels.ts";
import { encodeFloats } from "./maths/network.ts";
import { type ErrorRule, type Errors, type Persistence, Signs, usualSizes } from "./persistence.ts";
import { edgesOf, fitRule } from "./rule.ts";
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
/** A rule is fitted to an evenly spread sample of at most this many steps. */
const MOST_TARGETS = 4000;
/**
 * What a step counts for if nothing was in doubt, as with the sun at night. At 1, nights excuse so many misses by day
 * that the interval is of little use; at 0, it covers far more of all steps than was asked.
 */
const CERTAIN_WEIGHT = 0.45;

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
export function outcomesOf(
  days: readonly MeasuredDay[],
  rule: ErrorRule,
  { confidence, bounds }: Omit<Aim, "caution">,
) {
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
    const precedents = range(count).map((place) => {
      const target = among[Math.floor((place * among.length) / count)];
      const { step, least, most } = target;
      const issue = Math.max(issueOf(target), 0);
      const known = signs.of(issue, signs.sameTimeAs(step, issue));
      return {
        least,
        most,
        score: errors.scores[step],
        weight: errors.weights[step],
        signs: known,
        spreads: signs.spreads(issue),
      };
    });
    const hoursEach = among.length / Math.max(count, 1) / perHour;
    const rule = fitRule(precedents, {
      hoursEach,
      ridgeHours,
      confidence: aim.confidence,
      coverage,
      isOpen: aim.bounds.most === Infinity,
    });
    return { ...rule, knots: rule.knots.map((score) => aim.caution * score) };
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
