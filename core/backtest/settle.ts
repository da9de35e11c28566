import { withRule } from "../control/appraise.ts";
import { follow } from "../control/follow.ts";
import { ruleOf } from "../control/rule.ts";
import type { Plan } from "../plan/plan.ts";
import { type Billed, billLived } from "../simulate/ledger.ts";
import type { Problem } from "../site/problem.ts";
import type { Came } from "./measured.ts";

/** What each microgrid pays if it follows a plan all day while this wind comes. Null stands for one that has none. */
export function settleGroup(problem: Problem, plan: Plan, came: readonly (Came | null)[]): Billed[] {
  const rule = ruleOf(withRule(plan, { problem, terms: {}, warnings: [] }));
  const courses = came.map((wind) => ({ ...(wind && { wind: wind.kw }) }));
  const { ran } = follow(rule, [], courses, rule.sites[0].plant.steps);
  return rule.sites.map(({ plant, firm }, site) => billLived(plant, firm, ran[site]));
}
