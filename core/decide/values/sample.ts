/** A few scenarios stand for all in one step, and each of the others lies between two of them. */

import { floatsOf, zeros } from "../../floats.ts";
import { range } from "../../numbers.ts";

export interface Sample {
  /** Those that are worked out. */
  scenarios: number[];
  /** For every scenario: 1.25 is a quarter of the way from the second of those to the third. */
  places: Float64Array;
  /** Every scenario, by rising signal. */
  ranked: number[];
}

/** The rank after `part` of `parts`, from 0 to `top`. The parts are smaller towards both ends. */
function rankAt(part: number, parts: number, top: number): number {
  return Math.round((top * (1 - Math.cos((Math.PI * part) / parts))) / 2);
}

/** By rank of the signal, and closer together towards the extremes, which are among them since they set a peak. */
export function sampleOf(signalsKw: Float64Array, count: number): Sample {
  const sorted = rankedBy(signalsKw);
  if (sorted.length <= count) {
    const all = range(sorted.length);
    return { scenarios: all, places: floatsOf(all), ranked: sorted };
  }
  const ranks = range(count)
    .map((at) => rankAt(at, count - 1, sorted.length - 1))
    .filter((rank, at, all) => rank !== all[at - 1]);
  const places = zeros(sorted.length);
  for (let cell = 0; cell < ranks.length - 1; cell++) {
    const [low, high] = [ranks[cell], ranks[cell + 1]];
    const [lowKw, highKw] = [signalsKw[sorted[low]], signalsKw[sorted[high]]];
    for (let rank = low; rank <= high; rank++) {
      const share = highKw > lowKw ? (signalsKw[sorted[rank]] - lowKw) / (highKw - lowKw) : (rank - low) / (high - low);
      places[sorted[rank]] = cell + share;
    }
  }
  return { scenarios: ranks.map((rank) => sorted[rank]), places, ranked: sorted };
}

/** By insertion, which for some dozens is several times as quick as a sort that calls a function. */
function rankedBy(values: Float64Array): number[] {
  const sorted = range(values.length);
  for (let next = 1; next < sorted.length; next++) {
    let at = next;
    for (; at > 0 && values[sorted[at - 1]] > values[next]; at--) sorted[at] = sorted[at - 1];
    sorted[at] = next;
  }
  return sorted;
}

/** Scenarios whose signals are alike in one step. */
export interface SignalClass {
  /** Their mean. */
  signalKw: number;
  /** Their share of all scenarios. */
  share: number;
  /** How likely each sampled scenario of the next step is after them. */
  weights: Float64Array;
}

/**
 * By rank, and smaller towards the extremes. Classes do not overlap: if they did, each step would blur them further, and a
 * load that stays high all day would seem to fall back within hours.
 */
export function classesOf(
  signalsKw: Float64Array,
  sorted: readonly number[],
  count: number,
  next: Sample,
): SignalClass[] {
  const classes: SignalClass[] = [];
  for (let edge = 1, from = 0; from < sorted.length; edge++) {
    let until = Math.max(from + 1, rankAt(edge, count, sorted.length));
    while (until < sorted.length && signalsKw[sorted[until]] <= signalsKw[sorted[until - 1]] + 1e-6) until++;
    const own = {
      signalKw: 0,
      share: (until - from) / sorted.length,
      weights: zeros(next.scenarios.length),
    };
    for (const each = 1 / (until - from); from < until; from++) {
      const place = next.places[sorted[from]];
      own.signalKw += each * signalsKw[sorted[from]];
      own.weights[Math.floor(place)] += each * (1 - (place % 1));
      own.weights[Math.ceil(place)] += each * (place % 1);
    }
    classes.push(own);
  }
  return classes;
}
