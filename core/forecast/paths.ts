/** Whole days that may happen. The forecast says how far each step may stray; past errors say which steps stray together. */

import { range } from "../numbers.ts";
import { Random } from "../random.ts";
import type { Outlook } from "../series/outlook.ts";
import { ERROR_DAYS } from "./errors.ts";
import { logit, meanScore } from "./maths/levels.ts";

/** Where no errors are known, they are taken to keep this share of themselves from hour to hour. */
const PERSISTENCE = 0.85;
/** That assumption weighs as much as this many days of real errors. */
const ASSUMED_DAYS = 4;

/**
 * Draws from a Gaussian copula, one array of hours for each path. A draw is a sum of past days' errors with random
 * normal weights, so it has their covariance. `pastErrors[k]` is from k + 1 days ago, and the weights depend on the seed
 * and on k alone: series that are drawn apart, even by different owners, move together as their errors did.
 */
export function drawErrors(pastErrors: readonly Float64Array[], count: number, seed: number, own: number) {
  const hours = pastErrors[0].length;
  const [shared, alone] = [new Random(seed), new Random(seed ^ own)];
  const draws: Float64Array[] = [];
  while (draws.length < count) {
    const draw = assumedErrors(hours, alone).map((error) => error * Math.sqrt(ASSUMED_DAYS));
    for (let day = 0; day < ERROR_DAYS; day++) {
      const [weight, errors] = [shared.normal(), pastErrors[day]];
      for (let hour = 0; hour < hours; hour++) draw[hour] += weight * errors[hour];
    }
    // With its mirror image, a few paths are as often above the forecast as below.
    draws.push(
      draw,
      draw.map((error) => -error),
    );
  }
  return draws.slice(0, count);
}

/**
 * Turns draws into scores by their ranks alone: in each hour, the n paths take the mean scores of n equally likely
 * slices. Even a few paths then have the forecast's spread in every hour.
 */
export function scoresByRank(draws: readonly ArrayLike<number>[]): Float64Array[] {
  const count = draws.length;
  const slices = range(count).map((rank) => meanScore(rank / count, (rank + 1) / count));
  const scores = draws.map((draw) => new Float64Array(draw.length));
  const order = range(count);
  for (let hour = 0; hour < draws[0].length; hour++) {
    order.sort((one, other) => draws[one][hour] - draws[other][hour]);
    for (let rank = 0; rank < count; rank++) scores[order[rank]][hour] = slices[rank];
  }
  return scores;
}

/**
 * Paths for a series whose interval was given, and of whose errors nothing is known. The edges are read as its 5 % and
 * 95 % points, and no path passes them. Series with different `name`s are independent.
 */
export function pathsWithin(outlook: Outlook, count: number, seed: number, stepMinutes: number, name = ""): number[][] {
  const { forecast, lower, upper } = outlook;
  const hourOf = (step: number) => Math.floor((step * stepMinutes) / 60);
  const none = new Float64Array(hourOf(forecast.length - 1) + 1);
  const draws = drawErrors(new Array(ERROR_DAYS).fill(none), count, seed, seedOf(name));
  return scoresByRank(draws).map((scores) =>
    forecast.map((kw, step) => {
      const share = scores[hourOf(step)] / logit(0.95);
      return kw + Math.min(Math.abs(share), 1) * ((share < 0 ? lower[step] : upper[step]) - kw);
    }),
  );
}

/** FNV-1a. */
export function seedOf(name: string): number {
  return [...name].reduce((hash, letter) => Math.imul(hash ^ letter.charCodeAt(0), 16777619), 2166136261);
}

function assumedErrors(hours: number, random: Random): Float64Array {
  let error = random.normal();
  return new Float64Array(hours).map(() => {
    error = PERSISTENCE * error + Math.sqrt(1 - PERSISTENCE ** 2) * random.normal();
    return error;
  });
}
