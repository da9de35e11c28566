/** Days in the set on which the policy is tried, so that the promise leaves it free on all of them. */

import { filled } from "../numbers.ts";
import type { Row } from "../policies/policy.ts";
import type { Plant } from "../site/plant.ts";
import type { Path } from "../site/uncertainty.ts";
import { FORECAST } from "../site/uncertainty.ts";
import type { Stand } from "./fallback.ts";
import type { Guard } from "./guard.ts";
import { leftSteps, NOTHING_SPENT } from "./spent.ts";

/** A day that was simulated, with a list for each site. */
export interface Probe {
  paths: Path[];
  rows: Row[][];
}

export interface Probed {
  /** Each of their steps is at its forecast or at a corner. The first is the forecast day. */
  days: Probe[];
  /** By site and step: every row that was met with. */
  tried: Row[][][];
  /** The highest that the guard came to. */
  bound: number;
}

export function probe(guard: Guard): Probed {
  const plants = guard.sites.map(({ plant }) => plant);
  const { steps } = plants[0];
  const start: Stand = { step: 0, states: plants.map(() => ({})), spent: plants.map(() => NOTHING_SPENT) };
  let bound = guard.bound(start);
  const tried = plants.map(() => steps.map((): Row[] => []));
  const take = (stand: Stand, kwOf: (site: number, id: string) => number | undefined, isCompared = false) => {
    const taken = guard.wanted(
      stand,
      plants.map((_, site) => (id: string) => kwOf(site, id)),
    );
    const own = guard.bound(taken.after, isCompared ? -Infinity : bound);
    // From a state that the fallback cannot recover from, the guard must bind whatever the promise.
    if (own < Infinity) bound = Math.max(bound, own);
    for (const [site, row] of taken.decision.rows.entries()) tried[site][stand.step].push(row);
    return { ...taken, bound: own };
  };
  const leftAt = ({ spent }: Stand): number[] => guard.sites.map((site, at) => leftSteps(site, spent[at]));
  /** Tries each choice of levels in each step, and goes on from the first or from the one with the highest bound. */
  const live = (choicesAt: (step: number) => number[][], isGreedy = false): Probe => {
    const day: Probe = { paths: plants.map(() => []), rows: plants.map(() => []) };
    for (let stand = start; stand.step < steps.length; ) {
      const [left, { step }] = [leftAt(stand), stand];
      const options = choicesAt(step).map((choice) => {
        const levels = choice.map((level, site) => (left[site] > 1 - 1e-6 ? level : FORECAST));
        const kwOf = (site: number, id: string) =>
          plants[site].levels[levels[site]][plants[site].series.findIndex((one) => one.id === id)]?.[step];
        return { levels, ...take(stand, kwOf, isGreedy) };
      });
      const { levels, decision, after } = options.reduce((one, other) =>
        isGreedy && other.bound > one.bound + guard.slack ? other : one,
      );
      for (const [site, level] of levels.entries()) {
        day.paths[site].push(level);
        day.rows[site].push(decision.rows[site]);
      }
      stand = after;
    }
    return day;
  };

  const [usual, pressures] = [filled(plants.length, FORECAST), pressuresOf(plants)];
  /** The highest net demand for as long as the budget lasts, at the day's start, middle and end. */
  const spells = (pressures.length > 0 ? [0, 0.5, 1] : []).map((share) => {
    const firsts = plants.map(({ budgetSteps }) => Math.round((steps.length - budgetSteps) * share));
    return live((step) => [pressures[0].map((level, site) => (step < firsts[site] ? FORECAST : level))]);
  });
  const all = (): number[][] => [usual, ...pressures];
  const days = [live(all), ...spells, ...(pressures.length > 0 ? [live(all, true)] : [])];
  return { days, tried, bound };
}

/** A level for each site: the highest net demand everywhere, and then the opposite corner. */
function pressuresOf(plants: readonly Plant[]): number[][] {
  const opposite = ({ levels, axes, tightest }: Plant): number =>
    levels.findLastIndex((level) => axes.every(([series]) => level[series] !== levels[tightest][series]));
  if (plants.every(({ budgetSteps }) => budgetSteps === 0)) return [];
  return [plants.map(({ tightest }) => tightest), plants.map(opposite)];
}
