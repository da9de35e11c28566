/** A logged day again under simple rules: on the same load and sun, and with the same devices out of service. */
import { runsOf } from "../contracts/bill.ts";
import { stateAfter } from "../contracts/index.ts";
import type { Scenario, SiteScenario } from "../decide/scenarios.ts";
import { cutProblem, cutSeries, joinSeries } from "../decide/window.ts";
import type { DaySite } from "../live/logged-day.ts";
import { suppliedKw } from "../live/rows.ts";
import { range } from "../numbers.ts";
import { readingsOf } from "../simulate/ledger.ts";
import { carrierColumn, type Plant, plantsOf } from "../site/plant.ts";
import { loadSeries, type Problem } from "../site/problem.ts";
import { startFrom } from "../site/state.ts";
import { type Rules, underRules } from "../yardstick/run.ts";
import type { Ran } from "./account.ts";

/** Each load is what the site's powers add up to, so that a load which the case leaves out is no saving and no loss. */
export function cameIn(plant: Plant, { ran }: DaySite): SiteScenario {
  const loads = [...plant.loads.keys()].map((carrier) => [
    loadSeries(carrier),
    ran[carrierColumn(carrier, "Unserved")].map(
      (kw, step) => kw + suppliedKw(plant, carrier, step, (column) => ran[column]?.[step] ?? 0),
    ),
  ]);
  const supplies = plant.devices
    .filter(({ supply }) => supply)
    .map(({ id }) => [id, ran[`${id}Kw`].map((kw, step) => kw + ran[`${id}CurtailedKw`][step])]);
  return Object.fromEntries([...loads, ...supplies]);
}

/** `problem` starts from the rules' own states. `lastKw` is what came in the step before the day. */
export function simpleDay(
  problem: Problem,
  sites: readonly DaySite[],
  came: Scenario,
  rules: Rules,
  lastKw?: Record<string, number>[],
): Ran[] {
  const plants = plantsOf(problem);
  let simulated: Omit<Ran, "partsKw">[] = [];
  for (const run of runsOf(range(sites[0].out.length), (step) => JSON.stringify(sites.map(({ out }) => out[step])))) {
    const [from] = run;
    const rest = cutProblem(problem, from);
    const microgrids = rest.microgrids.map((microgrid, site) => {
      const { ran, firm } = simulated[site] ?? {};
      const state = ran ? stateAfter(plants[site], ran, readingsOf(plants[site], firm, ran)) : {};
      const devices = microgrid.devices.map(({ id }) => [
        id,
        { ...state.devices?.[id], available: !sites[site].out[from].includes(id) },
      ]);
      return startFrom(microgrid, { ...state, devices: Object.fromEntries(devices) });
    });
    const { firms, run: live } = underRules({ ...rest, microgrids }, rules);
    const { ran } = live(cutSeries(came, from), from > 0 ? cameAt(came, from - 1) : lastKw);
    const added = ran.map((own, site) => cutSeries({ ran: own, firm: firms[site] }, 0, run.length));
    simulated = from > 0 ? joinSeries(simulated, added) : added;
  }
  // The meter swings within a step under any controller.
  return simulated.map((own, site) => {
    const shiftKw = (step: number): number => own.ran.gridKw[step] - sites[site].ran.gridKw[step];
    const partsKw = sites[site].partsKw.map((parts, step) =>
      parts?.map((kw) => (kw === null ? kw : kw + shiftKw(step))),
    );
    return { ...own, partsKw };
  });
}

/** A negative step counts from the end. */
export function cameAt(came: Scenario, step: number): Record<string, number>[] {
  return came.map((site) => Object.fromEntries(Object.entries(site).map(([id, kw]) => [id, kw.at(step) ?? 0])));
}
