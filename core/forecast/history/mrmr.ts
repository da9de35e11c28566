import { mean, range } from "../../numbers.ts";
import { frequencyBins, placeOfLeast } from "../maths/statistics.ts";
import type { Channels } from "./features.ts";

const BINS = 8;

export interface Ranking {
  /** I(d; ν) of each feature, in nats. */
  relevance: number[];
  /** The chosen features' places, in the order of choice. */
  selected: number[];
}

/** Maximum relevance, minimum redundancy (Eqs. 1-3): stops at the first gain ≤ 0, and keeps at least one feature. */
export function rankByMrmr(features: readonly Channels[], power: Float64Array): Ranking {
  const bins = features.map(discretise);
  const powerBins = discretise([power]);
  const relevance = bins.map((feature) => mutualInformation(feature, powerBins));
  const shared: number[][] = features.map(() => []);
  const selected: number[] = [];
  const remaining = range(features.length);
  while (remaining.length > 0) {
    const gains = remaining.map((index) => relevance[index] - (selected.length > 0 ? mean(shared[index]) : 0));
    const best = placeOfLeast(gains.map((gain) => -gain));
    if (gains[best] <= 0 && selected.length > 0) break;
    const [chosen] = remaining.splice(best, 1);
    selected.push(chosen);
    for (const index of remaining) shared[index].push(mutualInformation(bins[index], bins[chosen]));
  }
  return { relevance, selected };
}

/** I(d; ν) alone, for features that take no part in the selection. */
export function relevanceOf(feature: Channels, power: Float64Array): number {
  return mutualInformation(discretise(feature), discretise([power]));
}

/** Bins of equal frequency, or sectors of the compass. */
function discretise([first, second]: Channels): Int16Array {
  if (!second) return frequencyBins(first, BINS);
  return Int16Array.from(first, (sine, hour) => {
    const turn = Math.atan2(sine, second[hour]) / (2 * Math.PI) + 1;
    return Number.isNaN(turn) ? -1 : Math.floor(turn * BINS) % BINS;
  });
}

/**
 * Counting gives unrelated series a small positive information: 2·N·I is then χ² distributed. Its mean and three
 * standard deviations are taken off, so that noise has no gain.
 */
function mutualInformation(x: Int16Array, y: Int16Array): number {
  const [joint, ofX, ofY] = [new Float64Array(BINS * BINS), new Float64Array(BINS), new Float64Array(BINS)];
  let count = 0;
  for (let index = 0; index < x.length; index++) {
    if (x[index] < 0 || y[index] < 0) continue;
    joint[x[index] * BINS + y[index]]++;
    ofX[x[index]]++;
    ofY[y[index]]++;
    count++;
  }
  if (count === 0) return 0;
  let information = 0;
  joint.forEach((cell, place) => {
    if (cell > 0) information += cell * Math.log((cell * count) / (ofX[Math.floor(place / BINS)] * ofY[place % BINS]));
  });
  const freedom = (ofX.filter(Boolean).length - 1) * (ofY.filter(Boolean).length - 1);
  return Math.max(0, (information - (freedom + 3 * Math.sqrt(2 * freedom)) / 2) / count);
}
