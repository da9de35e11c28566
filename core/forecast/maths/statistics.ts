import { clamp, range, total } from "../../numbers.ts";

/** Steps of this share of a circle spread over it evenly, however many are taken. */
export const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** The finite values, rising. */
export function sortedFinite(values: ArrayLike<number>): Float64Array {
  const finite = new Float64Array(values.length);
  let count = 0;
  for (let at = 0; at < values.length; at++) if (Number.isFinite(values[at])) finite[count++] = values[at];
  return finite.subarray(0, count).sort();
}

/** The quantile of rising values, interpolated between neighbours. */
export function quantile(sorted: ArrayLike<number>, level: number): number {
  const place = clamp(level, 0, 1) * (sorted.length - 1);
  const below = Math.floor(place);
  return sorted[below] + (place - below) * (sorted[Math.ceil(place)] - sorted[below]);
}

/** The least value at or below which this share of the weight lies. */
export function weightedQuantile(values: readonly number[], weights: readonly number[], level: number): number {
  const order = range(values.length).sort((one, other) => values[one] - values[other] || 0);
  let owed = level * total(weights);
  for (const place of order) {
    owed -= weights[place];
    if (owed <= 0) return values[place];
  }
  return values[order[order.length - 1]];
}

export interface Moments {
  mean: number;
  deviation: number;
}

/** Mean and standard deviation of the finite values; both 0 where there are none. */
export function moments(values: ArrayLike<number>): Moments {
  let [count, mean, squares] = [0, 0, 0];
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (!Number.isFinite(value)) continue;
    const change = value - mean;
    mean += change / ++count;
    squares += change * (value - mean);
  }
  return { mean, deviation: Math.sqrt(squares / Math.max(count, 1)) };
}

export interface Line {
  slope: number;
  intercept: number;
  correlation: number;
}

/** The least-squares line of y on x, over the places where both are known; flat where either is constant. */
export function fitLine(x: ArrayLike<number>, y: ArrayLike<number>): Line {
  let [count, meanX, meanY, xx, xy, yy] = [0, 0, 0, 0, 0, 0];
  for (let index = 0; index < x.length; index++) {
    const dx = x[index] - meanX;
    const dy = y[index] - meanY;
    if (Number.isNaN(dx + dy)) continue;
    count++;
    meanX += dx / count;
    meanY += dy / count;
    xx += dx * (x[index] - meanX);
    xy += dx * (y[index] - meanY);
    yy += dy * (y[index] - meanY);
  }
  const slope = xx > 0 ? xy / xx : 0;
  return { slope, intercept: meanY - slope * meanX, correlation: xx * yy > 0 ? xy / Math.sqrt(xx * yy) : 0 };
}

/** How many of the rising values are below `value`. */
export function countBelow(sorted: ArrayLike<number>, value: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Each value's bin among `count` bins of about equal frequency; −1 where it is missing. Ties share a bin. */
export function frequencyBins(values: ArrayLike<number>, count: number): Int16Array {
  const sorted = sortedFinite(values);
  const edges = Array.from({ length: count - 1 }, (_, index) => quantile(sorted, (index + 1) / count));
  return new Int16Array(values.length).map((_, at) => (Number.isNaN(values[at]) ? -1 : countBelow(edges, values[at])));
}

/** The least x in [low, high] at which a rising condition holds, by bisection; `high` if it never does. */
export function leastSatisfying(low: number, high: number, holds: (x: number) => boolean, halvings: number): number {
  if (holds(low)) return low;
  for (let round = 0; round < halvings; round++) {
    const middle = (low + high) / 2;
    if (holds(middle)) high = middle;
    else low = middle;
  }
  return high;
}

/** The place of the least value. */
export function placeOfLeast(values: readonly number[]): number {
  return values.reduce((best, value, index) => (value < values[best] ? index : best), 0);
}

/** Solves [A | b] for a positive definite A, by elimination in place. */
export function solveLinear(rows: (number[] | Float64Array)[]): number[] {
  for (const [place, pivot] of rows.entries()) {
    for (const row of rows) {
      if (row === pivot) continue;
      const factor = row[place] / pivot[place];
      for (let column = place; column < row.length; column++) row[column] -= factor * pivot[column];
    }
  }
  return rows.map((row, place) => row[rows.length] / row[place]);
}
