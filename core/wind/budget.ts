import { mean } from "../numbers.ts";
import { quantile, sortedFinite } from "./statistics.ts";
import type { Interval } from "./wasserstein.ts";

/** A step's interval beside the power that came. */
export interface Outcome extends Interval {
  power: number;
}

/** A deviation is measured against at least this share of capacity, or a calm hour's breeze would count as a storm. */
const LEAST_REACH = 0.05;

/** The budget Γ, in hours, that was enough on the `confidence` share of these days. */
export function learnBudget(days: readonly Outcome[][], confidence: number): number {
  const needed = sortedFinite(days.map(hoursUsed));
  return needed.length > 0 ? Math.min(Math.ceil(quantile(needed, confidence)), 24) : 24;
}

/**
 * Real-time cost is convex in the wind, so a step that goes a share of the way to its interval's edge costs at most
 * that share of the step at the edge. A day therefore costs no more than a budget of the sum of those shares allows.
 */
export function hoursUsed(day: readonly Outcome[]): number {
  const shares = day.map(({ power, lower, forecast, upper }) => {
    const reach = power < forecast ? forecast - lower : upper - forecast;
    return Math.abs(power - forecast) / Math.max(reach, LEAST_REACH);
  });
  return 24 * mean(shares);
}
