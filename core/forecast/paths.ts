/** Whole days that may happen. The forecast says how far each step may stray; past errors say which steps stray together. */

import { range } from "../numbers.ts";
import { Random } from "../random.ts";
import type { Outlook } from "../series/outlook.ts";
import { logit, meanScore } from "./maths/levels.ts";

/** Where no errors are known, they are taken to keep this share of themselves from hour to hour. */
const PERSISTENCE = 0.85;
/** That assumption weighs as much as this many days of real errors. */
const ASSUMED_DAYS = 4;
/** A day serves if it has this share of the hours that the fullest has. */
const WHOLE_SHARE = 0.75;

/**
 * Resamples past errors: each path follows one earlier day, hour by hour. `pastErrors[k]` is from k + 1 days ago, with
 * 0 where nothing is known. Which day a path takes depends on the seed alone, so series that are drawn apart, even by
 * different owners, move together as their errors did. `own` seeds the little noise that sets equal days apart.
 */
export function drawErrors(pastErrors: readonly Float64Array[], count: number, seed: number, own: number) {
  const knownHours = pastErrors.map((errors) => errors.reduce((hours, error) => hours + Number(error !== 0), 0));
  const enough = Math.max(WHOLE_SHARE * Math.max(...knownHours), 1);
  const isWhole = knownHours.map((hours) => hours >= enough);
  const noise = Math.sqrt(ASSUMED_DAYS / Math.max(isWhole.filter(Boolean).length, 1));
  const [shared, alone] = [new Random(seed), new Random(seed ^ own)];
  const order = shuffled(pastErrors.length, shared);
  return range(count).map((path) => {
    // A series that lacks the path's day takes another, and so does every series that lacks the same days.
    const first = order[path % order.length];
    const others = new Random(shared.below(2 ** 32));
    const day = isWhole[first] ? first : shuffled(order.length, others).find((other) => isWhole[other]);
    const errors = day === undefined ? undefined : pastErrors[day];
    return assumedErrors(pastErrors[0].length, alone).map((error, hour) => noise * error + (errors?.[hour] ?? 0));
  });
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
  const draws = drawErrors([none], count, seed, seedOf(name));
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

/** 0 to `count` − 1, by Fisher and Yates' shuffle. */
function shuffled(count: number, random: Random): number[] {
  const order = range(count);
  for (let last = count - 1; last > 0; last--) {
    const other = random.below(last + 1);
    [order[last], order[other]] = [order[other], order[last]];
  }
  return order;
}

export function assumedErrors(hours: number, random: Random): Float64Array {
  let error = random.normal();
  return new Float64Array(hours).map(() => {
    error = PERSISTENCE * error + Math.sqrt(1 - PERSISTENCE ** 2) * random.normal();
    return error;
  });
}
