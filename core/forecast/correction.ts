/** What the errors up to an instant say of the steps after it. */

import { clamp, filled, range } from "../numbers.ts";
import { DAY_MS, MINUTE_MS } from "../series/zone.ts";
import type { Calibration } from "./calibration.ts";
import { ERROR_DAYS, errorsOn, joinErrors, measuredDay, stepsBetween, type TimedErrors } from "./errors.ts";
import type { Days, SeriesDay } from "./history/days.ts";
import { boundsOf } from "./history/history.ts";
import { type Knots, OPEN, valueAt } from "./maths/levels.ts";
import { decodeFloats } from "./maths/network.ts";
import type { SeriesModel } from "./model.ts";
import type { PastErrors } from "./paths.ts";
import { type ErrorRule, NO_RULE, rulesByLead, Signs, spreadOf } from "./persistence.ts";
import type { Predictions } from "./prediction.ts";
import type { Recent } from "./recent.ts";

/** Paths follow days from this many back, so that a day and a half of each is known. */
export const FIRST_DAY_BACK = 2;

/** For a run of steps, each known by its place. */
export interface Corrected {
  /** The model's knots for a step, moved and narrowed. */
  knotsAt(place: number, knots: Knots, widening: number): Knots;
  /** For each earlier day, the errors that the same rules left in these steps. */
  pastErrors(): PastErrors[];
}

/** For steps of one length. Without a calibration it changes nothing. */
export class Correction {
  readonly stepMinutes: number;
  private readonly model: SeriesModel;
  private readonly days: Days;
  private readonly predictions: Predictions;
  private readonly calibration?: Calibration;
  private readonly byLead: ErrorRule[];
  private readonly kept: TimedErrors[];
  private readonly byDay = new Map<number, { level: number; errors: TimedErrors }>();
  private latest?: TimedErrors & { key: string; signs: Signs };

  constructor(calibration: Calibration | undefined, model: SeriesModel, days: Days, predictions: Predictions) {
    this.stepMinutes = calibration?.stepMinutes ?? 60;
    this.model = model;
    this.days = days;
    this.predictions = predictions;
    this.calibration = calibration;
    this.byLead = calibration ? rulesByLead(calibration.persistence) : [NO_RULE];
    this.kept = [];
    if (!calibration) return;
    const [scores, weights] = [calibration.scores, calibration.weights].map(
      (text) => new Float64Array(decodeFloats(text)),
    );
    this.kept.push({ startMs: calibration.startMs, stepMinutes: this.stepMinutes, scores, weights });
  }

  /** For the steps from `originMs` on. `isToldAll` says of each whether its networks were told all that is known. */
  at(recent: Recent, originMs: number, isToldAll: readonly boolean[]): Corrected {
    const { stepMinutes } = this;
    const dayAhead = this.calibration?.persistence.dayAhead ?? NO_RULE;
    const { startMs, scores, weights, signs } = this.errorsThrough(recent);
    const issue = Math.floor((recent.untilMs - startMs) / (stepMinutes * MINUTE_MS));
    const first = stepsBetween(startMs, originMs, stepMinutes);
    const rules = isToldAll.map((isTold, place) =>
      isTold ? dayAhead : this.byLead[clamp(first + place - issue + 1, 0, this.byLead.length - 1)],
    );
    const sameTimes = rules.map((_, place) => signs.sameTimeAs(first + place, issue));
    const spreads = signs.spreads(issue);
    const knotsAt = (place: number, knots: Knots, widening: number) => {
      const rule = rules[place];
      const shift = signs.expected(rule.slopes, issue, sameTimes[place]);
      const spread = this.calibration ? widening * spreadOf(rule, spreads) : widening;
      const moved = knots.slice();
      for (let level = 0; level < moved.length; level++)
        moved[level] = valueAt(knots, shift + spread * rule.knots[level], OPEN);
      return moved;
    };
    const dayBack = (back: number): PastErrors => {
      let knownHours = 0;
      for (let place = 0, by = back; place < rules.length; place += 60 / stepMinutes) {
        // Steps that have not yet come on that day are taken from as far back again.
        while (first + place - by >= issue) by += back;
        if (by <= Math.min(issue, first + place) && weights[first + place - by] > 0) knownHours++;
      }
      const errors = () => {
        const left = filled(rules.length, -0);
        for (let place = 0, by = back; place < left.length; place++) {
          while (first + place - by >= issue) by += back;
          const step = first + place - by;
          if (by > issue || step < 0 || weights[step] === 0) continue;
          const expected = signs.expected(rules[place].slopes, issue - by, sameTimes[place] - by);
          left[place] = Math.sqrt(weights[step]) * (scores[step] - expected);
        }
        return left;
      };
      return { knownHours, errors };
    };
    const pastErrors = () =>
      range(ERROR_DAYS - FIRST_DAY_BACK + 1).map((day) => dayBack(((day + FIRST_DAY_BACK) * 1440) / stepMinutes));
    return { knotsAt, pastErrors };
  }

  /** They run to today's end, and so serve the whole day: no step's error or sign depends on a later step. */
  private errorsThrough(recent: Recent): TimedErrors & { signs: Signs } {
    const key = JSON.stringify([recent.today.number, recent.leftOut, recent.faults.levels]);
    if (this.latest?.key === key) return this.latest;
    const errors = this.joined(recent);
    this.latest = {
      ...errors,
      key,
      signs: new Signs(errors, this.calibration?.persistence.usual ?? { error: 1, change: 1 }),
    };
    return this.latest;
  }

  private joined({ today, levelOn, leftOut }: Recent): TimedErrors {
    const { stepMinutes, kept } = this;
    const stepMs = stepMinutes * MINUTE_MS;
    const startMs = today.startMs - ERROR_DAYS * DAY_MS;
    const steps = stepsBetween(startMs, today.endMs, stepMinutes);
    const fresh: TimedErrors[] = [];
    const keptUntilMs = kept[0] ? kept[0].startMs + kept[0].scores.length * stepMs : Infinity;
    for (let number = Math.max(today.number - ERROR_DAYS, this.days.first); number <= today.number; number++) {
      const day = this.days.at(number);
      if (day.endMs > keptUntilMs && day.isMeasured) fresh.push(this.errorsOf(day, levelOn(day)));
    }
    const errors = joinErrors({ startMs, stepMinutes }, steps, [...fresh, ...kept]);
    for (const span of leftOut) {
      const [first, end] = [span.fromMs, span.untilMs].map((each) => Math.max((each - startMs) / stepMs, 0));
      errors.weights.fill(0, Math.floor(first), Math.ceil(end));
    }
    return errors;
  }

  private errorsOf(day: SeriesDay, level: number): TimedErrors {
    const known = this.byDay.get(day.number);
    if (known?.level === level) return known.errors;
    const prediction = this.predictions.of(day, Infinity);
    const measured = measuredDay(this.days.history, prediction, this.stepMinutes);
    const power = Float64Array.from(measured.power, (value) => (prediction.isStandIn ? Number.NaN : value / level));
    const errors = errorsOn({ ...measured, power }, boundsOf(this.model));
    this.byDay.set(day.number, { level, errors });
    return errors;
  }
}
