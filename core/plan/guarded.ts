/** A plan's policy under its guards: what `step` does. */

import { Guard } from "../guard/guard.ts";
import type { Part } from "../guard/parts.ts";
import { partOf } from "../guard/parts.ts";
import type { Spent } from "../guard/spent.ts";
import { NOTHING_SPENT, unguarded } from "../guard/spent.ts";
import { total } from "../numbers.ts";
import { place } from "../policies/area.ts";
import type { Decision, Observation, Policy } from "../policies/policy.ts";
import type { Plan } from "./plan.ts";
import { localPlans } from "./plan.ts";
import { policyOf, tablesOf } from "./policy.ts";

const known = new WeakMap<Plan, { guard: Guard; promise: number }[]>();

/** The lists follow the plan's local microgrids. Where earlier steps are not accounted for, there is no promise to keep. */
export function decideGuarded(
  plan: Plan,
  observations: readonly Observation[],
  step: number,
  before: readonly (Spent | undefined)[],
): Decision & { spent: (Spent | undefined)[] } {
  const policy = policyOf(plan);
  const whole = { rows: [], flowsKw: policy.lines.map(({ kw }) => kw[step]), spent: [] as Spent[] };
  guardsOf(plan).forEach(({ guard, promise }, index) => {
    const area = policy.areas[index];
    const spent = area.sites.map((site) => (step === 0 ? NOTHING_SPENT : before[site]));
    if (guard.parts.length === 0 || !spent.every((own): own is Spent => own?.readings.length === step)) {
      place(whole, area, policy.decideIn(index, observations, step));
      return;
    }
    const stand = { step, states: area.sites.map((site) => observations[site].state), spent };
    const measured = area.sites.map((site) => observations[site].measured);
    const { decision, after } = guard.step(stand, measured, promise);
    place(whole, area, decision);
    for (const [at, site] of area.sites.entries()) whole.spent[site] = after.spent[at];
  });
  return whole;
}

/** The same for one run through the plan's steps in their order. It keeps what has been spent itself. */
export function guardedRun(plan: Plan): Policy {
  let spent: (Spent | undefined)[] = [];
  return {
    plants: policyOf(plan).plants,
    decide(observations, step) {
      const decision = decideGuarded(plan, observations, step, spent);
      ({ spent } = decision);
      return decision;
    },
  };
}

function guardsOf(plan: Plan) {
  const guards = known.get(plan) ?? makeGuards(plan);
  known.set(plan, guards);
  return guards;
}

function makeGuards(plan: Plan) {
  const [policy, tables, parts] = [policyOf(plan), tablesOf(plan), localPlans(plan)];
  return policy.areas.map(({ sites }, index) => {
    const guarded = { policy, index, tables };
    const ids = new Set(sites.map((site) => parts[site].id));
    const terms = plan.control?.fallbacks?.filter(({ microgrids }) => ids.has(microgrids[0])) ?? [];
    return {
      guard: new Guard(
        guarded,
        terms.map((own) => partOf(guarded, own) as Part),
      ),
      promise: total(
        sites.map((site) => {
          const { worstCaseCost, worstDay } = parts[site];
          return worstCaseCost - (worstDay ? unguarded(policy.sites[site], worstDay) : 0);
        }),
      ),
    };
  });
}
