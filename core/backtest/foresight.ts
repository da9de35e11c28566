/** Perfect foresight over a whole period. One linear model finds how each day should end; each is then planned exactly. */

import { metered } from "../contracts/bill.ts";
import { chargesOf, stateAfter } from "../contracts/index.ts";
import { openEnded } from "../decide/knowledge.ts";
import { lookAhead } from "../decide/look-ahead.ts";
import { cutSeries, joinProblems } from "../decide/window.ts";
import { tidy } from "../numbers.ts";
import { overMidnight } from "../plan/carry-over.ts";
import { readingsOf } from "../simulate/ledger.ts";
import { storeLimits } from "../site/devices/store.ts";
import { plantOf } from "../site/plant.ts";
import type { Microgrid, Problem } from "../site/problem.ts";
import { sitesOf } from "../site/problem.ts";
import { hasLastingPeak, isLonePeak, type SiteState, startFrom } from "../site/state.ts";
import type { Solver } from "../solver/program.ts";
import { atActualPrices, cameOn, type PastDay } from "./past.ts";
import { certain, heldStill } from "./ways.ts";

/** For each microgrid on one day: what its stores hold at midnight, and the peak that each charge's period comes to. */
export type Foreseen = { finalKwh: Record<string, number>; peaksKw: number[] }[];

/** A model holds about this many steps of one site. A longer period is cut at the ends of months. */
const MOST_SITE_STEPS = 6000;
/** Such a part sees this far into the next, so that it leaves its stores as full as is worth while. */
const OVERLAP_DAYS = 7;

/** One entry for each day; null where nothing links the days, or where the period as a whole has no schedule. */
export function foresee(solver: Solver, days: readonly PastDay[], isAlone: boolean): (Foreseen | null)[] {
  if (!days[0].problem.microgrids.some(linksDays)) return days.map(() => null);
  const known = days.map((day) =>
    heldStill(certain(atActualPrices(day, openEnded(day.problem)), cameOn(day, day.problem))),
  );
  const foreseen: (Foreseen | null)[] = [];
  let states: SiteState[] = [];
  while (foreseen.length < days.length) {
    const [first, ...rest] = known.slice(foreseen.length);
    const count = daysAtOnce([first, ...rest]);
    const started = {
      ...first,
      microgrids: first.microgrids.map((microgrid, site) => startFrom(microgrid, states[site] ?? {})),
    };
    const problem = joinProblems(started, rest.slice(0, count - 1 + OVERLAP_DAYS));
    const plants = sitesOf(problem).map(plantOf);
    const asked = { problem: isAlone ? { ...problem, tieLines: [] } : problem, blindSteps: 0, wholeSteps: 0 };
    const sites = lookAhead(solver, asked)?.columns.map((planned, site) => ({ plant: plants[site], planned }));
    const readings = sites?.map(({ plant, planned }) => readingsOf(plant, {}, planned)) ?? [];
    let end = 0;
    for (const { market } of [first, ...rest].slice(0, count)) {
      end += market.horizon.steps;
      const ofDay = sites?.map(({ plant, planned }, site) => {
        const stores = plant.devices.filter(({ content }) => content);
        const peaksKw = chargesOf(plant).map(({ bills, periodEnds }) => {
          const [from, to] = [
            periodEnds.findLast((last) => last < end - 1),
            periodEnds.find((last) => last >= end - 1),
          ];
          const bill = bills.find(
            ({ windows: [{ steps }] }) => !(steps[0] <= (from ?? -1) || steps[0] > (to ?? Infinity)),
          );
          return bill ? tidy(Math.max(0, metered(bill, readings[site]))) : 0;
        });
        const finalKwh = Object.fromEntries(stores.map(({ id }) => [id, planned[`${id}Kwh`][end - 1]]));
        return { finalKwh, peaksKw };
      });
      foreseen.push(ofDay ?? null);
    }
    const [today, tomorrow] = [-1, 0].map((shift) => known[foreseen.length + shift]?.market.horizon.day ?? null);
    states = (sites ?? []).map(({ plant, planned }, site) => {
      const { devices, registers } = stateAfter(plant, cutSeries(planned, 0, end), readings[site].slice(0, end));
      const peakKw = isLonePeak(plant.microgrid.grid) ? foreseen.at(-1)?.[site].peaksKw[0] : undefined;
      return overMidnight({ devices, registers, peakKw }, plant.microgrid, today, tomorrow);
    });
  }
  return foreseen;
}

/** One day of that period: it must end as foreseen, and may use the period's peak for nothing. */
export function withForesight(problem: Problem, foreseen: Foreseen): Problem {
  const microgrids = problem.microgrids.map((microgrid, site) => {
    const { finalKwh, peaksKw } = foreseen[site];
    const devices = microgrid.devices.map((spec) =>
      "capacityKwh" in spec && Object.hasOwn(finalKwh, spec.id)
        ? {
            ...spec,
            initialKwh: storeLimits(spec).initialKwh,
            finalKwh: Math.max(0, finalKwh[spec.id] - 1e-6),
          }
        : spec,
    );
    const peakCharges = microgrid.grid.peakCharges?.map((own, at) => ({
      ...own,
      soFarKw: Math.max(peaksKw[at], own.soFarKw),
    }));
    return { ...microgrid, devices, grid: { ...microgrid.grid, peakCharges } };
  });
  return { ...problem, microgrids };
}

function daysAtOnce(days: readonly Problem[]): number {
  const most = MOST_SITE_STEPS / days[0].microgrids.length / days[0].market.horizon.steps;
  const monthOf = (day: number): string | undefined => days[day]?.market.horizon.day?.slice(0, 7);
  const ends = days.flatMap((_, day) => (monthOf(day) === monthOf(day + 1) ? [] : day + 1));
  return ends.findLast((count) => count <= most) ?? ends[0];
}

function linksDays(microgrid: Microgrid): boolean {
  return hasLastingPeak(microgrid) || microgrid.devices.some((spec) => "capacityKwh" in spec);
}
