/** The values of a whole group, and what they tell a model that ends where they begin. */

import type { Tier } from "../contracts/bill.ts";
import { demandOf } from "../contracts/index.ts";
import { keyOf, respondingAreas } from "../decide/values/beyond.ts";
import type { CostToGo } from "../decide/values/cost-to-go.ts";
import { costAt, marginalValues } from "../decide/values/cost-to-go.ts";
import { stretchOf } from "../decide/values/curves.ts";
import type { Learning, Valuation } from "../decide/values/learn.ts";
import { learnValues } from "../decide/values/learn.ts";
import { filled, tidy } from "../numbers.ts";
import type { MarginalValue, Numbers } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import type { LineFlow, Microgrid, Problem, TieLine } from "../site/problem.ts";

/** What has been learnt of one store, with its site's place in the group and the plants of its area. */
export interface Valued extends Valuation {
  key: string;
  site: number;
  peakSite?: number;
  plants: Plant[];
}

/** At a tie, a model should not buy for the sake of what lies beyond it. */
const SHADE = 1e-4;

export function valueGroup(
  problem: Problem,
  group: Parameters<typeof stretchOf>[1],
  terminalOf: (key: string) => CostToGo | undefined,
  learning: Omit<Learning, "terminalOf">,
): Valued[] {
  return respondingAreas(problem).flatMap((area) => {
    const stretch = stretchOf(area, group);
    const { plants } = stretch;
    return learnValues(stretch, { ...learning, terminalOf: (subject) => terminalOf(keyOf(plants, subject)) }).map(
      (one) => {
        const { site, peakSite = -1 } = one.subject;
        return {
          ...one,
          plants,
          key: keyOf(plants, one.subject),
          site: area.sites[site],
          peakSite: area.sites[peakSite],
        };
      },
    );
  });
}

/** The microgrid with the value of what its stores hold after so many steps and, if asked, of its peak by then. */
export function withEndValues(
  microgrid: Microgrid,
  site: number,
  valued: readonly Valued[],
  steps: number,
  valuesPeak = false,
): Microgrid {
  const stores = valued.flatMap(({ site: own, subject: { store, peakSite }, before, plants }) => {
    const demand = peakSite === undefined ? undefined : demandOf(plants[peakSite]);
    const soFarKw = demand && !demand.periodEnds.some((end) => end < steps) ? demand.soFarKw : 0;
    return own === site && store ? [[store.id, { endValues: endValuesOf(before[steps], soFarKw) }]] : [];
  });
  const lead = valuesPeak ? valued.find(({ peakSite }) => peakSite === site) : undefined;
  const demand = lead && demandOf(lead.plants[lead.subject.peakSite ?? 0]);
  const ending = lead && !demand?.periodEnds.includes(steps - 1) && demand?.endTiers(tiersOf(lead.before[steps]));
  const peakCharges = ending && microgrid.grid.peakCharges?.map((own, at) => ({ ...own, endTiers: ending[at] }));
  return {
    ...microgrid,
    ...(stores.length > 0 && { beyond: Object.fromEntries(stores) }),
    ...(peakCharges && { grid: { ...microgrid.grid, peakCharges } }),
  };
}

function endValuesOf(table: CostToGo, soFarKw: number): MarginalValue[] {
  return [...marginalValues(table, soFarKw)]
    .map((price, cell) => ({
      fromKwh: cell && table.kwh[cell],
      price: Number((price - SHADE * Math.abs(price)).toPrecision(6)),
    }))
    .map(({ fromKwh, price }) => ({ fromKwh, price: tidy(price) }))
    .filter(({ price }, cell, all) => price !== all[cell - 1]?.price);
}

/** The cost of a peak with the store half full, as lines: nothing up to the first level, and the full price at last. */
function tiersOf(table: CostToGo): Tier[] {
  const { kwh, peakKw, peakPrice } = table;
  const costs = peakKw.map((kw) => costAt(table, kwh[kwh.length >> 1], kw));
  const lines = Array.from(peakKw, (kw, level) => {
    const price = level + 1 < peakKw.length ? (costs[level + 1] - costs[level]) / (peakKw[level + 1] - kw) : peakPrice;
    return { price, offset: costs[level] - costs[0] - price * kw };
  });
  return [{ price: 0, offset: 0 }, ...lines];
}

/** A site's net import over the lines that have a flow. */
export function importOver(
  id: string,
  lines: readonly TieLine[],
  flowsKw: readonly (readonly number[] | undefined)[],
  steps: number,
): number[] {
  const importKw = filled(steps, 0);
  lines.forEach(({ from, to }, line) => {
    const sign = Number(to === id) - Number(from === id);
    for (let step = 0; sign !== 0 && step < steps; step++) importKw[step] += sign * (flowsKw[line]?.[step] ?? 0);
  });
  return importKw;
}

/** Each site's columns with `importKw` over just those lines that its values take as held. */
export function withHeldImports(
  plants: readonly Plant[],
  columns: readonly Numbers[],
  lines: readonly LineFlow[],
): Numbers[] {
  const microgrids = plants.map(({ microgrid }) => microgrid);
  const inner = new Set(
    respondingAreas({ microgrids, tieLines: lines }).flatMap((area) => area.lines.map(({ line }) => line)),
  );
  const flowsKw = lines.map(({ kw }, line) => (inner.has(line) ? undefined : kw));
  return microgrids.map(({ id }, site) => ({
    ...columns[site],
    importKw: importOver(id, lines, flowsKw, columns[site].importKw.length),
  }));
}
