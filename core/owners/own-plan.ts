import type { Coordinated } from "../coordination/messages.ts";
import { FinalError } from "../errors.ts";
import { assemblePlan } from "../plan/assemble.ts";
import type { CostTotals, MicrogridPlan, Plan } from "../plan/plan.ts";
import { verifyPlan } from "../plan/verify-plan.ts";
import type { Problem } from "../site/problem.ts";
import { linesAt } from "./desks.ts";
import type { LetterOf } from "./letters.ts";

/** The plans that an owner made for some of its microgrids, and the outcome that it made them for. */
export interface Finished {
  outcome: Coordinated;
  plans: MicrogridPlan[];
}

/**
 * An owner's copy of the group's plan, verified. The day, the prices, its schedules and the flows on its lines come
 * from what the owner itself kept. From the letter come only the others' totals, the settlement and the search.
 */
export function ownPlan(runId: string, problem: Problem, finished: Finished[], agreed: LetterOf<"agreed">): Plan {
  const own = new Map(finished.flatMap(({ plans }) => plans).map((plan) => [plan.id, plan]));
  const { totals, settlement, links, search, solveSeconds, isDegraded } = agreed;
  const ids = totals.map(({ id }) => id);
  if (new Set(ids).size < ids.length) fail("it lists a microgrid twice");
  if (JSON.stringify(settlement.map(({ id }) => id)) !== JSON.stringify(ids))
    fail("its settlement is for other microgrids");
  for (const { id } of problem.microgrids) if (!own.has(id)) fail(`this owner made no plan for ${id}`);
  for (const stated of totals) checkCosts(stated, own.get(stated.id));

  const outcome = { ...finished[0].outcome, tieLines: agreedFlows(problem, finished), search };
  const microgrids = totals.map((stated) => own.get(stated.id) ?? { ...stated, remote: true as const });
  const { name, market } = problem;
  const plan: Plan = {
    ...assemblePlan({ runId, name, market, outcome, microgrids, solveSeconds }),
    settlement,
    degraded: isDegraded ? ["The group's plan is degraded. The coordinator's copy says why."] : undefined,
  };
  verifyPlan(problem, plan, [...problem.tieLines, ...links.map((link) => ({ ...link, maxKw: Infinity }))]);
  return plan;
}

function checkCosts(stated: CostTotals, own?: MicrogridPlan): void {
  const fields = ["worstCaseCost", "expectedCost", "objective", "standAloneCost"] as const;
  if (own && fields.some((field) => stated[field] !== own[field])) fail(`it misstates the costs of ${own.id}`);
}

/** Each outcome holds the lines of its own microgrids, in the problem's order. */
function agreedFlows({ tieLines }: Problem, finished: Finished[]): Coordinated["tieLines"] {
  const flows = new Map<object, number[] | undefined>();
  for (const { outcome, plans } of finished) {
    const ids = plans.map(({ id }) => id);
    for (const [index, line] of linesAt(ids, tieLines).entries()) flows.set(line, outcome.tieLines[index]?.kw);
  }
  return tieLines.map((line) => ({ ...line, kw: flows.get(line) ?? fail(`the line to ${line.to} has no flow`) }));
}

function fail(what: string): never {
  throw new FinalError(`The plan fails verification: ${what}.`);
}
