import { problemOf } from "../../../core/case/index.ts";
import { guide } from "../../../core/control/guide.ts";
import { planAlone } from "../../../core/coordination/alone.ts";
import { dispatchInProcess } from "../../../core/coordination/index.ts";
import { openEnded } from "../../../core/decide/knowledge.ts";
import { appraise } from "../../../core/plan/appraise.ts";
import { restart, startsFromPlan } from "../../../core/plan/restart.ts";
import { verifyPlan } from "../../../core/plan/verify-plan.ts";
import { addDays } from "../../../core/series/horizon.ts";
import { tuneYardstick } from "../../../core/yardstick/tune.ts";
import { loadSolver } from "../../../infra/highs.ts";

export const solver = await loadSolver();
export const DAY = "2026-03-02";
export const MARKET = { dayAhead: { buy: 0.1, sell: 0.04 }, realTime: { buy: 0.3, sell: 0.02 }, gas: 0.97 };

/** 24 values: `usual`, but for the hours in `others`. */
export const hours = (usual, others = {}) => Array.from({ length: 24 }, (_, hour) => others[hour] ?? usual);

/** `day` is the whole of the problem's day, and `next` the cases of the days after it. */
export function knowledgeOf(day, next = []) {
  const date = day.market.horizon.day;
  const days = date && [day, ...next.map((spec, ahead) => problemOf(spec, addDays(date, ahead + 1)))];
  return {
    learnt: [],
    knownMs: 0,
    later: days ? { days, pricesThrough: date, asOfMs: 0, pastPrices: [] } : undefined,
    seed: 1,
  };
}

export function solved(problem, knowledge, more = {}, gap = undefined, guiding = {}) {
  const guided = guide(solver, problem, knowledge, guiding);
  const dispatched = dispatchInProcess(solver, guided.problem, { coordination: "central", algorithm: "fast", gap });
  const saving = { yardstick: tuneYardstick([], problem, 1), tomorrow: knowledge.later?.days[1] };
  const alone = more.replan ? undefined : planAlone(solver, problem, knowledge);
  // As a controller would get it.
  const plan = JSON.parse(JSON.stringify(appraise(dispatched, { ...guided.prospect, ...saving, alone, ...more })));
  verifyPlan(guided.problem, plan);
  return plan;
}

/** A case's plan, as `leeway run` makes it. `next` are the cases of the days after. */
export function planned(spec, day = null, ...next) {
  const problem = problemOf(spec, day);
  return solved(openEnded(problem), knowledgeOf(problem, next));
}

/** Any plan will do, however far from the best. */
export function roughlyPlanned(spec) {
  return solved(problemOf(spec), knowledgeOf(problemOf(spec)), {}, 0.5);
}

export function replanned(spec, plan, time, microgrids = {}) {
  const at = `${DAY}T${time}:00Z`;
  const asked = [openEnded(problemOf(spec, DAY)), plan, Date.parse(at)];
  const { problem, assumed, inForce } = restart(...asked, startsFromPlan(...asked, { microgrids }));
  return solved(problem, knowledgeOf(problemOf(spec, DAY)), { replan: { at, assumed } }, undefined, { inForce });
}
