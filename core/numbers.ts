/** 0, 1, … `count` − 1. */
export function range(count: number): number[] {
  const indices = new Array<number>(Math.max(0, Math.floor(count)) || 0);
  for (let index = 0; index < indices.length; index++) indices[index] = index;
  return indices;
}

export function filled<T>(count: number, value: T): T[] {
  return new Array<T>(count).fill(value);
}

export function total(values: Iterable<number>): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

export function mean(values: ArrayLike<number> & Iterable<number>): number {
  return total(values) / values.length;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

/** The point below which a new draw falls with this chance. */
export function pointBelow(sorted: readonly number[], share: number): number {
  const place = clamp(share * (sorted.length + 1) - 1, 0, sorted.length - 1);
  const below = Math.floor(place);
  return tidy(sorted[below] + (place - below) * (sorted[Math.ceil(place)] - sorted[below]));
}

/** Drops the solver's noise, and the sign of zero. */
export function tidy(value: number): number {
  return Math.round(value * 1e8) / 1e8 + 0;
}

/** The size of a value, without its sign. */
export function nameAmount(value: number): string {
  const size = Math.abs(value);
  return size.toLocaleString("en-US", size < 1 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 1 });
}
