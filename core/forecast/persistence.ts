/** How a series' errors persist, and so what the latest ones say of the next. All errors here are scores. */

import { clamp } from "../numbers.ts";
import { LOGITS } from "./maths/levels.ts";
import { countBelow } from "./maths/statistics.ts";

/** Step by step. A step's weight, 0 to 1, is how much was in doubt; both are 0 if it is unknown. */
export interface Errors {
  stepMinutes: number;
  scores: Float64Array;
  weights: Float64Array;
}

/** A coming error is `slopes` · the signs, plus the signs' `spread` times a remainder that has these `knots`. */
export interface ErrorRule {
  slopes: number[];
  /** How far the spread follows the unrest of the last hours, from 0 to 1. */
  unrest: number;
  knots: number[];
}

export interface Persistence {
  /** Rising, in steps ahead, where 1 is the first that is not known. */
  leads: number[];
  /** A rule for each lead, for steps whose networks were told less than is known by now. */
  byLead: ErrorRule[];
  /** For steps whose networks were told all. */
  dayAhead: ErrorRule;
  usual: Sizes;
}

/** The size of an error, and of its change from one step to the next. */
export interface Sizes {
  error: number;
  change: number;
}

/** How much larger than usual the last days' errors have been, and how much more the last hours' have changed. */
export interface Spreads {
  size: number;
  unrest: number;
}

/**
 * The signs are the last error, its fading means, and that of the same time on earlier days. The first mean fades over
 * an hour of the clock. The others fade only over hours in doubt, so that the afternoon's clouds are still known at dawn.
 */
const MEMORY_HOURS = [1, 1, 4, 24, 168];
const SAME_TIME_KEPT = 0.8;
/** The signs that are known at an instant, whichever step is asked for, and all of them. */
const SHARED = MEMORY_HOURS.length + 1;
export const SIGNS = SHARED + 1;
/** A wilder error says no more than this one of the next days, though it does of the next hours. */
const MOST_LASTING = 8;
/**
 * The size of recent errors fades over `hours`, and is drawn towards the usual as by `usualHours` of that size. A quiet
 * spell promises little, so intervals narrow far less than they widen.
 */
const RECENT = { hours: 72, usualHours: 100, least: 0.95, most: 4 };
const UNREST = { hours: 3, usualHours: 0.5 };

export const NO_RULE: ErrorRule = { slopes: new Array(SIGNS).fill(0), unrest: 0, knots: LOGITS };

/** What the errors before each step say of later ones. A forecast's `issue` is the first step that it does not know. */
export class Signs {
  private readonly stepsPerDay: number;
  private readonly usual: Sizes;
  /** A row for each issue: the shared signs, and then the fading sums of sizes and of changes, each with its weight. */
  private readonly rows: Float64Array;
  private readonly byTime: Float64Array;

  constructor({ stepMinutes, scores, weights }: Errors, usual: Sizes) {
    const [stepsPerDay, hours] = [1440 / stepMinutes, stepMinutes / 60];
    const [kSize, kChange, ...kept] = [RECENT.hours, UNREST.hours, ...MEMORY_HOURS].map((memory) =>
      Math.exp(-hours / memory),
    );
    const rows = new Float64Array((scores.length + 1) * ROW);
    const byTime = new Float64Array(scores.length);
    for (let step = 0, at = ROW; step < scores.length; step++, at += ROW) {
      const weight = weights[step];
      const error = weight * scores[step];
      const lasting = clamp(scores[step], -MOST_LASTING, MOST_LASTING);
      const size = Math.abs(lasting);
      const paired = step > 0 ? weight * weights[step - 1] * hours : 0;
      rows[at] = error;
      rows[at + 1] = kept[0] * rows[at + 1 - ROW] + (1 - kept[0]) * error;
      for (let memory = 1; memory < kept.length; memory++) {
        const before = rows[at + 1 + memory - ROW];
        const news = (MEMORY_HOURS[memory] < 24 ? scores[step] : lasting) - before;
        rows[at + 1 + memory] = before + (1 - kept[memory]) * weight * news;
      }
      const sums = at + SHARED;
      rows[sums] = kSize * rows[sums - ROW] + weight * hours * size * Math.sqrt(size);
      rows[sums + 1] = kSize * rows[sums + 1 - ROW] + weight * hours;
      rows[sums + 2] = kChange * rows[sums + 2 - ROW] + (paired && paired * Math.abs(scores[step] - scores[step - 1]));
      rows[sums + 3] = kChange * rows[sums + 3 - ROW] + paired;
      const earlier = step < stepsPerDay ? 0 : byTime[step - stepsPerDay];
      byTime[step] = SAME_TIME_KEPT * earlier + (1 - SAME_TIME_KEPT) * weight * lasting;
    }
    this.stepsPerDay = stepsPerDay;
    this.usual = usual;
    this.rows = rows;
    this.byTime = byTime;
  }

