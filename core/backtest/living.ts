import { stateAfter } from "../contracts/index.ts";
import { follow } from "../control/follow.ts";
import { DRAWN_COURSES, linksSteps, lookAhead } from "../control/look-ahead.ts";
import { firmOf } from "../control/replan.ts";
import type { Rule, SiteCourse } from "../control/rule.ts";
import { believed, extended, type Sight } from "../control/sight.ts";
import { cutProblem, cutSeries } from "../control/span.ts";
import { range, total } from "../numbers.ts";
import { MINUTE_MS } from "../series/zone.ts";
import { readingsOf } from "../simulate/ledger.ts";
import type { Numbers } from "../site/devices/device.ts";
import { plantOf } from "../site/plant.ts";
import { type Problem, siteOf } from "../site/problem.ts";
import { type SiteState, startFrom } from "../site/state.ts";
import { MovingBasis } from "../solver/basis.ts";
import type { Solver } from "../solver/program.ts";
import type { PastDay } from "./past.ts";

export interface Living {
  day: PastDay;
  /** The day, started from the states in which it really began. */
  problem: Problem;
  start: readonly SiteState[];
  /** The day-ahead plan's. */
  rule: Rule;
  came: readonly SiteCourse[];
  sight: Sight;
  isReplanned: boolean;
  isSure: boolean;
  isAlone: boolean;
}

/** A rule in force, which begins at step `from` of the day and covers `steps`. */
interface InForce {
  rule: Rule;
  from: number;
  steps: number;
}

/** Lives a day by the rule in force in each step. `expected` is the day as it was foreseen when the next was planned. */
export function liveSteps(
  solver: Solver,
  living: Living,
): { ran: Numbers[]; expected: Numbers[]; failedReplans: number } {
  const { day, problem, came } = living;
  const { steps, stepMinutes, times } = problem.market.horizon;
  const dayAhead: InForce = { rule: living.rule, from: 0, steps };
  const lastKnown = Math.floor((day.nextPlannedMs - Date.parse(times?.[0] ?? "")) / MINUTE_MS / stepMinutes);
  const planStep = Math.min(steps - 1, Math.max(0, lastKnown || 0));
  const every = (problem.market.intraday?.everyMinutes ?? 0) / stepMinutes;
  const replan = living.isReplanned ? replanner(solver, living, every) : undefined;
  let [inForce, states, failedReplans] = [dayAhead, living.start, 0];
  let [ran, expected]: Numbers[][] = [came.map(() => ({})), []];
  for (const step of range(steps)) {
    if (replan && step % every === 0) {
      const fresh = replan(step, ran, step <= planStep && planStep < step + every);
      inForce = fresh ?? dayAhead;
      failedReplans += Number(!fresh);
    }
    if (step === planStep) {
      const { rule, from } = inForce.from + inForce.steps >= steps ? inForce : dayAhead;
      expected = joined(ran, follow(rule, states, [], range(steps - from).slice(step - from)).ran);
    }
    const lived = follow(inForce.rule, states, cutSeries(came, inForce.from), [step - inForce.from]);
    [ran, states] = [joined(ran, lived.ran), lived.states];
  }
  return { ran, expected, failedReplans };
}

/** Replans from what has been lived. Only the look-ahead is solved: nothing is published, so no worst case is proven. */
function replanner(solver: Solver, { day, problem, rule, sight, isSure, isAlone }: Living, every: number) {
  const { steps, times } = problem.market.horizon;
  const plants = problem.microgrids.map((microgrid) => plantOf(siteOf(problem, microgrid)));
  const firms = rule.sites.map(({ plant, firm }) => firmOf(plant, firm));
  const isLinked = plants.some(linksSteps);
  const plannedKg = rule.sites.map(({ plant, firm, planned }) =>
    readingsOf(plant, firm, planned).map(({ emissionsKg }) => emissionsKg),
  );
  const basis = new MovingBasis();
  return (step: number, ran: readonly Numbers[], untilMidnight: boolean): InForce | null => {
    const decided = untilMidnight && isLinked ? steps - step : Math.min(every, steps - step);
    const rest = cutProblem(problem, step, isLinked ? steps : step + decided);
    rest.microgrids = rest.microgrids.map((microgrid, site) => {
      const state =
        step > 0 ? stateAfter(plants[site], ran[site], readingsOf(plants[site], firms[site], ran[site])) : {};
      // Where only the carbon bill links the steps, the rest of the day need not be modelled: it is taken as planned.
      const emittedKg = (state.emittedKg ?? 0) + (isLinked ? 0 : total(plannedKg[site].slice(step + decided)));
      return { ...startFrom(microgrid, { ...state, emittedKg }), firm: cutSeries(firms[site], step) };
    });
    const knownMs = Date.parse(times?.[step] ?? "");
    const now = { ...sight, knownMs, later: day.later?.[knownMs < day.nextPlannedMs ? "before" : "after"] ?? [] };
    const ahead = believed(isLinked ? extended(rest, now, decided) : rest, now, isSure ? 0 : DRAWN_COURSES);
    const heldKw = isAlone ? problem.tieLines.map(() => []) : undefined;
    basis.firstStep = step;
    const fresh = lookAhead(solver, {
      problem: ahead,
      basis: isLinked ? basis : undefined,
      heldKw,
      steps: decided,
      blindSteps: every,
      isSure,
      seed: sight.seed,
    });
    return fresh && { rule: fresh, from: step, steps: decided };
  };
}

function joined(earlier: readonly Numbers[], later: readonly Numbers[]): Numbers[] {
  return later.map((columns, site) =>
    Object.fromEntries(
      Object.entries(columns).map(([name, cells]) => [name, [...(earlier[site][name] ?? []), ...cells]]),
    ),
  );
}
