/** What the dispatch is told of a site's stores, once a look-ahead has scheduled them. */
import { formulateTable } from "../decide/model/formulation.ts";
import { tidy } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import { carrierColumn, type Plant, plantOf } from "../site/plant.ts";
import type { Microgrid } from "../site/problem.ts";
import { nameAmount } from "../site/wording.ts";
import { type Solver, withProgram } from "../solver/program.ts";
import { follow } from "./follow.ts";
import type { SiteRule } from "./rule.ts";

/**
 * Under `intraday` with something uncertain, stores keep to the look-ahead's schedule, since the dispatch cannot see
 * that they will be replanned. Otherwise they need only end the day as full as in it. The dispatch must withstand its
 * whole set with stores held, so where the grid and the units may not make up for that, they are asked for less.
 */
export function withStoresOf(solver: Solver, plant: Plant, site: SiteRule, seesAllLines: boolean): Microgrid {
  const { market, microgrid } = plant;
  const { planned } = site;
  if (!market.intraday && !microgrid.firm) return microgrid;
  const ending = (share: number): Microgrid => endingAs(plant, planned, share);
  if (plant.budgetSteps === 0 && !plant.hasPaths) return ending(1);

  const stores = plant.devices.filter(({ content }) => content);
  const fixed = Object.fromEntries(stores.map(({ id, own }) => [id, own(planned)]));
  const isFixed = market.intraday && seesAllLines && balancesFreely(plant, planned);
  const choices = [...(isFixed ? [{ ...ending(1), fixed }] : []), ...[1, 0.5, 0].map(ending)];
  if (holdsAtEveryLevel(plant, site)) return choices[0];
  return (
    choices.find((choice) => hasTable(solver, plantOf({ ...plant, microgrid: choice }), planned.importKw)) ?? ending(0)
  );
}

/** The microgrid whose stores must end with what they do in `planned`, or with a share of what that adds to `finalKwh`. */
function endingAs({ market, microgrid, devices }: Plant, planned: Numbers, share: number): Microgrid {
  const specs = microgrid.devices.map((spec, index) => {
    const { content } = devices[index];
    if (!content) return spec;
    // A hair under, so that rounding cannot put the target out of reach.
    const endKwh = Math.max(0, tidy((planned[`${spec.id}Kwh`].at(-1) ?? 0) - 1e-6));
    const dueKwh = Math.min(endKwh, content.finalKwh);
    return {
      ...spec,
      initialKwh: content.initialKwh,
      finalKwh: dueKwh + (market.intraday ? share * (endKwh - dueKwh) : 0),
    };
  });
  return { ...microgrid, devices: specs };
}

/** Whether stores can keep to their schedule at every corner of the set. It needs no solver, and mostly they can. */
function holdsAtEveryLevel(plant: Plant, site: SiteRule): boolean {
  const held = { sites: [{ ...site, worth: {} }], lines: [] };
  return plant.levels.every((level) => {
    const course = Object.fromEntries(plant.series.map(({ id }, index) => [id, level[index]]));
    const [ran] = follow(held, [], [course], plant.steps).ran;
    const isKept = (column: string): boolean =>
      ran[column].every((kw, step) => Math.abs(kw - site.planned[column][step]) < 1e-5);
    return plant.devices.every(({ id, content }) => !content || isKept(`${id}Kw`));
  });
}

/** With on/off states relaxed. */
function hasTable(solver: Solver, plant: Plant, importKw: number[]): boolean {
  const { model } = formulateTable({
    plants: [{ ...plant, market: { ...plant.market, worstCaseWeight: 1 } }],
    lines: [],
    importKw,
  });
  return withProgram(solver, model, (program) => program.relax() !== null);
}

/** Whether a schedule does without all that a day-ahead one may not use. */
function balancesFreely({ loads, devices, microgrid }: Plant, planned: Numbers): boolean {
  if (microgrid.firm) return true;
  const slacks = [...loads.keys()].flatMap((carrier) => [
    carrierColumn(carrier, "Unserved"),
    carrierColumn(carrier, "Surplus"),
  ]);
  const mustUse = devices.flatMap(({ id, lifted }) => (lifted?.planBelowForecast ? [`${id}CurtailedKw`] : []));
  return [...slacks, ...mustUse].every((column) => planned[column].every((kw) => kw === 0));
}

export function missedEnds({ microgrid, devices }: Plant, planned: Numbers): string[] {
  return devices.flatMap(({ id, content }) => {
    const endKwh = planned[`${id}Kwh`]?.at(-1) ?? 0;
    if (!content || endKwh >= content.finalKwh - 1e-3) return [];
    return `${microgrid.id}'s ${id} can reach only ${nameAmount(endKwh)} kWh by midnight, short of its finalKwh of ${nameAmount(content.finalKwh)}.`;
  });
}
