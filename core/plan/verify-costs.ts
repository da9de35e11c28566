import { range, total } from "../numbers.ts";
import type { Carbon, Site } from "../site/problem.ts";
import type { MicrogridPlan } from "./plan.ts";

export interface StepOutcome {
  cost: number;
  kg: number;
}

/** What the verifier worked out from the schedule and the response table. */
export interface Worked extends Record<"lower" | "forecast" | "upper", StepOutcome[]> {
  gridCost: number;
  exchangeCost: number;
  startCost: number;
  /** Whether a ramp limit can link one step to the next. */
  ramped: boolean;
}

/** Checks the plan's costs against the verifier's own sums. */
export function verifyCosts(site: Site, plan: MicrogridPlan, worked: Worked, fail: (what: string) => never): void {
  const { market, microgrid } = site;
  const dayAheadCost = worked.gridCost + worked.exchangeCost + worked.startCost;
  const grossCost = Math.abs(dayAheadCost) + total(worked.lower.map(({ cost }) => Math.abs(cost)));
  const tolerance = 1e-3 + 2e-6 * grossCost;
  const agree = (what: string, stated: number, due: number): void => {
    if (!(Math.abs(stated - due) <= tolerance)) fail(`${what} is given as ${stated} and comes to ${due}`);
  };
  const budget = Math.round(((microgrid.wind?.budgetHours ?? 0) * 60) / market.horizon.stepMinutes);
  const tableCost = dayAheadCost + worstOfTable(market.carbon, microgrid.carbonAllowanceKg, budget, worked);
  agree("the response table's worst case", plan.response.worstCaseCost, tableCost);
  // Foresight can make the two-stage worst case cheaper than the table's, but only where something links the steps.
  const { price, stepGrowth, steps } = market.carbon;
  const linked = worked.ramped || (price > 0 && stepGrowth > 0 && steps > 1);
  agree("the worst-case cost", plan.worstCaseCost, linked ? Math.min(plan.worstCaseCost, tableCost) : tableCost);
  agree("day-ahead trade", plan.costs.dayAheadGrid, worked.gridCost);
  agree("the exchange", plan.costs.exchange, worked.exchangeCost);
  agree("the sum of the worst case's items", plan.worstCaseCost, total(Object.values(plan.costs)));
  agree("the margin", plan.costs.margin, Math.max(0, plan.costs.margin));
  const tradedKg = plan.emissions.worstCaseKg - microgrid.carbonAllowanceKg;
  agree("the carbon bill", plan.costs.carbon, steppedBill(market.carbon, tradedKg));
  const weight = market.worstCaseWeight;
  agree("the objective", plan.objective, weight * plan.worstCaseCost + (1 - weight) * plan.expectedCost);

  const { worstCase, forecast, lower, upper } = plan.wind;
  const deviating = range(market.horizon.steps).filter((step) => worstCase[step] !== forecast[step]);
  const offLevel = deviating.some((step) => worstCase[step] !== lower[step] && worstCase[step] !== upper[step]);
  if (offLevel || deviating.length > budget) fail("the worst-case wind is not in the wind set");
}

/** Eq. 38 as it is printed: each further `stepKg` costs `stepGrowth` more, and the last tier has no end. */
export function steppedBill({ price, stepKg, stepGrowth, steps }: Carbon, tradedKg: number): number {
  let bill = price * tradedKg;
  for (let tier = 1; tier < steps; tier++) bill += price * stepGrowth * Math.max(0, tradedKg - tier * stepKg);
  return bill;
}

/** Whichever tier the dearest path ends in, it is the dearest path at that tier's price. */
function worstOfTable(carbon: Carbon, allowanceKg: number, budget: number, worked: Worked): number {
  const { lower, forecast, upper } = worked;
  const byTier = range(carbon.steps).map((tier) => {
    const weigh = ({ cost, kg }: StepOutcome): number => cost + kg * carbon.price * (1 + tier * carbon.stepGrowth);
    const swaps = forecast.map((usual, step) => {
      const other = weigh(lower[step]) > weigh(upper[step]) ? lower[step] : upper[step];
      return { usual, other, added: weigh(other) - weigh(usual) };
    });
    const path = swaps
      .sort((a, b) => b.added - a.added)
      .map(({ usual, other, added }, rank) => (rank < budget && added > 0 ? other : usual));
    return total(path.map(({ cost }) => cost)) + steppedBill(carbon, total(path.map(({ kg }) => kg)) - allowanceKg);
  });
  return Math.max(...byTier);
}
