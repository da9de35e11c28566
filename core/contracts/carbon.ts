/** The stepped carbon price (Eqs. 38-39): a convex charge on each day's emissions above the allowance. */

import { range } from "../numbers.ts";
import type { Plant } from "../site/plant.ts";
import type { Carbon } from "../site/problem.ts";
import type { Bill, Tier } from "./bill.ts";
import { dueOn, metered, periodsOf, tierReached } from "./bill.ts";
import type { Contract } from "./contract.ts";
import { firmKw } from "./energy.ts";

export function carbonContract(plant: Plant): Contract {
  const { carbon, horizon } = plant.market;
  const { carbonAllowanceKg, emittedKg = 0 } = plant.microgrid;
  const bills = periodsOf(horizon, "day").map(
    (steps, day): Bill => ({
      name: "carbon",
      meter: "emissionsKg",
      windows: [{ steps, weight: 1 }],
      tiers: carbonTiers(carbon, carbonAllowanceKg - (day === 0 ? emittedKg : 0)),
    }),
  );
  return {
    part: "carbon",
    bills,
    lines: (readings) => [{ name: "Carbon", amount: dueOn(bills, readings) }],
    meterPrice(step, { firm, kgPrice }) {
      const price = kgPrice * (carbon.exportKgPerKwh?.[step] ?? 0);
      return { price, kinks: [{ atKw: firmKw(plant, firm, step), rise: kgPrice * carbon.gridKgPerKwh[step] - price }] };
    },
    carried: (readings) => ({ emittedKg: emittedKg + metered(bills[0], readings) }),
  };
}

/** The bill of Eq. 38 is convex, and so the largest of one line for each tier. */
export function carbonTiers(carbon: Carbon, allowanceKg: number): Tier[] {
  const { price, stepKg, stepGrowth, steps } = carbon;
  return range(price > 0 && stepGrowth > 0 ? steps : 1).map((tier) => {
    const marginal = price * (1 + tier * stepGrowth);
    return { price: marginal, offset: -marginal * allowanceKg - (price * stepGrowth * stepKg * tier * (tier + 1)) / 2 };
  });
}

/** What the last kg costs, if the first day's remaining steps emit so much. */
export function kgPriceAt({ market: { carbon }, microgrid }: Plant, emissionsKg: number): number {
  const tiers = carbonTiers(carbon, microgrid.carbonAllowanceKg - (microgrid.emittedKg ?? 0));
  return tiers[tierReached({ tiers }, emissionsKg) - 1].price;
}

/** An hour's billed emissions of the grid. What is sold is what is bought, less the meter's net purchase. */
export function billedGridKg(carbon: Carbon, step: number, boughtKw: number, meterKw: number): number {
  return boughtKw * carbon.gridKgPerKwh[step] - (boughtKw - meterKw) * (carbon.exportKgPerKwh?.[step] ?? 0);
}

/** In an hour: what the grid emits for a net purchase, and what it is spared by a net sale. */
export function meteredGridKg({ gridKgPerKwh, exportKgPerKwh = gridKgPerKwh }: Carbon, step: number, meterKw: number) {
  return {
    emitted: Math.max(0, meterKw) * gridKgPerKwh[step],
    displaced: Math.max(0, -meterKw) * exportKgPerKwh[step],
  };
}