  /** The last step before `issue` that has the time of day of `target`. */
  sameTimeAs(target: number, issue: number): number {
    return target - this.stepsPerDay * Math.max(Math.floor((target - issue) / this.stepsPerDay) + 1, 1);
  }

  of(issue: number, sameTime: number): number[] {
    const signs = [];
    for (let sign = 0; sign < SHARED; sign++) signs.push(this.rows[issue * ROW + sign]);
    signs.push(sameTime < 0 ? 0 : this.byTime[sameTime]);
    return signs;
  }

  /** `slopes` · `of(issue, sameTime)`. */
  expected(slopes: readonly number[], issue: number, sameTime: number): number {
    let sum = sameTime < 0 ? 0 : slopes[SHARED] * this.byTime[sameTime];
    for (let sign = 0; sign < SHARED; sign++) sum += slopes[sign] * this.rows[issue * ROW + sign];
    return sum;
  }

  spreads(issue: number): Spreads {
    const { rows, usual } = this;
    const at = issue * ROW + SHARED;
    const size = (rows[at] / usual.error ** 1.5 + RECENT.usualHours) / (rows[at + 1] + RECENT.usualHours);
    return {
      size: clamp(size ** (1 / 1.5), RECENT.least, RECENT.most),
      unrest: (rows[at + 2] / usual.change + UNREST.usualHours) / (rows[at + 3] + UNREST.usualHours),
    };
  }
}

const ROW = SHARED + 4;

export function spreadOf({ unrest }: Pick<ErrorRule, "unrest">, spreads: Spreads): number {
  return spreads.size + unrest * (spreads.unrest - spreads.size);
}

/** The errors' sizes are averaged to the power 1.5, which heeds the tails more than the plain mean does. */
export function usualSizes({ scores, weights }: Errors): Sizes {
  let [sizes, weight, changes, paired] = [1e-9, 1e-9, 1e-9, 1e-9];
  for (let step = 1; step < scores.length; step++) {
    sizes += weights[step] * Math.min(Math.abs(scores[step]), MOST_LASTING) ** 1.5;
    weight += weights[step];
    changes += weights[step] * weights[step - 1] * Math.abs(scores[step] - scores[step - 1]);
    paired += weights[step] * weights[step - 1];
  }
  return { error: (sizes / weight) ** (1 / 1.5), change: changes / paired };
}

/** The rule for each lead up to the longest that was learnt, blended from the nearest two. */
export function rulesByLead({ leads, byLead }: Persistence): ErrorRule[] {
  return Array.from({ length: leads[leads.length - 1] + 1 }, (_, lead) => {
    const above = clamp(countBelow(leads, lead), 1, leads.length - 1);
    const share = clamp((lead - leads[above - 1]) / (leads[above] - leads[above - 1]), 0, 1);
    const [near, far] = [byLead[above - 1], byLead[above]];
    const blend = (from: number[], to: number[]) => from.map((value, place) => value + share * (to[place] - value));
    const [unrest] = blend([near.unrest], [far.unrest]);
    return { slopes: blend(near.slopes, far.slopes), unrest, knots: blend(near.knots, far.knots) };
  });
}
