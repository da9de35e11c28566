/** Perfect foresight: one model of the whole period, whose cost no way of running the plant can beat. */

import { cutSeries, joinProblems } from "../decide/window.ts";
import { total } from "../numbers.ts";
import type { EndValues } from "../simulate/end-values.ts";
import { valueLeft } from "../simulate/end-values.ts";
import { billOf } from "../simulate/ledger.ts";
import { plantOf } from "../site/plant.ts";
import type { Problem } from "../site/problem.ts";
import { sitesOf } from "../site/problem.ts";
import type { SiteState } from "../site/state.ts";
import type { Solver } from "../solver/program.ts";
import { withFreeEnds } from "../yardstick/run.ts";
import type { Hindsight } from "./hindsight.ts";
import { inHindsight } from "./hindsight.ts";
import type { PastDay } from "./past.ts";
import { atActualPrices, cameOn, endValuesAfter } from "./past.ts";
import { startedFrom, stateTomorrow } from "./states.ts";
import { certain, heldStill } from "./ways.ts";

/** One day of that period. Each list follows the microgrids. */
export interface Foreseen extends Hindsight {
  /** On the last day: by how much another way of ending would have been better, with what is left at its value. */
  spare?: number;
}

/** A model holds about this many steps of one site. A longer period is cut at the ends of months. */
const MOST_SITE_STEPS = 6000;
/** Such a part sees this far into the next, so that it leaves its stores as full as is worth while. */
const OVERLAP_DAYS = 7;

/** One entry for each day. It makes the least bill, and `spare` makes it a bound once what is left counts too. */
export function foresee(
  solver: Solver,
  days: readonly PastDay[],
  start: readonly SiteState[],
  isAlone: boolean,
): Foreseen[] {
  const known = days.map((day) => knownOn(day, isAlone));
  const foreseen: Foreseen[] = [];
  let states = start;
  while (foreseen.length < days.length) {
    const rest = known.slice(foreseen.length);
    const count = daysAtOnce(rest);
    const problem = joinProblems(startedFrom(rest[0], states), rest.slice(1, count + OVERLAP_DAYS));
    const best = inHindsight(solver, problem, {});
    let from = 0;
    for (const day of rest.slice(0, count)) {
      const own = cutSeries(best, from, from + day.market.horizon.steps);
      const plants = sitesOf(startedFrom(day, states)).map(plantOf);
      states = plants.map((plant, site) => stateTomorrow(plant, own.firms[site], own.ran[site]));
      from += day.market.horizon.steps;
      foreseen.push(own);
    }
    if (count === rest.length) foreseen[days.length - 1].spare = spareOf(solver, problem, best, endValuesAfter(days));
  }
  return foreseen;
}

/** The day as it came. A carbon price that is not paid is no part of the bill. */
function knownOn(day: PastDay, isAlone: boolean): Problem {
  const known = heldStill(certain(atActualPrices(day, withFreeEnds(day.problem)), cameOn(day, day.problem)));
  const { market, tieLines } = known;
  const carbon = market.carbon.paid === false ? { ...market.carbon, price: 0 } : market.carbon;
  return { ...known, market: { ...market, carbon }, tieLines: isAlone ? [] : tieLines };
}

function spareOf(solver: Solver, problem: Problem, cheapest: Hindsight, values: EndValues): number {
  if (Object.keys(values).length === 0) return 0;
  // The model prices all that a load owes as its first kWh, which is the cheapest.
  const bound = { ...values };
  for (const { id, devices } of problem.microgrids)
    for (const spec of devices)
      if ("needs" in spec) bound[`${id}.${spec.id}`] &&= values[`${id}.${spec.id}`].slice(0, 1);
  const plants = sitesOf(problem).map(plantOf);
  const netCost = ({ firms, ran }: Hindsight, own: EndValues): number =>
    total(plants.map((plant, site) => billOf(plant, firms[site], ran[site]).cost - valueLeft(plant, own, ran[site])));
  return Math.max(0, netCost(cheapest, values) - netCost(inHindsight(solver, problem, bound), bound));
}

function daysAtOnce(days: readonly Problem[]): number {
  const most = MOST_SITE_STEPS / days[0].microgrids.length / days[0].market.horizon.steps;
  const monthOf = (day: number): string | undefined => days[day]?.market.horizon.day?.slice(0, 7);
  const ends = days.flatMap((_, day) => (day + 1 < days.length && monthOf(day) === monthOf(day + 1) ? [] : day + 1));
  const count = ends.findLast((end) => end <= most) ?? ends[0];
  return count + OVERLAP_DAYS >= days.length ? days.length : count;
}
