import type { Prospect } from "../control/guide.ts";
import type { SiteScenario } from "../decide/scenarios.ts";
import { drawScenarios } from "../decide/scenarios.ts";
import { mean, tidy, total } from "../numbers.ts";
import { livePlainly } from "../policies/plain/index.ts";
import { carrierPrice, contentWorth, refillPrice } from "../policies/plain/worth.ts";
import { billLived } from "../simulate/ledger.ts";
import { simulate } from "../simulate/simulator.ts";
import type { Numbers } from "../site/devices/device.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import { siteOf } from "../site/problem.ts";
import { localPlans, type MicrogridPlan, type Plan } from "./plan.ts";
import { controlOf, isResponsive, policyOf } from "./policy.ts";

/** Of the scenarios, so many are simulated under plain rules too. */
const PAIRED_SCENARIOS = 20;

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
 * The same, with what living that rule through many days that could come shows: the likely cost, the cost under plain
 * rules and, where stores or lines respond, the expected cost, which the dispatch knows only with them held.
 */
export function appraise(dispatched: Plan, prospect: Prospect): Plan {
  const plan = withPolicy(dispatched, prospect);
  if (plan.microgrids.some(({ remote }) => remote)) return plan;
  const { problem } = prospect;
  const policy = policyOf(plan);
  const plants = policy.sites.map(({ plant: { microgrid } }) =>
    plantOf(siteOf(problem, problem.microgrids.find(({ id }) => id === microgrid.id) ?? microgrid)),
  );
  const days = drawScenarios(plants, prospect.scenarios, prospect.seed).map((sites) => {
    const { ran } = simulate(policy, [], sites, plants[0].steps);
    return { sites, ran, costs: policy.sites.map(({ plant, firm }, site) => billLived(plant, firm, ran[site]).cost) };
  });
  const isLived = days.length > 1 && policy.sites.some(({ plant }) => isResponsive(plant));
  const microgrids = localPlans(plan).map((part, site) =>
    isLived
      ? { ...part, expectedCost: mean(days.map(({ costs }) => costs[site])), heldExpectedCost: part.expectedCost }
      : part,
  );
  const rulesCosts = policy.sites.map(({ plant, planned }, site) => {
    const plainly = (scenario: SiteScenario, ran: Numbers): number => plainCost(plant, scenario, ran);
    if (!isLived)
      return total(
        scenariosOf(plant, microgrids[site]).map(
          ({ probability, scenario }) => probability * plainly(scenario, planned),
        ),
      );
    // The same days on both sides leave far less noise in the difference.
    const dearer = days
      .slice(0, PAIRED_SCENARIOS)
      .map(({ sites, ran, costs }) => plainly(sites[site], ran[site]) - costs[site]);
    return microgrids[site].expectedCost + mean(dearer);
  });
  const costs = days.map((day) => total(day.costs)).sort((a, b) => a - b);
  const likelyCost =
    days.length > 1
      ? { low: quantile(costs, 0.05), high: quantile(costs, 0.95) }
      : { low: plan.expectedCost, high: plan.expectedCost };
  const expectedCost = total(microgrids.map((part) => part.expectedCost));
  return { ...plan, expectedCost, likelyCost, rulesCost: tidy(total(rulesCosts)), microgrids };
}

/** What a scenario costs under plain rules, once its stores and flexible loads are made to end as they do in `ran`. */
function plainCost(plant: Plant, scenario: SiteScenario, ran: Numbers): number {
  const plain = livePlainly(plant, scenario);
  const { gridBuyKw = [], gridSellKw = [] } = plant.microgrid.firm ?? {};
  const evening = plant.devices.map((device) => {
    const [own, other] = [plain, ran].map((columns) =>
      device.movement ? {} : (device.stateAfter?.(device.own(columns)) ?? {}),
    );
    const lackKwh = (other.kwh ?? 0) - (own.kwh ?? 0);
    const worth = contentWorth(plant, device);
    if (lackKwh !== 0) return lackKwh * (lackKwh > 0 ? Math.max(worth, refillPrice(plant, device)) : worth);
    const owedKwh = (own.owedKwh ?? 0) - (other.owedKwh ?? 0);
    return owedKwh && owedKwh * mean(plant.steps.map((step) => carrierPrice(plant, device.flows[0].of, step)));
  });
  return billLived(plant, { gridBuyKw, gridSellKw }, plain).cost + total(evening);
}

/** The scenarios over which the dispatch took its expectation. */
function scenariosOf(
  { series }: Plant,
  { scenarios }: MicrogridPlan,
): { probability: number; scenario: SiteScenario }[] {
  return scenarios.map(({ probability, response }) => ({
    probability,
    scenario: Object.fromEntries(series.map(({ id, column }) => [id, response[column]])),
  }));
}

/** The point below which a new draw falls with this chance. */
function quantile(sorted: readonly number[], share: number): number {
  const place = Math.min(sorted.length - 1, Math.max(0, share * (sorted.length + 1) - 1));
  const below = Math.floor(place);
  return tidy(sorted[below] + (place - below) * (sorted[Math.ceil(place)] - sorted[below]));
}
