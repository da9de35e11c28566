import { FinalError } from "../errors.ts";
import { total } from "../numbers.ts";
import { type Problem, siteOf } from "../site/problem.ts";
import { localPlans, type Plan } from "./plan.ts";
import { verifyMicrogrid } from "./verify-microgrid.ts";

/** Rechecks a whole plan against its problem. Microgrids whose owners keep their data are checked by those owners. */
export function verifyPlan(problem: Problem, plan: Plan): void {
  verifyGroup(plan);
  const ends = (lines: Problem["tieLines"]): string =>
    JSON.stringify(lines.map(({ from, to, maxKw }) => [from, to, maxKw]));
  if (ends(plan.tieLines) !== ends(problem.tieLines)) fail("its tie lines are not those of the case");
  for (const microgrid of problem.microgrids) {
    const planned = plan.microgrids.find(({ id }) => id === microgrid.id);
    if (!planned) fail(`it leaves out ${microgrid.id}`);
    if (!planned.remote) verifyMicrogrid(siteOf(problem, microgrid), planned);
  }
}

/** The checks that need no private data: lines, totals, bound and settlement. */
export function verifyGroup(plan: Plan): void {
  for (const { from, to, maxKw, kw } of plan.tieLines) {
    if (!kw.every((flow) => Math.abs(flow) <= maxKw + 1e-5)) fail(`the line from ${from} to ${to} exceeds ${maxKw} kW`);
  }
  for (const { id, schedule } of localPlans(plan)) {
    schedule.importKw.forEach((importKw, step) => {
      const carried = total(
        plan.tieLines.map(({ from, to, kw }) => (to === id ? kw[step] : from === id ? -kw[step] : 0)),
      );
      if (!(Math.abs(importKw - carried) <= 1e-4))
        fail(`${id} imports ${importKw} kW at step ${step + 1}, and its lines carry ${carried} kW`);
    });
  }
  const tolerance = 1e-6 * (1 + total(plan.microgrids.map(({ objective }) => Math.abs(objective))));
  for (const field of ["worstCaseCost", "expectedCost", "objective"] as const) {
    const due = total(plan.microgrids.map((microgrid) => microgrid[field]));
    if (!(Math.abs(plan[field] - due) <= tolerance)) fail(`${field} is ${plan[field]}, and its parts come to ${due}`);
  }
  if (!(plan.lowerBound <= plan.objective)) fail(`its lower bound ${plan.lowerBound} is above its objective`);
  if (!(Math.abs(total(plan.settlement.map(({ payment }) => payment))) <= tolerance))
    fail("its payments do not cancel");
}

function fail(what: string): never {
  throw new FinalError(`The plan fails verification: ${what}.`);
}
