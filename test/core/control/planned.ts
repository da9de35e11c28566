import { problemOf } from "../../../core/case/index.ts";
import { appraise } from "../../../core/control/appraise.ts";
import { guide } from "../../../core/control/guide.ts";
import { restart } from "../../../core/control/replan.ts";
import { openEnded } from "../../../core/control/sight.ts";
import { dispatchInProcess } from "../../../core/coordination/index.ts";
import { verifyPlan } from "../../../core/plan/verify-plan.ts";
import { loadSolver } from "../../../infra/highs.ts";

export const solver = await loadSolver();
export const DAY = "2026-03-02";
export const MARKET = { dayAhead: { buy: 0.1, sell: 0.04 }, realTime: { buy: 0.3, sell: 0.02 }, gas: 0.97 };

/** 24 values: `usual`, but for the hours in `others`. */
export const hours = (usual, others = {}) => Array.from({ length: 24 }, (_, hour) => others[hour] ?? usual);

function solved(problem, later = [], more = {}, gap = undefined) {
  const guided = guide(solver, problem, { learnt: [], knownMs: 0, later, seed: 1 });
  const dispatched = dispatchInProcess(solver, guided.problem, { coordination: "central", algorithm: "fast", gap });
  // As a controller would get it.
  const plan = JSON.parse(JSON.stringify(appraise(dispatched, { ...guided.prospect, ...more })));
  verifyPlan(guided.problem, plan);
  return plan;
}

/** A case's plan, as `leeway run` makes it. `next` is the case on the day after. */
export function planned(spec, day = null, next = undefined) {
  return solved(openEnded(problemOf(spec, day)), next ? [problemOf(next, "2026-03-03")] : []);
}

/** Any plan will do, however far from the best. */
export function roughlyPlanned(spec) {
  return solved(problemOf(spec), [], {}, 0.5);
}

export function replanned(spec, plan, time, microgrids = {}) {
  const at = `${DAY}T${time}:00Z`;
  const { problem, assumed } = restart(openEnded(problemOf(spec, DAY)), plan, Date.parse(at), { microgrids });
  return solved(problem, [], { replan: { at, assumed } });
}
