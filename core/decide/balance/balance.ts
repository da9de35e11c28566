/** One step of some linked sites as a merit order: a balance for each site and carrier, and an offer for each part. */

import { GAS } from "../../site/devices/device.ts";
import type { Plant } from "../../site/plant.ts";
import type { Flexibility, Offer } from "./merit-order.ts";
import { MeritOrder } from "./merit-order.ts";

/** What a site offers in one step. */
export interface SiteOffers {
  plant: Plant;
  /** These follow the plant's devices. */
  devices: Flexibility[];
  /** 1 or 0; or null for a unit that is on for whatever share of the step its output needs. */
  on: (number | null)[];
  meter: Flexibility;
  /** Over lines that are held. */
  importKw: number;
  /** By carrier, in the order of `carriersOf`. */
  loadsKw: number[];
}

/** A line between two of the sites, by their places. */
export interface LineOffer extends Flexibility {
  from: number;
  to: number;
}

/** Where a site's balances and offers begin. Its devices come first, then the meter, then two slacks a carrier and a shared limit. */
export interface Places {
  row: number;
  devices: number;
  meter: number;
  /** The row of its first shared limit. */
  limits: number;
}

export interface Balance {
  order: MeritOrder;
  sites: Places[];
  /** The first line's offer. */
  lines: number;
}

/** A shortfall beyond the load, or a breach of a shared limit, comes last of all. */
const BEYOND_LOAD = 100;

/** Electricity comes first. A limit on gas makes that one more carrier to balance. */
export function carriersOf({ loads, microgrid }: Plant): string[] {
  return [...loads.keys(), ...(microgrid.gasMaxM3PerHour === undefined ? [] : [GAS])];
}

/** The offer `driven` gets a row after its site's limits, whose demand is what its device draws. */
export function balanceOf(
  sites: readonly SiteOffers[],
  lines: readonly LineOffer[],
  step: number,
  driven?: Flexibility,
): Balance {
  const offers: Offer[] = [];
  const demandsKw: number[] = [];
  const add = ({ lowKw, highKw, price, kinks }: Flexibility, flows: Offer["flows"]): number =>
    offers.push({ lowKw, highKw, price, kinks, flows }) - 1;

  const places = sites.map(({ plant, devices, on, meter, importKw, loadsKw }): Places => {
    const [row, first, carriers] = [demandsKw.length, offers.length, carriersOf(plant)];
    const sheddableKw = [...loadsKw];
    const limits = demandsKw.push(...loadsKw);
    for (const _ of plant.sharedLimits) demandsKw.push(0);
    demandsKw[row] -= importKw;
    plant.devices.forEach(({ flows, isLoad }, index) => {
      const [offer, state, own]: [Flexibility, number | null, Offer["flows"]] = [devices[index], on[index], []];
      for (const { of, perKw, whileOnKw = 0 } of flows) {
        const carrier = carriers.indexOf(of);
        if (carrier < 0) continue;
        own.push({ row: row + carrier, perKw: perKw[step] + (state === null ? whileOnKw / offer.highKw : 0) });
        demandsKw[row + carrier] -= whileOnKw * (state ?? 0);
        if (isLoad) sheddableKw[carrier] += offer.highKw;
      }
      plant.sharedLimits.forEach(({ perKw }, limit) => {
        if (perKw[index]) own.push({ row: limits + limit, perKw: perKw[index][step] });
      });
      if (offer === driven) own.push({ row: demandsKw.push(0) - 1, perKw: -1 });
      add(offer, own);
    });
    const meterFlows = [{ row, perKw: 1 }];
    plant.sharedLimits.forEach(({ hasMeter }, limit) => {
      if (hasMeter) meterFlows.push({ row: limits + limit, perKw: 1 });
    });
    const metered = add(meter, meterFlows);
    const price = plant.tariff.unserved;
    carriers.forEach((carrier, index) => {
      const gasKw = (plant.microgrid.gasMaxM3PerHour ?? 0) * plant.market.gasKwhPerM3;
      const kinks = [{ atKw: carrier === GAS ? gasKw : sheddableKw[index], rise: BEYOND_LOAD * price }];
      add({ lowKw: 0, highKw: Infinity, price: carrier === GAS ? 0 : price, kinks }, [{ row: row + index, perKw: 1 }]);
      add({ lowKw: 0, highKw: Infinity, price, kinks: [] }, [{ row: row + index, perKw: -1 }]);
    });
    plant.sharedLimits.forEach(({ lowKw, highKw }, limit) => {
      for (const [perKw, atKw] of [
        [1, -lowKw(loadsKw[0])],
        [-1, highKw],
      ]) {
        const kinks = [{ atKw, rise: BEYOND_LOAD * price }];
        add({ lowKw: 0, highKw: Infinity, price: 0, kinks }, [{ row: limits + limit, perKw }]);
      }
    });
    return { row, devices: first, meter: metered, limits };
  });

  const firstLine = offers.length;
  for (const line of lines) {
    add(line, [
      { row: places[line.from].row, perKw: -1 },
      { row: places[line.to].row, perKw: 1 },
    ]);
  }
  const order = new MeritOrder(demandsKw.length, offers);
  order.demandKw.set(demandsKw);
  return { order, sites: places, lines: firstLine };
}

/** What a solved balance leaves unserved of a site's carrier, and what nothing can take of it. */
export function slacksOf(
  { order }: Balance,
  { meter }: Places,
  carrier: number,
): { unservedKw: number; surplusKw: number } {
  return { unservedKw: order.kw[meter + 1 + 2 * carrier], surplusKw: order.kw[meter + 2 + 2 * carrier] };
}
