/** One store's decision in one step: the gain that makes the step's cost and the cost to come least. */

import { type CostToGo, costAt } from "./cost-to-go.ts";
import type { Curves } from "./curves.ts";

/** A store stays idle for a gain of less than this share of the price. */
const TIE = 1e-6;

/** A curve against a table at one peak. It is set afresh millions of times, so it keeps its arrays. */
export class Choice {
  /** Of the last fill that was asked about. */
  gainKwh = Number.NaN;
  meterKw = Number.NaN;
  private gains = new Float64Array(0);
  private costs = new Float64Array(0);
  private meters = new Float64Array(0);
  /** For each stretch of the curve: the fill up to which content is worth that stretch's price. */
  private targets = new Float64Array(0);
  private last = 0;
  private table?: CostToGo;
  private row = 0;
  private capKw = Number.NaN;

  /** `level` is a place in the table's peaks. Above `capKw` the meter raises the peak; Infinity where it does not count. */
  set(curves: Curves, curve: number, table: CostToGo, level: number, capKw: number): void {
    const { kwh, cost } = table;
    const isRaised = this.copy(curves, curve, capKw);
    const { gains, costs, meters, targets } = this;
    const row = level * kwh.length;
    const top = kwh.length - 1;
    // A higher peak is priced as for a full store, for which it is the greatest loss.
    const unraised = isRaised ? costAt(table, kwh[top], capKw) : 0;
    let before = 0;
    let low = top;
    for (let at = 0; at <= this.last; at++) {
      const own = costs[at] + (meters[at] > capKw ? costAt(table, kwh[top], meters[at]) : unraised);
      if (at > 0) {
        const price = (own - before) / (gains[at] - gains[at - 1]);
        const least = price + (gains[at] > 0 ? TIE : -TIE) * Math.abs(price);
        let high = low;
        low = 0;
        while (low < high) {
          const middle = (low + high) >> 1;
          if (cost[row + middle] - cost[row + middle + 1] > least * (kwh[middle + 1] - kwh[middle])) low = middle + 1;
          else high = middle;
        }
        targets[at - 1] = kwh[low];
      }
      before = own;
    }
    this.table = table;
    this.row = row;
    this.capKw = capKw;
  }

  /** Writes the least cost of the step and all after it, for each of some rising contents that resting would leave. */
  costsFrom(idleKwh: Float64Array, into: Float64Array, offset: number): void {
    const { gains, costs, meters, targets, last, row, capKw } = this;
    const table = this.table as CostToGo;
    const { kwh, cost } = table;
    let at = last;
    let cell = 0;
    let gain = 0;
    let meterKw = 0;
    for (let fill = 0; fill < idleKwh.length; fill++) {
      const fromKwh = idleKwh[fill];
      while (at > 0 && targets[at - 1] - fromKwh < gains[at]) at--;
      let now = costs[at];
      gain = gains[at];
      meterKw = meters[at];
      if (at < last && targets[at] - fromKwh > gain) {
        const share = (targets[at] - fromKwh - gain) / (gains[at + 1] - gain);
        gain = targets[at] - fromKwh;
        now += share * (costs[at + 1] - now);
        meterKw += share * (meters[at + 1] - meterKw);
      }
      const endKwh = fromKwh + gain;
      if (meterKw > capKw) {
        into[offset + fill] = now + costAt(table, endKwh, meterKw);
        continue;
      }
      while (cell < kwh.length - 2 && kwh[cell + 1] < endKwh) cell++;
      const low = cost[row + cell];
      into[offset + fill] =
        now + low + ((cost[row + cell + 1] - low) * (endKwh - kwh[cell])) / (kwh[cell + 1] - kwh[cell]);
    }
    this.gainKwh = gain;
    this.meterKw = meterKw;
  }

  /** Takes a curve, with a corner wherever its meter passes the cap. Says whether any of it lies above that. */
  private copy({ starts, gainKwh, cost, meterKw }: Curves, curve: number, capKw: number): boolean {
    const first = starts[curve];
    const end = starts[curve + 1];
    if (this.gains.length < 2 * (end - first)) {
      [this.gains, this.costs, this.meters, this.targets] = [0, 1, 2, 3].map(() => new Float64Array(4 * (end - first)));
    }
    const { gains, costs, meters } = this;
    let count = 0;
    let isRaised = false;
    for (let at = first; at < end; at++) {
      if (at > first && capKw < Infinity && (meterKw[at] - capKw) * (meterKw[at - 1] - capKw) < -1e-9) {
        const share = (capKw - meterKw[at - 1]) / (meterKw[at] - meterKw[at - 1]);
        gains[count] = gainKwh[at - 1] + share * (gainKwh[at] - gainKwh[at - 1]);
        costs[count] = cost[at - 1] + share * (cost[at] - cost[at - 1]);
        meters[count++] = capKw;
      }
      gains[count] = gainKwh[at];
      costs[count] = cost[at];
      meters[count++] = meterKw[at];
      isRaised ||= meterKw[at] > capKw;
    }
    this.last = count - 1;
    return isRaised;
  }
}
