/** What the parts of a site can do within a step, and at what price. Training and live control offer the same. */

import type { Position } from "../../contracts/contract.ts";
import { meterRange } from "../../contracts/energy.ts";
import { contractsOf, demandOf } from "../../contracts/index.ts";
import type { SiteDevice } from "../../site/devices/index.ts";
import { LEAST_REGULATION_PRICE } from "../../site/devices/unit.ts";
import type { Mover, Plant } from "../../site/plant.ts";
import type { Flexibility } from "./merit-order.ts";

/** Where prices tie, a surplus is sold before it is curtailed. */
const CURTAILING_LAST = 1e-9;

export function fixedAt(kw: number): Flexibility {
  return { lowKw: kw, highKw: kw, price: 0, kinks: [] };
}

/** A unit moves at the price of its fuel, carbon and running, and pays for regulation away from its firm output. */
export function unitFlexibility(
  plant: Plant,
  unit: Mover,
  step: number,
  [lowKw, highKw]: readonly number[],
  { firm, kgPrice }: Position,
): Flexibility {
  const offer = { lowKw, highKw, price: runningPrice(plant, unit, step, kgPrice), kinks: [] };
  const [firmKw, { regulationPrice }] = [firm[`${unit.id}Kw`]?.[step], unit.movement];
  return firmKw === undefined || regulationPrice <= LEAST_REGULATION_PRICE
    ? offer
    : keptAt(offer, firmKw, regulationPrice, regulationPrice);
}

/** What a kWh of a unit's output costs in fuel, carbon and running. `onShare` spreads what it draws while on over it. */
export function runningPrice(plant: Plant, unit: SiteDevice, step: number, kgPrice: number, onShare = 0): number {
  let price = unit.costPerKwh ?? 0;
  for (const { of, perKw, whileOnKw = 0 } of unit.flows) {
    const fuel = plant.tariff.fuels.get(of);
    if (fuel) price -= (perKw[step] + whileOnKw * onShare) * (fuel.price[step] + fuel.kgPerKwh * kgPrice);
  }
  return price;
}

/** A supply gives all that it has until it is curtailed. An idle turbine's own draw cannot be. */
export function supplyFlexibility({ supply }: SiteDevice, step: number, kw: number): Flexibility {
  return { lowKw: Math.min(0, kw), highKw: kw, price: -(supply?.curtailment[step] ?? 0) - CURTAILING_LAST, kinks: [] };
}

/**
 * The meter at the prices of all contracts. A sale that earns more than a purchase costs makes the bill concave, and so
 * the lesser of two lines: `side` says which of them to take.
 */
export function meterFlexibility(plant: Plant, step: number, position: Position, side: "buy" | "sell"): Flexibility {
  const [lowKw, highKw] = meterRange(plant, position.firm, step);
  const meter: Flexibility = { lowKw, highKw, price: 0, kinks: [] };
  for (const contract of contractsOf(plant)) {
    const own = contract.meterPrice?.(step, position);
    meter.price += own?.price ?? 0;
    for (const kink of own?.kinks ?? []) {
      if (kink.rise > 0) meter.kinks.push(kink);
      else if (side === "buy") meter.price += kink.rise;
    }
  }
  return meter;
}

/** The same offer with a price on leaving `kw`, downwards and upwards. */
export function keptAt(offer: Flexibility, kw: number, down: number, up: number): Flexibility {
  const { lowKw, highKw, price, kinks } = offer;
  const place = kinks.findLastIndex(({ atKw }) => atKw <= kw) + 1;
  return { lowKw, highKw, price: price - down, kinks: kinks.toSpliced(place, 0, { atKw: kw, rise: down + up }) };
}

/** The meter with the demand charge on every kWh above `capKw`. */
export function cappedAt(meter: Flexibility, plant: Plant, step: number, capKw: number): Flexibility {
  const demand = demandOf(plant);
  return demand ? keptAt(meter, capKw, 0, (demand.price * demand.weights[step]) / plant.stepHours) : meter;
}
