/** The range in which a plan's cost will lie on nine days in ten. */

import { mean, pointBelow, tidy, total } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Plan } from "./plan.ts";
import { policyOf } from "./policy.ts";

/**
 * A replan sees later loads and weather, and so leaves more or less in each store at midnight. Nine times in ten that
 * is less than this share of what the store can give in so many hours. The share was chosen on real days.
 */
const REPLANNED = { share: 0.06, hours: 12 };

/** Nine values in ten lie within so many standard deviations. */
const DEVIATIONS = 1.645;

/** One of some equally likely scenarios under the plan's own policy. */
interface Day {
  ran: readonly Numbers[];
  bills: readonly { cost: number }[];
}

export function likelyCostOf(plan: Plan, days: readonly Day[], priceSpread = 0): NonNullable<Plan["likelyCost"]> {
  const costs = days.map(({ bills }) => total(bills.map(({ cost }) => cost)));
  const isCertain = costs.length === 1;
  if (isCertain && priceSpread === 0) return { low: plan.expectedCost, high: plan.expectedCost };
  const sorted = costs.toSorted((one, other) => one - other);
  const [low, middle, high] = [0.05, 0.5, 0.95].map((share) => pointBelow(sorted, share));
  // Both move the same stores.
  const moved = Math.max(isCertain ? 0 : movedByReplans(plan, days), DEVIATIONS * priceSpread);
  // Only new prices make an income where no scenario has one.
  const floor = sorted[0] < 0 || (priceSpread > 0 && canEarn(plan)) ? -Infinity : 0;
  return {
    low: tidy(Math.max(floor, middle - Math.hypot(middle - low, moved))),
    high: tidy(middle + Math.hypot(high - middle, moved)),
  };
}

function movedByReplans(plan: Plan, days: readonly Day[]): number {
  const values = policyOf(plan).plants.flatMap(({ market, microgrid, devices, steps, stepHours }, site) =>
    devices.flatMap(({ id, content }) => {
      const worth = plan.control?.microgrids[microgrid.id].worth[id];
      if (!market.intraday || !content || !worth) return [];
      const hours = Math.min(REPLANNED.hours, steps.length * stepHours);
      const movedKwh = REPLANNED.share * Math.min(content.capacityKwh - content.minKwh, hours * content.maxDischargeKw);
      // A day that has not begun starts with what yesterday leaves, which is as unsure as what this one leaves.
      const endsKwh = days.map(({ ran }) => ran[site][`${id}Kwh`][steps.length - 1]).sort((one, other) => one - other);
      const unsureKwh = plan.replan ? 0 : (pointBelow(endsKwh, 0.95) - pointBelow(endsKwh, 0.05)) / 2;
      return mean(worth) * Math.hypot(movedKwh, unsureKwh);
    }),
  );
  return Math.hypot(...values);
}

function canEarn(plan: Plan): boolean {
  return policyOf(plan).plants.some(({ tariff, microgrid: { grid }, steps }) =>
    steps.some((step) => grid.maxSellKw[step] * tariff.dayAhead.sell[step] > 0),
  );
}
