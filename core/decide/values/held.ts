/** The curves of a store that must choose before it knows which scenario comes. */

import { zeros } from "../../floats.ts";
import { range } from "../../numbers.ts";
import { type CostToGo, costAt } from "./cost-to-go.ts";
import type { Curves } from "./curves.ts";

/** It chooses among gains that shrink by this factor from its full power, and some corners of the curves. */
const GAINS = { factor: 1.5, each: 9, corners: 7 };
/** The chance that a turbine or an inverter trips in a step. It is too small to show in the scenarios, but one trip sets a peak. */
const TRIP_CHANCE = 0.015;

/** The scenarios' curves at the same gains. */
export function aligned(curves: Curves): Curves {
  const count = curves.starts.length - 1;
  if (count === 1) return curves;
  const { factor, each, corners } = GAINS;
  const ends = [curves.gainKwh[0], curves.gainKwh[curves.gainKwh.length - 1]];
  const inner = curves.gainKwh.filter((gain) => gain !== 0 && gain > ends[0] + 1e-9 && gain < ends[1] - 1e-9).sort();
  const gains = Float64Array.of(
    0,
    ...ends.flatMap((end) => range(each).map((times) => end / factor ** times)),
    ...range(inner.length && corners).map((place) => inner[Math.floor(((place + 0.5) / corners) * inner.length)]),
  )
    .sort()
    .filter((gain, at, all) => at === 0 || gain > all[at - 1] + 1e-9);
  const [gainKwh, cost, meterKw] = [0, 1, 2].map(() => zeros(count * gains.length));
  const bareKw = curves.bareKw && zeros(meterKw.length);
  for (let curve = 0, own = 0; curve < count; curve++) {
    const last = curves.starts[curve + 1] - 1;
    for (let place = 0, at = curves.starts[curve]; place < gains.length; place++, own++) {
      while (at < last - 1 && curves.gainKwh[at + 1] < gains[place]) at++;
      const next = Math.min(at + 1, last);
      const share = next > at ? (gains[place] - curves.gainKwh[at]) / (curves.gainKwh[next] - curves.gainKwh[at]) : 0;
      gainKwh[own] = gains[place];
      cost[own] = curves.cost[at] + share * (curves.cost[next] - curves.cost[at]);
      meterKw[own] = curves.meterKw[at] + share * (curves.meterKw[next] - curves.meterKw[at]);
      if (bareKw && curves.bareKw) bareKw[own] = curves.bareKw[at] + share * (curves.bareKw[next] - curves.bareKw[at]);
    }
  }
  return { starts: range(count + 1).map((curve) => curve * gains.length), gainKwh, cost, meterKw, bareKw };
}

/**
 * The weighted mean of aligned curves, one for each of the table's peaks. Where the step counts, each holds what the
 * meter adds to that peak, priced as for a full store.
 */
export function expectedCurves(curves: Curves, weights: ArrayLike<number>, table: CostToGo, counts: boolean): Curves {
  const { kwh, peakKw } = table;
  const points = curves.starts[1];
  const [gainKwh, cost] = [0, 1].map(() => zeros(peakKw.length * points));
  const unraised = peakKw.map((_, level) => table.cost[(level + 1) * kwh.length - 1]);
  const raise = (at: number, meterKw: number, chance: number): void => {
    if (!counts || chance === 0 || meterKw <= peakKw[0]) return;
    const raised = costAt(table, kwh[kwh.length - 1], meterKw);
    for (let level = 0; level < peakKw.length && peakKw[level] < meterKw; level++)
      cost[level * points + at] += chance * (raised - unraised[level]);
  };
  for (let at = 0; at < points; at++) {
    let [mean, bareKw] = [0, 0];
    for (let curve = 0; curve < weights.length; curve++) {
      mean += weights[curve] * curves.cost[curve * points + at];
      bareKw += weights[curve] * (curves.bareKw?.[curve * points + at] ?? 0);
      raise(at, curves.meterKw[curve * points + at], weights[curve]);
    }
    raise(at, bareKw, TRIP_CHANCE);
    for (let level = 0; level < peakKw.length; level++) {
      cost[level * points + at] += mean;
      gainKwh[level * points + at] = curves.gainKwh[at];
    }
  }
  return { starts: range(peakKw.length + 1).map((level) => level * points), gainKwh, cost, meterKw: cost };
}
