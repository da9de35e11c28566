import { tierReached } from "../contracts/bill.ts";
import { billsOf } from "../contracts/index.ts";
import type { Prospect } from "../control/guide.ts";
import { drawScenarios } from "../decide/scenarios.ts";
import { mean } from "../numbers.ts";
import { billOf, meanItems } from "../simulate/ledger.ts";
import { simulate } from "../simulate/simulator.ts";
import type { Numbers } from "../site/devices/device.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import { sitesOf } from "../site/problem.ts";
import { emissionsOf } from "./assemble.ts";
import { likelyCostOf } from "./likely.ts";
import { localPlans, type MicrogridPlan, type Plan } from "./plan.ts";
import { controlOf, isResponsive, policyOf } from "./policy.ts";
import { withMargin, withParts, withPromise } from "./promise.ts";
import { withSaving } from "./saving.ts";
import { withLosses, withSettlement } from "./settlement.ts";

/** The dispatch's plan with the policy that it publishes. */
export function withPolicy(dispatched: Plan, prospect: Prospect): Plan {
  const { replan } = prospect;
  const isAlone = dispatched.search.coordination === "none";
  const tieLines = dispatched.tieLines.map((line) => (isAlone && line.responds ? { ...line, responds: false } : line));
  const plan = {
    ...dispatched,
    tieLines,
    warnings: [...dispatched.warnings, ...(replan?.assumed ?? [])],
    ...(replan && { replan }),
  };
  return { ...plan, worstCaseHolds: "storesHeld", control: controlOf(plan, prospect) };
}

/**
 * The same, with the worst case of that policy, and with what simulating it on many scenarios shows: the likely cost,
 * the saving and, where stores or lines respond, the expected cost and emissions, which the dispatch knows only with them held.
 */
export function appraise(dispatched: Plan, prospect: Prospect): Plan {
  const ruled = withPolicy(dispatched, prospect);
  if (ruled.microgrids.some(({ remote }) => remote)) return withLosses(withPromise(ruled));
  const policy = policyOf(ruled);
  const ids = new Set(localPlans(ruled).map(({ id }) => id));
  const plants = sitesOf(prospect.problem)
    .filter(({ microgrid }) => ids.has(microgrid.id))
    .map(plantOf);
  const scenarios = drawScenarios(plants, prospect.scenarios, prospect.seed);

  const days = scenarios.map((sites) => {
    const { ran } = simulate(policy, [], sites, plants[0].steps);
    return { sites, ran, bills: policy.sites.map(({ plant, firm }, site) => billOf(plant, firm, ran[site])) };
  });
  const isSimulated = days.length > 1 && policy.plants.some(isResponsive);
  const promised = withPromise(isSimulated ? asSimulated(ruled, plants, days) : ruled);
  const likelyCost = likelyCostOf(promised, days, prospect.priceSpread);
  // Real days leave a learnt set, and may then cost more than any within it. A higher bound is as true.
  const margin = Math.max(0, likelyCost.high - promised.worstCaseCost);
  const raised = withParts(promised, withMargin(localPlans(promised), margin));
  const saved = withSaving(
    { ...raised, worstCaseCost: Math.max(raised.worstCaseCost, likelyCost.high), likelyCost },
    prospect,
    policy,
    days,
  );
  return withLosses(withSettlement(saved, prospect, policy, days));
}

function asSimulated(
  { displacedKg: _held, ...plan }: Plan,
  plants: readonly Plant[],
  days: readonly { ran: Numbers[]; bills: ReturnType<typeof billOf>[] }[],
): Plan {
  const parts = localPlans(plan).map((part, site): MicrogridPlan => {
    const bills = days.map((day) => day.bills[site]);
    const [expectedCost, expectedKg, physicalExpectedKg, displacedKg] = (
      ["cost", "emissionsKg", "physicalEmissionsKg", "displacedKg"] as const
    ).map((field) => mean(bills.map((bill) => bill[field])));
    const expectedTier = tierReached(billsOf(plants[site])[0], expectedKg);
    return {
      ...part,
      expectedCost,
      expectedCosts: meanItems(bills.map(({ items }) => items)),
      heldExpectedCost: part.expectedCost,
      emissions: {
        ...part.emissions,
        expectedKg,
        physicalExpectedKg,
        expectedTier,
        displacedKg: displacedKg || undefined,
      },
    };
  });
  const buys = days.some(({ ran }) => ran.some(({ gridKw }) => gridKw.some((kw) => kw > 1e-6)));
  return { ...withParts(plan, parts), ...emissionsOf(parts, plan.carbon.isGridUnknown && buys) };
}
