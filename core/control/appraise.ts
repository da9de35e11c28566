import { mean, tidy, total } from "../numbers.ts";
import { localPlans, type MicrogridPlan, type Plan } from "../plan/plan.ts";
import { billLived } from "../simulate/ledger.ts";
import type { Numbers } from "../site/devices/device.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import { siteOf } from "../site/problem.ts";
import { drawCourses } from "./courses.ts";
import { follow } from "./follow.ts";
import type { Prospect } from "./guide.ts";
import { livePlainly } from "./plain.ts";
import { controlOf, isResponsive, ruleOf, type SiteCourse } from "./rule.ts";
import { carrierPrice, contentWorth, refillPrice } from "./worth.ts";

/** Of the courses, so many are lived under plain rules too. */
const PAIRED_COURSES = 20;

/** The dispatch's plan with the rule that it publishes. */
export function withRule(
  dispatched: Plan,
  { problem, terms, warnings, replan }: Omit<Prospect, "courses" | "seed">,
): Plan {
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
    warnings: [...dispatched.warnings, ...eased, ...warnings],
    ...(replan && { replan }),
  };
  return { ...plan, worstCaseHolds: "storesHeld", control: controlOf(problem, plan, terms) };
}

/**
 * The same, with what living that rule through many days that could come shows: the likely cost, the cost under plain
 * rules and, where stores or lines respond, the expected cost, which the dispatch knows only with them held.
 */
export function appraise(dispatched: Plan, prospect: Prospect): Plan {
  const plan = withRule(dispatched, prospect);
  if (plan.microgrids.some(({ remote }) => remote)) return plan;
  const { problem } = prospect;
  const rule = ruleOf(plan);
  const plants = rule.sites.map(({ plant: { microgrid } }) =>
    plantOf(siteOf(problem, problem.microgrids.find(({ id }) => id === microgrid.id) ?? microgrid)),
  );
  const days = drawCourses(plants, prospect.courses, prospect.seed).map(({ sites }) => {
    const { ran } = follow(rule, [], sites, plants[0].steps);
    return { sites, ran, costs: rule.sites.map(({ plant, firm }, site) => billLived(plant, firm, ran[site]).cost) };
  });
  const isLived = days.length > 1 && rule.sites.some(({ plant }) => isResponsive(plant));
  const microgrids = localPlans(plan).map((part, site) =>
    isLived
      ? { ...part, expectedCost: mean(days.map(({ costs }) => costs[site])), heldExpectedCost: part.expectedCost }
      : part,
  );
  const rulesCosts = rule.sites.map(({ plant, planned }, site) => {
    const plainly = (course: SiteCourse, ran: Numbers): number => plainCost(plant, course, ran);
    if (!isLived)
      return total(
        scenariosOf(plant, microgrids[site]).map(({ probability, course }) => probability * plainly(course, planned)),
      );
    // The same days on both sides leave far less noise in the difference.
    const dearer = days
      .slice(0, PAIRED_COURSES)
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

/** What a course costs under plain rules, once its stores and flexible loads are made to end as they do in `ran`. */
function plainCost(plant: Plant, course: SiteCourse, ran: Numbers): number {
  const plain = livePlainly(plant, course);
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
function scenariosOf({ series }: Plant, { scenarios }: MicrogridPlan): { probability: number; course: SiteCourse }[] {
  return scenarios.map(({ probability, response }) => ({
    probability,
    course: Object.fromEntries(series.map(({ id, column }) => [id, response[column]])),
  }));
}

/** The point below which a new draw falls with this chance. */
function quantile(sorted: readonly number[], share: number): number {
  const place = Math.min(sorted.length - 1, Math.max(0, share * (sorted.length + 1) - 1));
  const below = Math.floor(place);
  return tidy(sorted[below] + (place - below) * (sorted[Math.ceil(place)] - sorted[below]));
}
