import { quantile, sortedFinite } from "../maths/statistics.ts";

/** Zeros from a load that otherwise stays far from zero are a meter that dropped out. Too many are a shutdown. */
export function isDropout(kw: ArrayLike<number>): (value: number) => boolean {
  const sorted = sortedFinite(kw);
  const staysClear = quantile(sorted, 0) === 0 && quantile(sorted, 0.12) > 0.2 * quantile(sorted, 0.5);
  return (value) => staysClear && value === 0;
}

export function withoutDropouts(kw: Float64Array): Float64Array {
  const isGone = isDropout(kw);
  return kw.map((value) => (isGone(value) ? Number.NaN : value));
}

export function dropoutWarning(source: string, power: ArrayLike<number>, stepMinutes: number): string[] {
  const hours = Math.round((new Float64Array(power).filter(isDropout(power)).length * stepMinutes) / 60);
  if (hours < 24) return [];
  return [`${source} reads 0 for ${hours} hours, and far more at all other times. Those hours are taken as gaps.`];
}
