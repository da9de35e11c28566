/** A plan's settlement where all sites are at hand, from the days that could come. */

import type { Prospect } from "../control/guide.ts";
import { mean } from "../numbers.ts";
import type { OptimisedPolicy } from "../policies/optimised.ts";
import type { MeteredSite } from "../shares/meters.ts";
import { settleMeters } from "../shares/meters.ts";
import { lossesOf } from "../shares/shares.ts";
import { valueOfState } from "../simulate/end-values.ts";
import { billOf } from "../simulate/ledger.ts";
import type { Plan } from "./plan.ts";
import { localPlans } from "./plan.ts";
import type { Appraised } from "./saving.ts";
import { endValuesOf } from "./saving.ts";

export function withSettlement(
  plan: Plan,
  prospect: Prospect,
  policy: OptimisedPolicy,
  days: readonly Appraised[],
): Plan {
  const values = prospect.alone ? endValuesOf(prospect) : {};
  const sites = localPlans(plan).map(({ id, expectedCost, standAloneCost, endState }, site): MeteredSite => {
    const { plant, firm } = policy.sites[site];
    const runs = days.map(({ ran }) => ran[site]);
    const bills = runs.map((ran) => billOf(plant, firm, ran).parts);
    const [energy, peak] = (["energy", "peak"] as const).map((part) => mean(bills.map((bill) => bill[part])));
    const alone = prospect.alone?.find((one) => one.id === id);
    const ownCost = alone && alone.cost + valueOfState(id, values, endState) - valueOfState(id, values, alone.endState);
    return { id, cost: expectedCost, parts: { energy, peak }, runs, aloneCost: ownCost ?? standAloneCost };
  });
  const microgrids = policy.plants.map(({ microgrid }) => microgrid);
  return { ...plan, settlement: settleMeters({ ...prospect.problem, microgrids, tieLines: plan.tieLines }, sites) };
}

export function withLosses(plan: Plan): Plan {
  return { ...plan, warnings: [...plan.warnings, ...lossesOf(plan.settlement, plan.currency)] };
}
