/** One day of a backtest under a plan and its replans. */

import { stateAfter } from "../contracts/index.ts";
import { control } from "../control/controller.ts";
import { situationOf } from "../control/guide.ts";
import type { Knowledge } from "../decide/knowledge.ts";
import type { SiteScenario } from "../decide/scenarios.ts";
import type { Beyond } from "../decide/values/beyond.ts";
import { learnBeyond } from "../decide/values/beyond.ts";
import { cutProblem, cutSeries } from "../decide/window.ts";
import { clamp, range } from "../numbers.ts";
import { guardedRun } from "../plan/guarded.ts";
import type { Plan } from "../plan/plan.ts";
import { policyOf } from "../plan/policy.ts";
import { firmOf } from "../plan/restart.ts";
import type { OptimisedPolicy } from "../policies/optimised.ts";
import { MINUTE_MS } from "../series/zone.ts";
import { readingsOf } from "../simulate/ledger.ts";
import { simulate } from "../simulate/simulator.ts";
import type { Numbers } from "../site/devices/device.ts";
import { plantOf } from "../site/plant.ts";
import type { Problem } from "../site/problem.ts";
import { sitesOf, withCurtailing } from "../site/problem.ts";
import type { SiteState } from "../site/state.ts";
import { startFrom } from "../site/state.ts";
import type { Solver } from "../solver/program.ts";
import type { PastDay } from "./past.ts";

export interface PlannedDay {
  day: PastDay;
  /** The day, started from the states in which it really began. */
  problem: Problem;
  start: readonly SiteState[];
  /** The day-ahead plan. */
  plan: Plan;
  came: readonly SiteScenario[];
  knowledge: Knowledge;
  /** As it was learnt from `knowledge`. */
  beyond: Beyond;
  isReplanned: boolean;
  isSure: boolean;
  isAlone: boolean;
}

/** A policy in force, which begins at step `from` of the day. */
interface InForce {
  policy: OptimisedPolicy;
  from: number;
}

/** Follows the policy in force in each step. `expected` is the day as it was foreseen when the next was planned. */
export function followPlan(
  solver: Solver,
  planned: PlannedDay,
): { ran: Numbers[]; expected: Numbers[]; failedReplans: number } {
  const { day, problem, came } = planned;
  const { steps, stepMinutes, times } = problem.market.horizon;
  const dayAhead: InForce = { policy: policyOf(planned.plan), from: 0 };
  const guarded = guardedRun(planned.plan);
  const lastKnown = Math.floor((day.nextPlannedMs - Date.parse(times?.[0] ?? "")) / MINUTE_MS / stepMinutes);
  const planStep = clamp(lastKnown || 0, 0, steps - 1);
  const every = planned.isReplanned ? (problem.market.intraday?.everyMinutes ?? 0) / stepMinutes : steps;
  const replan = planned.isReplanned ? replanner(solver, planned) : undefined;
  let [inForce, states, failedReplans] = [dayAhead, planned.start, 0];
  let [ran, expected]: Numbers[][] = [came.map(() => ({})), []];

  for (const step of range(steps)) {
    if (replan && step % every === 0) {
      // No later step of a replan is needed, except to say how the day is expected to end.
      const wanted = step <= planStep && planStep < step + every ? steps - step : Math.min(every, steps - step);
      const fresh = replan(step, ran, inForce, wanted);
      inForce = fresh ?? dayAhead;
      failedReplans += Number(!fresh);
    }
    const { policy, from } = inForce;
    if (step === planStep)
      expected = joined(ran, simulate(policy, states, [], range(steps - from).slice(step - from)).ran);
    const next = simulate(replan ? policy : guarded, states, cutSeries(came, from), [step - from]);
    [ran, states] = [joined(ran, next.ran), next.states];
  }
  return { ran, expected, failedReplans };
}

/** Replans as a schedule does, from what has been measured. Nothing is published, so no worst case is proven. */
function replanner(solver: Solver, { day, problem, plan, knowledge, isSure, isAlone, ...planned }: PlannedDay) {
  const plants = sitesOf(problem).map(plantOf);
  const firms = policyOf(plan).sites.map(({ plant, firm }) => firmOf(plant, firm));
  let afterPrices: Beyond | undefined;

  return (step: number, ran: readonly Numbers[], earlier: InForce, wanted: number): InForce | null => {
    const rest = cutProblem(problem, step);
    rest.microgrids = rest.microgrids.map((microgrid, site) => {
      const state =
        step > 0 ? stateAfter(plants[site], ran[site], readingsOf(plants[site], firms[site], ran[site])) : {};
      return { ...withCurtailing(startFrom(microgrid, state)), firm: cutSeries(firms[site], step) };
    });
    const knownMs = Date.parse(rest.market.horizon.times?.[0] ?? "");
    const hasPrices = knownMs >= (day.later?.afterMs ?? Infinity);
    const now = { ...knowledge, knownMs, later: day.later?.[hasPrices ? "after" : "before"] };
    if (now.later?.pricesThrough !== knowledge.later?.pricesThrough) afterPrices ??= learnBeyond(rest, now);
    const inForce = earlier.policy.sites.map((site) => cutSeries(site.planned, step - earlier.from));
    const situation = situationOf(rest, now, { isSure, isAlone, inForce, beyond: afterPrices ?? planned.beyond });
    const fresh = control(solver, situation, wanted);
    return fresh && { policy: fresh.policy, from: step };
  };
}

function joined(earlier: readonly Numbers[], later: readonly Numbers[]): Numbers[] {
  return later.map((columns, site) =>
    Object.fromEntries(
      Object.entries(columns).map(([name, cells]) => [name, [...(earlier[site][name] ?? []), ...cells]]),
    ),
  );
}
