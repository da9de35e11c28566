/** The range in which a plan's cost will lie on nine days in ten. */

import { mean, pointBelow, tidy } from "../numbers.ts";
import type { Plan } from "./plan.ts";
import { policyOf } from "./policy.ts";

/**
 * A replan sees later loads and weather, and so leaves more or less in each store at midnight. Nine times in ten that
 * is less than this share of what the store can give in so many hours. The share was chosen on real days.
 */
const REPLANNED = { share: 0.06, hours: 12 };

/** Nine values in ten lie within so many standard deviations. */
const DEVIATIONS = 1.645;

/** `costs` are those of equally likely scenarios under the plan's own policy. */
export function likelyCostOf(plan: Plan, costs: readonly number[], priceSpread = 0): NonNullable<Plan["likelyCost"]> {
  const isCertain = costs.length === 1;
  if (isCertain && priceSpread === 0) return { low: plan.expectedCost, high: plan.expectedCost };
  const sorted = costs.toSorted((one, other) => one - other);
  const [low, middle, high] = [0.05, 0.5, 0.95].map((share) => pointBelow(sorted, share));
  // Both move the same stores.
  const moved = Math.max(isCertain ? 0 : movedByReplans(plan), DEVIATIONS * priceSpread);
  // Only new prices make an income where no scenario has one.
  const floor = sorted[0] < 0 || (priceSpread > 0 && canEarn(plan)) ? -Infinity : 0;
  return {
    low: tidy(Math.max(floor, middle - Math.hypot(middle - low, moved))),
    high: tidy(middle + Math.hypot(high - middle, moved)),
  };
}

function movedByReplans(plan: Plan): number {
  const values = policyOf(plan).plants.flatMap(({ market, microgrid, devices, steps, stepHours }) =>
    devices.flatMap(({ id, content }) => {
      const worth = plan.control?.microgrids[microgrid.id].worth[id];
      if (!market.intraday || !content || !worth) return [];
      const hours = Math.min(REPLANNED.hours, steps.length * stepHours);
      return mean(worth) * Math.min(content.capacityKwh - content.minKwh, hours * content.maxDischargeKw);
    }),
  );
  return REPLANNED.share * Math.hypot(...values);
}

function canEarn(plan: Plan): boolean {
  return policyOf(plan).plants.some(({ tariff, microgrid: { grid }, steps }) =>
    steps.some((step) => grid.maxSellKw[step] * tariff.dayAhead.sell[step] > 0),
  );
}
