import type { Prospect } from "../control/guide.ts";
import { drawScenarios } from "../decide/scenarios.ts";
import { mean, pointBelow, total } from "../numbers.ts";
import { billOf } from "../simulate/ledger.ts";
import { simulate } from "../simulate/simulator.ts";
import { plantOf } from "../site/plant.ts";
import { siteOf } from "../site/problem.ts";
import { localPlans, type Plan } from "./plan.ts";
import { controlOf, isResponsive, policyOf } from "./policy.ts";
import { withSaving } from "./saving.ts";
import { withLosses, withSettlement } from "./settlement.ts";

/** The dispatch's plan with the policy that it publishes. */
export function withPolicy(dispatched: Plan, prospect: Prospect): Plan {
  const { problem, replan } = prospect;
  const isAlone = dispatched.search.coordination === "none";
  const tieLines = dispatched.tieLines.map((line) => (isAlone && line.responds ? { ...line, responds: false } : line));
  const eased = localPlans(dispatched).flatMap(({ id, shortfalls }) => {
    const responds = problem.microgrids.some(
      (site) => site.id === id && site.devices.some((spec) => "responds" in spec && spec.responds),
    );
    return responds && shortfalls.length > 0
      ? `What ${id} may fail to supply or place is worked out with its stores held. Those that respond make up for it as far as they can.`
      : [];
  });
  const plan = {
    ...dispatched,
    tieLines,
    warnings: [...dispatched.warnings, ...eased, ...(replan?.assumed ?? [])],
    ...(replan && { replan }),
  };
  return { ...plan, worstCaseHolds: "storesHeld", control: controlOf(plan, prospect) };
}

/**
 * The same, with what living that rule through many days that could come shows: the likely cost, the saving
 * and, where stores or lines respond, the expected cost, which the dispatch knows only with them held.
 */
export function appraise(dispatched: Plan, prospect: Prospect): Plan {
  const plan = withPolicy(dispatched, prospect);
  if (plan.microgrids.some(({ remote }) => remote)) return withLosses(plan);
  const { problem } = prospect;
  const policy = policyOf(plan);
  const plants = policy.sites.map(({ plant: { microgrid } }) =>
    plantOf(siteOf(problem, problem.microgrids.find(({ id }) => id === microgrid.id) ?? microgrid)),
  );
  const days = drawScenarios(plants, prospect.scenarios, prospect.seed).map((sites) => {
    const { ran } = simulate(policy, [], sites, plants[0].steps);
    return { sites, ran, costs: policy.sites.map(({ plant, firm }, site) => billOf(plant, firm, ran[site]).cost) };
  });
  const isLived = days.length > 1 && policy.sites.some(({ plant }) => isResponsive(plant));
  const microgrids = localPlans(plan).map((part, site) =>
    isLived
      ? { ...part, expectedCost: mean(days.map(({ costs }) => costs[site])), heldExpectedCost: part.expectedCost }
      : part,
  );
  const costs = days.map((day) => total(day.costs)).sort((a, b) => a - b);
  const likelyCost =
    days.length > 1
      ? { low: pointBelow(costs, 0.05), high: pointBelow(costs, 0.95) }
      : { low: plan.expectedCost, high: plan.expectedCost };
  const expectedCost = total(microgrids.map((part) => part.expectedCost));
  const saved = withSaving({ ...plan, expectedCost, likelyCost, microgrids }, prospect, policy, days);
  return withLosses(withSettlement(saved, prospect, policy, days));
}
