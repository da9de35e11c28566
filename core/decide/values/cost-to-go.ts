/** The cost still to come, by a store's fill and by the peak so far. It is linear between the points of its grid. */

import { zeros } from "../../floats.ts";

export interface Grid {
  /** Rising, and at least two. */
  kwh: Float64Array;
  /** Rising. Without a demand charge, just 0. */
  peakKw: Float64Array;
  /** Of each kW above the last of `peakKw`. */
  peakPrice: number;
}

/** `cost` holds a row of fills for each peak. It includes the demand charge on that peak; only differences matter. */
export interface CostToGo extends Grid {
  cost: Float64Array;
}

/** The place of the last point at or below a value, short of the last of all. */
export function cellOf(points: Float64Array, value: number): number {
  let low = 0;
  for (let high = points.length - 1; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (points[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

export function costAt({ kwh, peakKw, peakPrice, cost }: CostToGo, contentKwh: number, soFarKw: number): number {
  const cell = cellOf(kwh, contentKwh);
  const share = (contentKwh - kwh[cell]) / (kwh[cell + 1] - kwh[cell]);
  const top = peakKw.length - 1;
  const level = soFarKw >= peakKw[top] ? top : cellOf(peakKw, soFarKw);
  const at = level * kwh.length + cell;
  const own = cost[at] + share * (cost[at + 1] - cost[at]);
  if (soFarKw <= peakKw[level]) return own;
  if (level === top) return own + peakPrice * (soFarKw - peakKw[top]);
  const above = cost[at + kwh.length] + share * (cost[at + kwh.length + 1] - cost[at + kwh.length]);
  return own + ((above - own) * (soFarKw - peakKw[level])) / (peakKw[level + 1] - peakKw[level]);
}

/** The marginal value of stored energy in each cell of fills. It never rises with the fill. */
export function marginalValues(table: CostToGo, soFarKw: number): Float64Array {
  const { kwh } = table;
  const values = zeros(kwh.length - 1);
  for (let cell = 0, before = costAt(table, kwh[0], soFarKw); cell < values.length; cell++) {
    const after = costAt(table, kwh[cell + 1], soFarKw);
    const value = (before - after) / (kwh[cell + 1] - kwh[cell]);
    let at = cell;
    for (; at > 0 && values[at - 1] < value; at--) values[at] = values[at - 1];
    values[at] = value;
    before = after;
  }
  return values;
}

/** The highest peak that costs next to nothing more than the lowest, since the period will reach it anyway. */
export function freePeakKw(table: CostToGo, contentKwh: number): number {
  const { peakKw, peakPrice } = table;
  const least = costAt(table, contentKwh, 0);
  return peakKw.findLast((kw) => costAt(table, contentKwh, kw) - least <= 1e-3 * peakPrice * (kw - peakKw[0])) ?? 0;
}

export function tabulate(grid: Grid, costOf: (kwh: number, peakKw: number) => number): CostToGo {
  const table = blank(grid);
  const { kwh, peakKw, cost } = table;
  for (let at = 0; at < cost.length; at++) cost[at] = costOf(kwh[at % kwh.length], peakKw[Math.floor(at / kwh.length)]);
  return table;
}

export function blank({ kwh, peakKw, peakPrice }: Grid): CostToGo {
  return { kwh, peakKw, peakPrice, cost: zeros(kwh.length * peakKw.length) };
}

/** The weighted sum of tables on one grid. */
export function blend(tables: readonly CostToGo[], weights: ArrayLike<number>): CostToGo {
  const sum = blank(tables[0]);
  for (let index = 0; index < tables.length; index++) addTo(sum.cost, tables[index].cost, weights[index]);
  return sum;
}

export function between(into: Float64Array, low: Float64Array, high: Float64Array, share: number): void {
  for (let at = 0; at < into.length; at++) into[at] = low[at] + share * (high[at] - low[at]);
}

export function addTo(sum: Float64Array, cost: Float64Array, weight: number): void {
  if (weight !== 0) for (let at = 0; at < sum.length; at++) sum[at] += weight * cost[at];
}

/** Where a value lies among rising anchors: 1.25 is a quarter of the way from the second to the third. */
export function placeAmong(anchors: ArrayLike<number>, value: number): number {
  let cell = 0;
  while (cell < anchors.length - 1 && anchors[cell + 1] <= value) cell++;
  if (cell === anchors.length - 1) return cell;
  return cell + Math.max(0, (value - anchors[cell]) / (anchors[cell + 1] - anchors[cell]));
}

/** How much of an anchor goes into such a place. */
export function shareOf(place: number, anchor: number): number {
  return Math.max(0, 1 - Math.abs(place - anchor));
}
