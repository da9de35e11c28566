/** What each step costs a group of sites in each scenario, by how much one store gains in it. */

import type { Position } from "../../contracts/contract.ts";
import { demandOf } from "../../contracts/index.ts";
import { floatsOf } from "../../floats.ts";
import { range, total } from "../../numbers.ts";
import type { Numbers, StoreLimits } from "../../site/devices/device.ts";
import { ELECTRIC } from "../../site/devices/device.ts";
import type { SiteDevice } from "../../site/devices/index.ts";
import { outputRange } from "../../site/devices/movement.ts";
import type { Mover, Plant } from "../../site/plant.ts";
import type { TieLine } from "../../site/problem.ts";
import type { Area } from "../areas.ts";
import type { SiteOffers } from "../balance/balance.ts";
import { balanceOf, carriersOf } from "../balance/balance.ts";
import {
  cappedAt,
  fixedAt,
  meterFlexibility,
  runningPrice,
  supplyFlexibility,
  unitFlexibility,
} from "../balance/flexibility.ts";
import type { Flexibility } from "../balance/merit-order.ts";
import { TOLERANCE_KW } from "../balance/merit-order.ts";
import type { Scenario, SiteScenario } from "../scenarios.ts";
import { BUY_SHIFT, SELL_SHIFT } from "../scenarios.ts";

/** Sites that respond together, over some steps. */
export interface Stretch {
  plants: Plant[];
  lines: { from: number; to: number; maxKw: number }[];
  positions: Position[];
  /** On/off states, flexible loads, and `importKw` over other lines, as far as they have been decided. */
  committed: Numbers[];
  scenarios: Scenario[];
}

/**
 * The corners of some convex costs, by the store's gain in content. Curve n runs from `starts[n]` until the next.
 * `meterKw` is of the site that has the demand charges, as the level that it takes them to.
 */
export interface Curves {
  starts: number[];
  gainKwh: Float64Array;
  cost: Float64Array;
  meterKw: Float64Array;
  /** For a store that is held under a demand charge: the same, should every uncertain supply fail. */
  bareKw?: Float64Array;
}

/** One store of a stretch. */
export interface Subject {
  site: number;
  /** Absent for a stand-in without content, with which a peak alone is valued. */
  store?: SiteDevice;
  limits: StoreLimits;
  peakSite?: number;
  /** Whether `limits` are those of several stores together. */
  isPool?: boolean;
}

/** What other stores give out, by scenario and step. */
export type Outputs = Map<SiteDevice, number[][]>;

