import { learnBudget } from "./budget.ts";
import { checkGan, type GanCheck, valuesByHour } from "./gan.ts";
import { intervalReader, knotsOf } from "./levels.ts";
import { type Interval, wassersteinInterval } from "./wasserstein.ts";

/** A distribution for each clock hour that is the same on every day it applies to. */
export interface Profile {
  intervals: Interval[];
  knots: number[][];
}

export interface TypeProfile extends Profile {
  check: GanCheck;
}

/** The article's intervals for one weather type: from its generated days, or its real ones if the GAN failed. */
export function typeProfile(generated: number[][], real: number[][], confidence: number): TypeProfile {
  const check = checkGan(generated, real);
  const hours = valuesByHour(check.fault ? real : generated);
  return {
    intervals: hours.map((sorted) => wassersteinInterval(sorted, confidence)),
    knots: hours.map(knotsOf),
    check,
  };
}

/** One distribution for all hours, from rising values; its interval has equal tails. */
export function climateProfile(sorted: ArrayLike<number>, confidence: number): Profile {
  const knots = knotsOf(sorted);
  return { intervals: new Array(24).fill(intervalReader(confidence)(knots)), knots: new Array(24).fill(knots) };
}

/** The budget that each profile's real days needed. */
export function profileBudget(profiles: readonly Profile[], real: readonly number[][][], confidence: number): number {
  const outcomes = profiles.flatMap(({ intervals }, type) =>
    real[type].map((day) => day.map((power, hour) => ({ ...intervals[hour], power }))),
  );
  return learnBudget(outcomes, confidence);
}
