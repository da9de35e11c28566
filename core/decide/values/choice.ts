/** One store's decision in one step: the gain that makes the step's cost and the cost to come least. */

import { filled, range } from "../../numbers.ts";
import type { CostToGo } from "./cost-to-go.ts";
import { costAt } from "./cost-to-go.ts";
import type { Curve } from "./curves.ts";

/** A store stays idle for a gain of less than this share of the price. */
const TIE = 1e-6;
/** A held store chooses among gains that shrink by this factor from its full power, and some corners of the curves. */
const HELD_GAINS = { factor: 1.5, each: 9, corners: 7 };

/** A curve against a table at one peak. */
export class Choice {
  /** Of the last fill that was asked about. */
  gainKwh = 0;
  meterKw = 0;
  private readonly curve: Curve;
  private readonly table: CostToGo;
  private readonly row: number;
  private readonly capKw: number;
  /** For each stretch of the curve: the fill up to which content is worth that stretch's price. */
  private readonly targets: number[] = [];
  private cell = 0;

  /** `level` is a place in the table's peaks. Above `capKw` the meter raises the peak; Infinity where it does not count. */
  constructor(given: Curve, table: CostToGo, level: number, capKw: number) {
    const { kwh, cost } = table;
    const curve = withCorner(given, capKw);
    const row = level * kwh.length;
    const full = kwh[kwh.length - 1];
    let before = 0;
    for (let at = 0; at < curve.cost.length; at++) {
      const own = curve.cost[at] + (curve === given ? 0 : costAt(table, full, Math.max(capKw, curve.meterKw[at])));
      const price = at && (own - before) / (curve.gainKwh[at] - curve.gainKwh[at - 1]);
      const least = price + (curve.gainKwh[at] > 0 ? TIE : -TIE) * Math.abs(price);
      before = own;
      let low = 0;
      for (let high = at && kwh.length - 1; low < high; ) {
        const middle = (low + high) >> 1;
        if (cost[row + middle] - cost[row + middle + 1] > least * (kwh[middle + 1] - kwh[middle])) low = middle + 1;
        else high = middle;
      }
      if (at > 0) this.targets.push(kwh[low]);
    }
    this.curve = curve;
    this.table = table;
    this.row = row;
    this.capKw = capKw;
  }

  /** The least cost of the step and all after it, for a store that would end it with `idleKwh` if it rested. */
  costFrom(idleKwh: number): number {
    const { gainKwh, cost, meterKw } = this.curve;
    const { targets, table } = this;
    let at = 0;
    while (at < targets.length && targets[at] - idleKwh >= gainKwh[at + 1]) at++;
    const gain = at < targets.length ? Math.max(gainKwh[at], targets[at] - idleKwh) : gainKwh[at];
    const next = gain > gainKwh[at] ? at + 1 : at;
    const share = next > at ? (gain - gainKwh[at]) / (gainKwh[next] - gainKwh[at]) : 0;
    const now = cost[at] + share * (cost[next] - cost[at]);
    const endKwh = idleKwh + gain;
    this.gainKwh = gain;
    this.meterKw = meterKw[at] + share * (meterKw[next] - meterKw[at]);
    if (this.meterKw > this.capKw) return now + costAt(table, endKwh, this.meterKw);
    const { kwh } = table;
    let { cell } = this;
    while (cell > 0 && kwh[cell] > endKwh) cell--;
    while (cell < kwh.length - 2 && kwh[cell + 1] < endKwh) cell++;
    this.cell = cell;
    const low = table.cost[this.row + cell];
    return now + low + ((table.cost[this.row + cell + 1] - low) * (endKwh - kwh[cell])) / (kwh[cell + 1] - kwh[cell]);
  }
}

/** The same curve with a corner where its meter passes a cap. One that never does is given back as it is. */
function withCorner(curve: Curve, capKw: number): Curve {
  const { gainKwh, cost, meterKw } = curve;
  if (capKw === Infinity || meterKw.every((kw) => kw <= capKw)) return curve;
  const at = meterKw.findIndex((kw, next) => next > 0 && (kw - capKw) * (meterKw[next - 1] - capKw) < -1e-9);
  if (at < 0) return { gainKwh, cost, meterKw };
  const share = (capKw - meterKw[at - 1]) / (meterKw[at] - meterKw[at - 1]);
  const split = (values: number[]): number[] =>
    values.toSpliced(at, 0, values[at - 1] + share * (values[at] - values[at - 1]));
  return { gainKwh: split(gainKwh), cost: split(cost), meterKw: split(meterKw) };
}

/** The scenarios' curves at the same gains, for a store that must choose before it knows which comes. */
export function aligned(curves: readonly Curve[]): Curve[] {
  if (curves.length === 1) return [...curves];
  const { factor, each, corners } = HELD_GAINS;
  const ends = [curves[0].gainKwh[0], curves[0].gainKwh[curves[0].gainKwh.length - 1]];
  const inner = curves.flatMap(({ gainKwh }) => gainKwh.slice(1, -1).filter(Boolean)).sort((one, other) => one - other);
  const gainKwh = [
    0,
    ...ends.flatMap((end) => range(each).map((times) => end / factor ** times)),
    ...range(inner.length && corners).map((place) => inner[Math.floor(((place + 0.5) / corners) * inner.length)]),
  ]
    .sort((one, other) => one - other)
    .filter((gain, at, all) => at === 0 || gain > all[at - 1] + 1e-9);
  return curves.map((curve) => {
    const own: Curve = { gainKwh, cost: [], meterKw: [] };
    let at = 0;
    for (const gain of gainKwh) {
      while (at < curve.gainKwh.length - 2 && curve.gainKwh[at + 1] < gain) at++;
      const next = Math.min(at + 1, curve.gainKwh.length - 1);
      const share = next > at ? (gain - curve.gainKwh[at]) / (curve.gainKwh[next] - curve.gainKwh[at]) : 0;
      own.cost.push(curve.cost[at] + share * (curve.cost[next] - curve.cost[at]));
      own.meterKw.push(curve.meterKw[at] + share * (curve.meterKw[next] - curve.meterKw[at]));
    }
    return own;
  });
}

/**
 * For aligned curves with weights that sum to 1: their mean under each cap, with what the meter adds to the peak in
 * it. That is priced as for a full store, for which a higher peak is the greatest loss.
 */
export function expectedCurves(curves: readonly Curve[], weights: readonly number[], table: CostToGo, counts: boolean) {
  const { gainKwh } = curves[0];
  const full = table.kwh[table.kwh.length - 1];
  const own = curves.flatMap(({ cost, meterKw }, scenario) =>
    weights[scenario] > 0
      ? { weight: weights[scenario], cost, peaks: counts ? meterKw.map((kw) => costAt(table, full, kw)) : undefined }
      : [],
  );
  return (capKw: number): Curve => {
    const free = counts ? costAt(table, full, capKw) : 0;
    const mean = filled(gainKwh.length, 0);
    for (const { weight, cost, peaks } of own) {
      for (let at = 0; at < mean.length; at++)
        mean[at] += weight * (cost[at] + (peaks ? Math.max(0, peaks[at] - free) : 0));
    }
    return { gainKwh, cost: mean, meterKw: mean };
  };
}
