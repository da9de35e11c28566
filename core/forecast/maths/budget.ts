import { total } from "../../numbers.ts";
import { quantile, sortedFinite } from "./statistics.ts";
import type { Interval } from "./wasserstein.ts";

/** A step's interval beside the power that came. */
export interface ObservedInterval extends Interval {
  power: number;
}

/** What a unit of wind below and above the forecast costs in a step. */
export interface DeviationPrices {
  shortfall: number;
  surplus: number;
}

/** The site's real prices are not known here, so the budget must do whichever side is the costly one. */
const PRICE_SHAPES: DeviationPrices[] = [
  { shortfall: 1, surplus: 0 },
  { shortfall: 0, surplus: 1 },
  { shortfall: 1, surplus: 1 },
];

/** The least budget Γ, in whole hours, whose worst case cost as much as the real wind on the `confidence` share of days. */
export function learnBudget(days: readonly ObservedInterval[][], confidence: number): number {
  if (days.length === 0) return 24;
  const budgets = PRICE_SHAPES.map((prices) =>
    quantile(sortedFinite(days.map((day) => hoursNeeded(day, () => prices))), confidence),
  );
  return Math.ceil(Math.max(...budgets));
}

/** How many of the day's costliest hours must go to their interval's edge to cost what the real deviations did. */
export function hoursNeeded(day: readonly ObservedInterval[], pricesAt: (step: number) => DeviationPrices): number {
  const cost = (step: number, power: number) => {
    const { shortfall, surplus } = pricesAt(step);
    return Math.max(shortfall * (day[step].forecast - power), surplus * (power - day[step].forecast));
  };
  const edges = day.map(({ lower, upper }, step) => Math.max(cost(step, lower), cost(step, upper)));
  let owed = total(day.map(({ power }, step) => cost(step, power)));
  if (owed <= 0) return 0;
  for (const [steps, edge] of edges.sort((a, b) => b - a).entries()) {
    if (owed <= edge) return (24 * (steps + owed / edge)) / day.length;
    owed -= edge;
  }
  return 24;
}
