import { FinalError } from "../errors.ts";
import { total } from "../numbers.ts";
import { shareGains } from "../shares/shares.ts";
import { linesByOwner, type Problem, sitesOf, type TieLine } from "../site/problem.ts";
import { localPlans, type Plan } from "./plan.ts";
import { verifyMicrogrid } from "./verify-microgrid.ts";

/** Rechecks a whole plan against its problem. Microgrids whose owners keep their data are checked by those owners. */
export function verifyPlan(problem: Problem, plan: Plan, groupLines?: readonly TieLine[]): void {
  verifyGroup(plan, groupLines);
  const ends = (lines: Problem["tieLines"]): string =>
    JSON.stringify(lines.map(({ from, to, maxKw }) => [from, to, maxKw]));
  if (ends(plan.tieLines) !== ends(problem.tieLines)) fail("its tie lines are not those of the case");
  const plans = new Map(plan.microgrids.map((planned) => [planned.id, planned]));
  for (const site of sitesOf(problem)) {
    const planned = plans.get(site.microgrid.id);
    if (!planned) fail(`it leaves out ${site.microgrid.id}`);
    if (!planned.remote) verifyMicrogrid(site, planned);
  }
}

/** The checks that need no private data: lines, totals, bound and settlement. An owner's copy lacks others' lines. */
export function verifyGroup(plan: Plan, groupLines: readonly TieLine[] = plan.tieLines): void {
  for (const { from, to, maxKw, kw } of plan.tieLines) {
    if (!kw.every((flow) => Math.abs(flow) <= maxKw + 1e-5)) fail(`the line from ${from} to ${to} exceeds ${maxKw} kW`);
  }
  const linesAt = linesByOwner(plan.tieLines);
  for (const { id, schedule } of localPlans(plan)) {
    const lines = linesAt.get(id) ?? [];
    schedule.importKw.forEach((importKw, step) => {
      const carried = total(lines.map(({ to, kw }) => (to === id ? kw[step] : -kw[step])));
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
  const agrees = (stated: number, due: number): boolean => Math.abs(stated - due) <= tolerance + 1e-9 * Math.abs(due);
  const costs = new Map(plan.microgrids.map(({ id, expectedCost }) => [id, expectedCost]));
  shareGains(plan.settlement, groupLines).forEach(({ id, payment, settledCost }, index) => {
    const stated = plan.settlement[index];
    const isOwn = agrees(stated.groupCost, costs.get(id) ?? Number.NaN);
    if (!isOwn || !agrees(stated.payment, payment) || !agrees(stated.settledCost, settledCost)) {
      fail(`the settlement of ${id} does not follow from the costs`);
    }
  });
  const scale = Math.max(Math.abs(plan.objective), 1e-6);
  if (!agrees(plan.gap * scale, plan.objective - plan.lowerBound)) fail("its gap is not that between its bounds");
  const emitted = localPlans(plan).map(({ emissions }) => emissions);
  const sums = {
    emissionsKg: "expectedKg",
    physicalEmissionsKg: "physicalExpectedKg",
    displacedKg: "displacedKg",
  } as const;
  for (const [field, part] of Object.entries(sums)) {
    const due = total(emitted.map((emissions) => emissions[part] ?? 0));
    if (!agrees(plan[field as keyof typeof sums] ?? (plan.carbon.isGridUnknown ? due : 0), due))
      fail(`${field} is not the sum of its parts, ${due}`);
  }
}

function fail(what: string): never {
  throw new FinalError(`The plan fails verification: ${what}.`);
}
