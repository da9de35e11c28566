import { FinalError } from "../errors.ts";
import { nameAmount, range, total } from "../numbers.ts";
import { exchangedKwh, shareGains } from "../shares/shares.ts";
import type { LineFlow } from "../site/problem.ts";
import { linesByOwner, type Problem } from "../site/problem.ts";
import type { Emissions, MicrogridPlan } from "./plan.ts";
import { localPlans, PLAN_FORMAT_VERSION, type Plan, type Search } from "./plan.ts";
import { verifyGroup } from "./verify-plan.ts";

/** A gap above this share of the microgrids' costs, each taken as positive, is worth an operator's attention. */
const WIDE_GAP = 0.05;

/** How coordination ended. */
export interface Coordinated {
  tieLines: LineFlow[];
  /** The plan that each owner keeps; 0 is the one for standing alone. */
  candidate: number;
  lowerBound: number;
  withdrawn: string[];
  search: Search;
  askedGap: number | null;
  /** What was left of the time limit. */
  secondsLeft: number | null;
}

export interface PlanParts
  extends Pick<Problem, "name" | "market">,
    Pick<Plan, "runId" | "microgrids" | "solveSeconds"> {
  outcome: Coordinated;
}

/** Joins the owners' verified plans into the group's, and verifies that too. Withdrawn owners have no part. */
export function assemblePlan({ runId, name, market, outcome, microgrids, solveSeconds }: PlanParts): Plan {
  const { day, timezone, stepMinutes, times, steps } = market.horizon;
  const sumOf = (field: "worstCaseCost" | "expectedCost" | "objective"): number =>
    total(microgrids.map((microgrid) => microgrid[field]));
  const objective = sumOf("objective");
  const grossCost = total(microgrids.map((microgrid) => Math.abs(microgrid.objective)));
  if (outcome.lowerBound > objective + 1e-3 + 1e-5 * grossCost) {
    throw new FinalError(
      `The plan fails verification: its objective ${objective} is below the bound ${outcome.lowerBound}.`,
    );
  }
  const lowerBound = Math.min(outcome.lowerBound, objective);
  const local = localPlans({ microgrids });
  const linesAt = linesByOwner(outcome.tieLines);
  const standings = microgrids.map(({ id, expectedCost: groupCost, standAloneCost }) => {
    const importKw = range(steps).map((step) =>
      total((linesAt.get(id) ?? []).map(({ to, kw }) => (to === id ? kw[step] : -kw[step]))),
    );
    const contribution = exchangedKwh(importKw, stepMinutes);
    return { id, standAloneCost: standAloneCost ?? (contribution > 0 ? null : groupCost), groupCost, contribution };
  });
  const plan: Plan = {
    formatVersion: PLAN_FORMAT_VERSION,
    runId,
    name,
    currency: market.currency,
    day,
    timezone,
    stepMinutes,
    times,
    worstCaseCost: sumOf("worstCaseCost"),
    expectedCost: sumOf("expectedCost"),
    worstCaseWeight: market.worstCaseWeight,
    objective,
    lowerBound,
    gap: (objective - lowerBound) / Math.max(Math.abs(objective), 1e-6),
    ...emissionsOf(local, market.carbon.isGridUnknown && local.some(buys)),
    solveSeconds,
    search: outcome.search,
    prices: market.prices,
    isFirm: market.isFirm,
    carbon: market.carbon,
    tieLines: outcome.tieLines,
    microgrids,
    settlement: shareGains(standings, outcome.tieLines),
    warnings: [],
  };
  plan.warnings = [...local.flatMap(({ warnings }) => warnings), ...groupWarnings(plan, outcome, grossCost)];
  if (outcome.withdrawn.length > 0) {
    plan.degraded = outcome.withdrawn.map((id) => `${id} did not answer in time, so its lines are set to zero.`);
  }
  verifyGroup(plan);
  return plan;
}

function buys({ schedule, scenarios }: MicrogridPlan): boolean {
  const purchasesKw = [schedule.gridBuyKw, ...scenarios.map(({ response }) => response.realTimeBuyKw)];
  return purchasesKw.flat().some((kw) => kw > 1e-6);
}

/** The group's totals. They are unknown where it buys from a grid that has no factor. */
export function emissionsOf(local: readonly MicrogridPlan[], isUnknown?: boolean) {
  const sumOf = (field: keyof Emissions): number => total(local.map(({ emissions }) => emissions[field] ?? 0));
  if (isUnknown) return { emissionsKg: null, physicalEmissionsKg: null };
  return {
    emissionsKg: sumOf("expectedKg"),
    physicalEmissionsKg: sumOf("physicalExpectedKg"),
    ...(sumOf("displacedKg") > 0 && { displacedKg: sumOf("displacedKg") }),
  };
}

function groupWarnings(plan: Plan, { askedGap }: Coordinated, grossCost: number): string[] {
  const { gap, search, prices, objective, lowerBound, currency } = plan;
  const warnings: string[] = [];
  const proven = `the plan is proven to be within ${nameAmount(gap * 100)} % of the best`;
  if (search.status === "timeLimit") warnings.push(`The time limit ended the search; ${proven}.`);
  else if (askedGap !== null && gap > askedGap + 1e-9) {
    const advice = search.coordination === "admm" ? " --coordination central can close any gap." : "";
    warnings.push(`The search could not close the gap to ${nameAmount(askedGap * 100)} %; ${proven}.${advice}`);
  } else if (askedGap === null && objective - lowerBound > WIDE_GAP * grossCost + 0.01) {
    const advice = search.coordination === "admm" ? "--coordination central or --gap" : "--gap";
    const amount = `${nameAmount(objective - lowerBound)} ${currency}`.trim();
    warnings.push(`A plan up to ${amount} cheaper may exist. ${advice} searches further.`);
  }
  const capped = !plan.isFirm
    ? 0
    : prices.realTime.sell.filter((price, step) => price > prices.realTime.buy[step]).length;
  if (capped > 0) {
    warnings.push(
      `In ${capped} ${capped > 1 ? "steps" : "step"} the real-time sale price is above the purchase price. ` +
        "Real-time sales there are valued at the purchase price, so the real cost can only be lower.",
    );
  }
  return warnings;
}
