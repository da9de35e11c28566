/** How a series' errors persist, and so what the latest ones say of the next. All errors here are scores. */

import { clamp, range } from "../numbers.ts";
import { NOTICE_HOURS } from "./history/days.ts";
import { countBelow, solveLinear } from "./maths/statistics.ts";

/** Hourly, from a local midnight. An hour's weight, 0 to 1, is how much was in doubt; both are 0 if it is unknown. */
export interface Errors {
  scores: Float64Array;
  weights: Float64Array;
}

/** The next error is expected at `slopes` · the signs, and spreads `spread` times as widely as one without signs. */
interface Rule {
  slopes: number[];
  spread: number;
}

export interface Persistence {
  /** One rule for each of `LEADS`, for hours whose networks were told less than is known by now. */
  byLead: Rule[];
  /** For hours whose networks were told all. */
  dayAhead: Rule;
  /** The usual size of an error. */
  size: number;
}

/** Hours ahead, where 1 is the first that is not known. */
const LEADS = [1, 2, 3, 4, 6, 9, 12, 18, 24, 34];
/** The signs are the last error, its fading means over these many hours, and that of the same hour on earlier days. */
const MEMORY_HOURS = [3, 24, 168];
const SAME_HOUR_KEPT = 0.8;
const SIGNS = MEMORY_HOURS.length + 2;
/** Slopes are drawn towards 0 as by this many hours without persistence: for each hour of lead, and a day ahead. */
const RIDGE_HOURS = { perLead: 100, dayAhead: 3000 };
/**
 * The size of recent errors fades over `hours`, and is drawn towards the usual as by `usualHours` of that size. A quiet
 * spell promises little, so intervals narrow far less than they widen.
 */
const RECENT = { hours: 72, usualHours: 100, least: 0.95, most: 4 };

/** What the errors before each hour say of later ones. */
export class Signs {
  private readonly weighted: Float64Array;
  private readonly means: Float64Array[];
  private readonly sameHour: Float64Array;

  constructor({ scores, weights }: Errors) {
    this.weighted = scores.map((score, hour) => score * weights[hour]);
    this.means = MEMORY_HOURS.map((hours) => fade(this.weighted, 1, Math.exp(-1 / hours)));
    this.sameHour = fade(this.weighted, 24, SAME_HOUR_KEPT);
  }

  /** Of the error in hour `target`, when the hours before `issue` are known. */
  of(issue: number, target: number): number[] {
    const [last, [short, daily, weekly]] = [issue - 1, this.means];
    const sameHour = target - 24 * Math.ceil((target - last) / 24);
    return [
      this.weighted[last] ?? 0,
      short[last] ?? 0,
      daily[last] ?? 0,
      weekly[last] ?? 0,
      this.sameHour[sameHour] ?? 0,
    ];
  }

  expected({ slopes }: Rule, issue: number, target: number): number {
    return dot(slopes, this.of(issue, target));
  }
}

/** Least squares for each lead, on errors of days that the networks never saw. */
export function learnPersistence(errors: Errors): Persistence {
  const signs = new Signs(errors);
  const targets = range(errors.scores.length).filter((hour) => errors.weights[hour] > 0);
  const noticeOf = (target: number) => target - (target % 24) - NOTICE_HOURS;
  const byLead = LEADS.map((lead) => {
    const later = targets.filter((target) => target - lead + 1 > noticeOf(target));
    return fitRule(errors, later, (target) => signs.of(target - lead + 1, target), lead * RIDGE_HOURS.perLead);
  });
  const dayAhead = fitRule(errors, targets, (target) => signs.of(noticeOf(target), target), RIDGE_HOURS.dayAhead);
  return { byLead, dayAhead, size: sizeOf(errors, 1, 0, 1e-9) };
}

/** The rule for an hour `lead` hours ahead. */
export function ruleAt({ byLead, dayAhead }: Persistence, lead: number, isToldAll: boolean): Rule {
  if (isToldAll) return dayAhead;
  const above = clamp(countBelow(LEADS, lead), 1, LEADS.length - 1);
  const share = clamp((lead - LEADS[above - 1]) / (LEADS[above] - LEADS[above - 1]), 0, 1);
  const [near, far] = [byLead[above - 1], byLead[above]];
  return {
    slopes: near.slopes.map((slope, sign) => slope + share * (far.slopes[sign] - slope)),
    spread: near.spread + share * (far.spread - near.spread),
  };
}

/** How much larger than usual the latest errors have been. Intervals widen and narrow by this factor. */
export function recentSpread({ size }: Persistence, errors: Errors): number {
  if (size === 0) return 1;
  const recent = sizeOf(errors, Math.exp(-1 / RECENT.hours), size, RECENT.usualHours);
  return clamp(recent / size, RECENT.least, RECENT.most);
}

/** The mean of the errors' sizes to the power 1.5, which heeds the tails more than the plain mean does. */
function sizeOf({ scores, weights }: Errors, kept: number, usual: number, usualHours: number): number {
  let [sum, weight] = [0, 0];
  for (let hour = 0; hour < scores.length; hour++) {
    const size = Math.abs(scores[hour]);
    sum = kept * sum + weights[hour] * size * Math.sqrt(size);
    weight = kept * weight + weights[hour];
  }
  return ((sum + usualHours * usual ** 1.5) / (weight + usualHours)) ** (1 / 1.5);
}

function fitRule(errors: Errors, targets: number[], signsOf: (target: number) => number[], ridge: number): Rule {
  const { scores, weights } = errors;
  const rows = targets.map(signsOf);
  const normal = range(SIGNS).map((row) => range(SIGNS + 1).map((column) => (row === column ? ridge : 0)));
  targets.forEach((target, place) => {
    for (let row = 0; row < SIGNS; row++) {
      const weighted = weights[target] * rows[place][row];
      for (let column = 0; column < SIGNS; column++) normal[row][column] += weighted * rows[place][column];
      normal[row][SIGNS] += weighted * scores[target];
    }
  });
  const slopes = solveLinear(normal);
  let [left, whole] = [1e-9, 1e-9];
  targets.forEach((target, place) => {
    left += weights[target] * (scores[target] - dot(slopes, rows[place])) ** 2;
    whole += weights[target] * scores[target] ** 2;
  });
  return { slopes, spread: Math.sqrt(left / whole) };
}

function fade(values: Float64Array, stride: number, kept: number): Float64Array {
  const means = new Float64Array(values.length);
  for (let at = 0; at < values.length; at++) {
    means[at] = (at < stride ? 0 : kept * means[at - stride]) + (1 - kept) * values[at];
  }
  return means;
}

function dot(these: number[], those: number[]): number {
  let sum = 0;
  for (let at = 0; at < these.length; at++) sum += these[at] * those[at];
  return sum;
}