/** One curve for each of the `sampled` scenarios. With `capKw`, the units do what they can to keep the meter within that. */
export function curvesAt(
  stretch: Stretch,
  subject: Subject,
  others: Outputs,
  step: number,
  sampled: readonly number[],
  capKw = Infinity,
): Curves {
  const { plants, scenarios } = stretch;
  const { limits, peakSite = subject.site } = subject;
  const hours = plants[0].stepHours;
  const sites = plants.map((_, site) => offersOf(stretch, site, step));
  const offsetKw = demandOf(plants[peakSite])?.offsetKw(step) ?? 0;
  const uncapped = sites[peakSite].meter;
  if (capKw < Infinity) sites[peakSite].meter = cappedAt(uncapped, plants[peakSite], step, capKw + offsetKw);
  const capPrice = (sites[peakSite].meter === uncapped ? undefined : sites[peakSite].meter.kinks.at(-1))?.rise ?? 0;
  const lines = stretch.lines.map(({ from, to, maxKw }) => ({ ...fixedAt(0), from, to, lowKw: -maxKw, highKw: maxKw }));
  // A store is a demand on its carrier, unless its output counts towards a shared limit too.
  const { devices, sharedLimits } = plants[subject.site];
  const place = subject.store ? devices.indexOf(subject.store) : -1;
  const driven = sharedLimits.some(({ perKw }) => perKw[place])
    ? { ...fixedAt(0), lowKw: -2 * limits.maxChargeKw - 1, highKw: 2 * limits.maxDischargeKw + 1 }
    : undefined;
  if (driven) sites[subject.site].devices[place] = driven;
  const { order, sites: places } = balanceOf(sites, lines, step, driven);
  const usualKw = floatsOf(order.demandKw);
  const rowOf = (site: number, carrier: string): number => places[site].row + carriersOf(plants[site]).indexOf(carrier);
  const row = driven
    ? places[subject.site].limits + sharedLimits.length
    : rowOf(subject.site, subject.store?.flows[0].of ?? ELECTRIC);
  const meter = places[peakSite].meter;

  const series = plants.flatMap((plant, site) =>
    plant.series.map(({ id, carrier, curtailment, outlook }) => {
      const offer = curtailment ? places[site].devices + plant.devices.findIndex((one) => one.id === id) : -1;
      return { site, id, offer, row: rowOf(site, carrier), forecastKw: outlook.forecast[step] };
    }),
  );
  const stores = plants.flatMap((plant, site) =>
    plant.devices.flatMap((device, at) => {
      const outputsKw = device === subject.store ? undefined : others.get(device);
      const shared = plant.sharedLimits.flatMap(({ perKw }, limit) => (perKw[at] ? places[site].limits + limit : []));
      return outputsKw ? [rowOf(site, device.flows[0].of), ...shared].map((own) => ({ outputsKw, row: own })) : [];
    }),
  );
  const repriced = range(plants.length).filter((site) =>
    scenarios.some((one) => one[site][BUY_SHIFT]?.[step] || one[site][SELL_SHIFT]?.[step]),
  );
  const see = (scenario: number): void => {
    for (let at = 0; at < usualKw.length; at++) order.demandKw[at] = usualKw[at];
    for (const { site, id, offer, row: own, forecastKw } of series) {
      const kw = scenarios[scenario][site][id][step];
      if (offer >= 0) order.setRange(offer, Math.min(0, kw), kw);
      else order.demandKw[own] += kw - forecastKw;
    }
    for (const { outputsKw, row: own } of stores) order.demandKw[own] -= outputsKw[scenario][step];
    for (const site of repriced)
      order.restate(places[site].meter, shifted(sites[site].meter, scenarios[scenario][site], step));
  };

  const starts = [0];
  const [gainKwh, cost, meterKw, bareKw]: number[][] = [[], [], [], []];
  const isExposed = subject.store && !limits.responds && subject.peakSite !== undefined;
  const supplies = isExposed ? series.filter(({ offer }) => offer >= 0) : [];
  const readMeter = (): void => {
    const kw = order.kw[meter] - offsetKw;
    meterKw.push(kw);
    if (supplies.length > 0) bareKw.push(supplies.reduce((sum, { offer }) => sum + order.kw[offer], kw));
  };
  /** Raises the store's draw by so much, with a corner wherever the price changes. */
  const extend = (kw: number, gainPerKw: number, wearPrice: number): void => {
    for (let leftKw = kw; leftKw > TOLERANCE_KW; ) {
      const stretchKw = order.sweep(row, leftKw);
      const last = cost.length - 1;
      const overKw = Math.max(0, order.kw[meter] - offsetKw - capKw) - Math.max(0, meterKw[last] - capKw);
      gainKwh.push(gainKwh[last] + stretchKw * gainPerKw);
      cost.push(cost[last] + (stretchKw * (order.prices[row] - wearPrice) - overKw * capPrice) * hours);
      readMeter();
      leftKw -= stretchKw;
    }
  };
  for (let curve = 0; curve < sampled.length; curve++) {
    see(sampled[curve]);
    order.demandKw[row] -= limits.maxDischargeKw;
    order.solve();
    // Curves under different caps are compared, so they need their true level.
    let level = -capPrice * Math.max(0, order.kw[meter] - offsetKw - capKw);
    for (let offer = 0; capKw < Infinity && offer < order.kw.length; offer++) level += order.costOf(offer);
    gainKwh.push((-limits.maxDischargeKw * hours) / limits.dischargeEfficiency);
    cost.push(level * hours);
    readMeter();
    extend(limits.maxDischargeKw, hours / limits.dischargeEfficiency, limits.wearPrice);
    gainKwh[gainKwh.length - 1] = 0;
    extend(limits.maxChargeKw, hours * limits.chargeEfficiency, 0);
    starts[curve + 1] = cost.length;
  }
  return {
    starts,
    gainKwh: floatsOf(gainKwh),
    cost: floatsOf(cost),
    meterKw: floatsOf(meterKw),
    bareKw: supplies.length > 0 ? floatsOf(bareKw) : undefined,
  };
}

