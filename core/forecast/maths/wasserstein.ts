import { mean } from "../../numbers.ts";
import { leastSatisfying, moments } from "./statistics.ts";

/** Shares of capacity: 0 ≤ lower ≤ forecast ≤ upper ≤ 1. */
export interface Interval {
  lower: number;
  forecast: number;
  upper: number;
}

/** ε = σ·√(2·ln(1/(1 − θ)) / N): how far the mean of N samples may stray, by the normal tail bound. */
export function wassersteinRadius(samples: Float64Array, confidence: number): number {
  return moments(samples).deviation * Math.sqrt((2 * Math.log(1 / (1 - confidence))) / samples.length);
}

/**
 * The narrowest interval about the mean (Eq. 14) that every distribution within `radius` of the samples leaves with a
 * probability of at most 1 − confidence (Eq. 15), by bisection. The samples are rising shares of capacity.
 */
export function wassersteinInterval(
  sorted: Float64Array,
  confidence: number,
  radius = wassersteinRadius(sorted, confidence),
): Interval {
  const forecast = mean(sorted);
  const about = (half: number) => ({
    lower: Math.max(forecast - half, 0),
    forecast,
    upper: Math.min(forecast + half, 1),
  });
  return about(leastSatisfying(0, 1, (half) => worstMiss(sorted, about(half), radius) <= 1 - confidence, 24));
}

/**
 * The optimum of Eq. 13, from its primal side: the worst distribution spends its transport budget N·ε on carrying
 * samples over an edge, nearest first. An edge at 0 or at capacity cannot be crossed.
 */
export function worstMiss(sorted: Float64Array, { lower, upper }: Omit<Interval, "forecast">, radius: number): number {
  if (lower <= 0 && upper >= 1) return 0;
  let budget = radius * sorted.length;
  let [low, high, moved] = [0, sorted.length - 1, 0];
  while (low <= high) {
    const down = lower > 0 ? sorted[low] - lower : Infinity;
    const up = upper < 1 ? upper - sorted[high] : Infinity;
    const cost = Math.max(Math.min(down, up), 0);
    if (cost > budget) return (moved + budget / cost) / sorted.length;
    budget -= cost;
    moved++;
    if (down < up) low++;
    else high--;
  }
  return 1;
}
