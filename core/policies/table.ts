import { TOLERANCE_KW } from "../decide/balance/merit-order.ts";
import { clamp, total } from "../numbers.ts";
import type { Plant } from "../site/plant.ts";
import { FORECAST, LOWER, UPPER } from "../site/uncertainty.ts";

/** A place in a response table. */
export interface Place {
  /** One for each level. They sum to 1. */
  weights: number[];
  /** False where the place is only the nearest to what was measured. */
  isWithin: boolean;
}

/**
 * Where measured values lie in the table. The line from the forecast through them meets the set's surface between some
 * corners; the place is as far from the forecast's row towards those rows. With one series that is plain interpolation.
 */
export function placeInTable({ series, axes, levels }: Plant, step: number, seriesKw: readonly number[]): Place {
  const sumAt = (level: number, members: number[]): number => total(members.map((index) => levels[level][index][step]));
  const spans = axes.map((members) => {
    const [forecast, lower, upper] = [FORECAST, LOWER, UPPER].map((level) => sumAt(level, members));
    const cameKw = total(members.map((index) => seriesKw[index]));
    const awayKw = clamp(cameKw, lower, upper) - forecast;
    const share = awayKw === 0 ? 0 : awayKw / ((awayKw > 0 ? upper : lower) - forecast);
    return { forecast, lower, upper, awayKw, share, isWithin: Math.abs(forecast + awayKw - cameKw) <= TOLERANCE_KW };
  });
  const reach = Math.max(0, ...spans.map(({ share }) => share));
  const weightOf = (level: number): number =>
    spans.reduce((weight, { forecast, lower, upper, awayKw }, axis) => {
      if (upper === lower) return weight / 2;
      const upward = (forecast + awayKw / reach - lower) / (upper - lower);
      return weight * (sumAt(level, axes[axis]) === upper ? upward : 1 - upward);
    }, reach);
  const isHeld = (index: number): boolean => Math.abs(seriesKw[index] - levels[FORECAST][index][step]) <= TOLERANCE_KW;
  return {
    weights: levels.map((_, level) => (level === FORECAST ? 1 - reach : reach && weightOf(level))),
    isWithin:
      spans.every(({ isWithin }) => isWithin) &&
      series.every((_, index) => isHeld(index) || axes.some((members) => members.includes(index))),
  };
}
