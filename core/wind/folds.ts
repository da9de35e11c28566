import { clamp } from "../numbers.ts";

/** Days are held out in runs of up to two weeks, because one day's weather and faults say much about the next's. */
export function foldOf(day: number, days: number, folds: number): number {
  const run = clamp(Math.floor(days / (2 * folds)), 1, 14);
  return Math.floor(day / run) % folds;
}
