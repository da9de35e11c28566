import { withPolicy } from "../plan/appraise.ts";
import type { Plan } from "../plan/plan.ts";
import { policyOf } from "../plan/policy.ts";
import { type Billed, billOf } from "../simulate/ledger.ts";
import { simulate } from "../simulate/simulator.ts";
import type { Problem } from "../site/problem.ts";
import type { Came } from "./measured.ts";

/** What each microgrid pays if it follows a plan all day while this wind comes. Null stands for one that has none. */
export function settleGroup(problem: Problem, plan: Plan, came: readonly (Came | null)[]): Billed[] {
  const policy = policyOf(withPolicy(plan, { problem, scenarios: 0, seed: 0 }));
  const scenario = came.map((wind) => ({ ...(wind && { wind: wind.kw }) }));
  const { ran } = simulate(policy, [], scenario, policy.plants[0].steps);
  return policy.sites.map(({ plant, firm }, site) => billOf(plant, firm, ran[site]));
}
