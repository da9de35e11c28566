/** Whole days that may happen. The forecast says how far each step may stray; past errors say which steps stray together. */

import { clamp, filled, range } from "../numbers.ts";
import { Random } from "../random.ts";
import type { Outlook } from "../series/outlook.ts";
import { logit, meanScore } from "./maths/levels.ts";

/** Where no errors are known, they are taken to keep this share of themselves from hour to hour. */
const PERSISTENCE = 0.85;
/** That assumption weighs as much as this many days of real errors. */
const ASSUMED_DAYS = 4;
/** A day serves if it has this share of the hours that the fullest has. */
const WHOLE_SHARE = 0.75;
/** Draws that lie within this distance, divided by their number, share their ranks in part. */
const TIE = 0.2;
const MOST_DRAW = 64;

/** An earlier day's errors over a horizon, with 0 where nothing is known. They are worked out if the day is drawn. */
export interface PastErrors {
  knownHours: number;
  errors(): number[];
}

/**
 * Resamples past errors: each path follows one earlier day, step by step.
 * Which day a path takes depends on the seed alone, so series that are drawn apart, even by different owners, move
 * together as their errors did. `own` seeds the little noise that sets equal days apart.
 */
export function drawErrors(pastErrors: readonly PastErrors[], { count, seed, own, stepMinutes }: Drawing) {
  const enough = Math.max(WHOLE_SHARE * Math.max(...pastErrors.map(({ knownHours }) => knownHours)), 1);
  const isWhole = pastErrors.map(({ knownHours }) => knownHours >= enough);
  const wholeDays = isWhole.filter(Boolean).length;
  const noise = Math.sqrt(ASSUMED_DAYS / Math.max(wholeDays, 1));
  const [shared, alone] = [new Random(seed), new Random(seed ^ own)];
  const order = shuffled(pastErrors.length, shared);
  return range(count).map((path) => {
    // A series that lacks the path's day takes another, and so does every series that lacks the same days.
    const others = new Random(shared.below(2 ** 32));
    let day = order[path % order.length];
    while (wholeDays > 0 && !isWhole[day]) day = others.below(order.length);
    const errors = pastErrors[day].errors();
    const draw = assumedErrors(errors.length, stepMinutes, alone);
    for (let step = 0; step < draw.length; step++) draw[step] = noise * draw[step] + errors[step];
    return draw;
  });
}

interface Drawing {
  count: number;
  seed: number;
  own: number;
  stepMinutes: number;
}

/**
 * Turns draws into scores by their ranks alone: in each step, the n paths take the mean scores of n equally likely
 * slices. Even a few paths then have the forecast's spread in every step. Two draws that nearly tie move towards each
 * other's slice, so that no path jumps when they change places.
 */
export function scoresByRank(draws: readonly number[][]): number[][] {
  const count = draws.length;
  const slices = range(count).map((rank) => meanScore(rank / count, (rank + 1) / count));
  const scores = draws.map((draw) => draw.slice());
  // Whole numbers sort quickest, so each key holds a draw in its high bits and its path in the low ones.
  const bits = 32 - Math.clz32(count);
  const unit = 2 ** (30 - bits) / MOST_DRAW;
  const tie = (unit * TIE) / count;
  const keys = new Int32Array(count);
  const ranks = new Float64Array(count);
  for (let step = 0; step < draws[0].length; step++) {
    for (let path = 0; path < count; path++) {
      keys[path] = ((unit * clamp(draws[path][step], -MOST_DRAW, MOST_DRAW)) << bits) | path;
      ranks[path] = path;
    }
    keys.sort();
    for (let rank = 0; rank < count; rank++) {
      for (let other = rank + 1; other < count; other++) {
        const shared = (1 - ((keys[other] >> bits) - (keys[rank] >> bits)) / tie) / 2;
        if (shared <= 0) break;
        ranks[rank] += shared;
        ranks[other] -= shared;
      }
      const below = Math.min(ranks[rank] | 0, count - 1);
      const above = Math.min(below + 1, count - 1);
      scores[keys[rank] & ((1 << bits) - 1)][step] =
        slices[below] + (ranks[rank] - below) * (slices[above] - slices[below]);
    }
  }
  return scores;
}

/**
 * Paths for a series whose interval was given, and of whose errors nothing is known. The edges are read as its 5 % and
 * 95 % points, and no path passes them. Series with different `name`s are independent.
 */
export function pathsWithin(outlook: Outlook, count: number, seed: number, stepMinutes: number, name = ""): number[][] {
  const { forecast, lower, upper } = outlook;
  const random = new Random(seed ^ seedOf(name));
  const draws = range(count).map(() => assumedErrors(forecast.length, stepMinutes, random));
  return scoresByRank(draws).map((scores) =>
    forecast.map((kw, step) => {
      const share = scores[step] / logit(0.95);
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

/** Errors of deviation 1. Even changes add up to a bell shape, and are far quicker to draw than normal ones. */
export function assumedErrors(steps: number, stepMinutes: number, random: Random): number[] {
  const kept = PERSISTENCE ** (stepMinutes / 60);
  const reach = Math.sqrt(3 * (1 - kept ** 2));
  const errors = filled(steps, Number.NaN);
  for (let step = 0, error = random.normal(); step < steps; step++) {
    error = kept * error + random.between(-reach, reach);
    errors[step] = error;
  }
  return errors;
}
