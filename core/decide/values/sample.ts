/** A few scenarios stand for all in one step, and each of the others lies between two of them. */

import { range } from "../../numbers.ts";

export interface Sample {
  /** Those that are worked out. */
  scenarios: number[];
  /** For every scenario: 1.25 is a quarter of the way from the second of those to the third. */
  places: Float64Array;
}

/** By rank of the signal, and closer together towards the extremes, which are among them since they set a peak. */
export function sampleOf(signalsKw: Float64Array, count: number): Sample {
  const all = range(signalsKw.length);
  if (all.length <= count) return { scenarios: all, places: new Float64Array(all) };
  const sorted = all.sort((one, other) => signalsKw[one] - signalsKw[other]);
  const ranks = [
    ...new Set(
      range(count).map((at) => Math.round(((all.length - 1) * (1 - Math.cos((Math.PI * at) / (count - 1)))) / 2)),
    ),
  ];
  const places = new Float64Array(all.length);
  for (let cell = 0; cell < ranks.length - 1; cell++) {
    const [low, high] = [ranks[cell], ranks[cell + 1]];
    const [lowKw, highKw] = [signalsKw[sorted[low]], signalsKw[sorted[high]]];
    for (let rank = low; rank <= high; rank++) {
      const share = highKw > lowKw ? (signalsKw[sorted[rank]] - lowKw) / (highKw - lowKw) : (rank - low) / (high - low);
      places[sorted[rank]] = cell + share;
    }
  }
  return { scenarios: ranks.map((rank) => sorted[rank]), places };
}
