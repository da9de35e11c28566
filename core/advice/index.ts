/** What an operator asks of a plan: what to do, and what stands in the way of saving more. */

import { purchaseLimits } from "../plan/peaks.ts";
import { localPlans, type Plan } from "../plan/plan.ts";
import { policyOf } from "../plan/policy.ts";
import type { Solver } from "../solver/program.ts";
import { actionsOf } from "./actions.ts";
import { limitsOf } from "./limits.ts";

/** It reads only the plan, so it says nothing of an owner that the plan does not. A replan is spared the solving. */
export function advise(solver: Solver, plan: Plan): Plan {
  const { control } = plan;
  if (!control) return plan;
  const parts = localPlans(plan);
  const days = policyOf(plan).sites.map((site, index) => {
    const part = parts[index];
    return { ...site, part, limits: purchaseLimits(site, part), worth: control.microgrids[part.id].worth };
  });
  return {
    ...plan,
    actions: actionsOf(plan, days),
    ...(!plan.replan && { limits: limitsOf(solver, plan, days) }),
  };
}