/** A site at its forecast with every store idle. Units whose states are not yet decided are relaxed. */
function offersOf({ plants, lines, positions, committed }: Stretch, site: number, step: number): SiteOffers {
  const [plant, position] = [plants[site], positions[site]];
  const decided = (column: string): number | undefined => committed[site][column]?.[step];
  const on = plant.devices.map(({ id, movement }) =>
    !movement?.isSwitched
      ? 1
      : movement.maxKw[step] < Math.max(movement.minKw, TOLERANCE_KW)
        ? 0
        : (decided(`${id}On`) ?? null),
  );
  let demandKw = plant.loads.get(ELECTRIC)?.[step] ?? 0;
  const devices = plant.devices.map((device, index): Flexibility => {
    const { id, movement, availableKw, usualKw } = device;
    demandKw -= availableKw?.[step] ?? 0;
    if (availableKw) return supplyFlexibility(device, step, availableKw[step]);
    if (!movement) return fixedAt(usualKw ? (decided(`${id}Kw`) ?? usualKw[step]) : 0);
    if (on[index] !== null)
      return unitFlexibility(plant, device as Mover, step, on[index] ? outputRange(movement, step) : [0, 0], position);
    const highKw = movement.maxKw[step];
    return { lowKw: 0, highKw, price: runningPrice(plant, device, step, position.kgPrice, 1 / highKw), kinks: [] };
  });
  const meter = meterFlexibility(plant, step, position, demandKw < 0 ? "sell" : "buy");
  const importKw = decided("importKw");
  if (importKw === undefined && !plants.some(({ hasGrid }) => hasGrid)) {
    // What feeds sites without a grid, before any flow is agreed, is taken to cost what the market asks.
    meter.highKw =
      plant.importLimitKw - total(lines.map(({ from, to, maxKw }) => (from === site || to === site ? maxKw : 0)));
    meter.lowKw = -meter.highKw;
  }
  const loadsKw = carriersOf(plant).map((carrier) => plant.loads.get(carrier)?.[step] ?? 0);
  return { plant, devices, on, meter, importKw: importKw ?? 0, loadsKw };
}

function shifted(meter: Flexibility, scenario: SiteScenario, step: number): Flexibility {
  const [buy, sell] = [scenario[BUY_SHIFT][step], scenario[SELL_SHIFT][step]];
  const spread = total(meter.kinks.map(({ atKw, rise }) => (atKw === 0 ? rise : 0)));
  const kinks = [...meter.kinks.filter(({ atKw }) => atKw !== 0), { atKw: 0, rise: spread + buy - sell }];
  return { ...meter, price: meter.price + sell, kinks };
}

/** One area of a group, whose lists follow all of its sites and lines. */
export function stretchOf(
  { sites, lines }: Area,
  group: Omit<Stretch, "lines"> & { lines: readonly TieLine[] },
): Stretch {
  return {
    plants: sites.map((site) => group.plants[site]),
    lines: lines.map(({ line, from, to }) => ({ from, to, maxKw: group.lines[line].maxKw })),
    positions: sites.map((site) => group.positions[site]),
    committed: sites.map((site) => group.committed[site] ?? {}),
    scenarios: group.scenarios.map((scenario) => sites.map((site) => scenario[site])),
  };
}
