/** What each part of a site may do within a step, and at what price. */

import { departurePrices, firmKw } from "../../contracts/energy.ts";
import { clamp } from "../../numbers.ts";
import type { StoreLimits } from "../../site/devices/device.ts";
import type { SiteDevice } from "../../site/devices/index.ts";
import { outputRange } from "../../site/devices/movement.ts";
import { powerRange } from "../../site/devices/store-limits.ts";
import type { Mover, Plant } from "../../site/plant.ts";
import type { SitePolicy } from "../offers.ts";
import { storePrices } from "../store-offer.ts";
import type { Lever } from "./merit-order.ts";
import { runningPrice } from "./worth.ts";

export type Setting = Omit<Lever, "id" | "flows">;

/** Where prices tie, a surplus is stored before it is sold, and sold before it is curtailed. */
const TIE_BREAK = 1e-7;
/** A store that is held gives way just before load is shed; a shortfall beyond the load comes last of all. */
const BEFORE_SHEDDING = 0.99;
const BEYOND_LOAD = 100;
const ROUNDING_KWH = 1e-4;

/** A running unit moves within its limits and ramps, and stays within a ramp of whatever the next step may ask. */
export function unitLever(
  site: SitePolicy & { worth: Record<string, number[]> },
  unit: Mover,
  step: number,
  kw: number,
  on: number,
  beforeKw?: number,
): Setting {
  const { plant, planned, table, firm } = site;
  const { id, movement } = unit;
  const [leastKw, mostKw] = on ? outputRange(movement, step, beforeKw) : [0, 0];
  const nextKw = table && step + 1 < plant.steps.length ? table.map((level) => level[`${id}Kw`][step + 1]) : [];
  const isLast = movement.isSwitched && planned[`${id}On`]?.[step + 1] === 0;
  const lowKw = clamp(isLast ? 0 : Math.max(0, ...nextKw) - movement.rampKw, leastKw, mostKw);
  const highKw = clamp(isLast ? movement.startKw : Math.min(...nextKw) + movement.rampKw, lowKw, mostKw);
  const firmOutputKw = firm[`${id}Kw`]?.[step];
  const regulation = firmOutputKw === undefined ? 0 : movement.regulationPrice;
  const price = runningPrice(plant, unit, step, 0, site.kgPrice) - regulation;
  const kinks = [{ atKw: firmOutputKw ?? 0, rise: 2 * regulation }];
  return { role: "unit", kw: clamp(kw, lowKw, highKw), lowKw, highKw, price, kinks };
}

/**
 * A store that responds charges for less than its content is worth, and gives out for more. Any other is held, and so
 * is one that its schedule is bringing back within its limits.
 */
export function storeLever(
  site: SitePolicy & { worth: Record<string, number[]> },
  id: string,
  limits: StoreLimits,
  step: number,
  kw: number,
  kwh: number,
): Setting {
  const { plant } = site;
  const isReturning = kw > 0 ? kwh > limits.capacityKwh + ROUNDING_KWH : kw < 0 && kwh < limits.minKwh - ROUNDING_KWH;
  const worth = Object.hasOwn(site.worth, id) && !isReturning ? site.worth[id][step] + TIE_BREAK : undefined;
  const [leastKw, mostKw] = powerRange(limits, kwh, plant.stepHours);
  const heldKw = clamp(kw, leastKw, mostKw);
  const price = BEFORE_SHEDDING * plant.tariff.unserved;
  if (worth === undefined) {
    const [lowKw, highKw] = [Math.min(0, heldKw), Math.max(0, heldKw)];
    return { role: "lastResort", kw: heldKw, lowKw, highKw, price: -price, kinks: [{ atKw: heldKw, rise: 2 * price }] };
  }
  const { chargeBelow, dischargeAbove } = storePrices(limits, worth);
  const kinks = [{ atKw: 0, rise: dischargeAbove - chargeBelow }];
  return { role: "store", kw: heldKw, lowKw: leastKw, highKw: mostKw, price: chargeBelow, kinks };
}

/** A supply gives all that it has until it is curtailed. An idle turbine's own draw cannot be. */
export function supplyLever({ supply }: SiteDevice, step: number, kw: number): Setting {
  const price = -(supply?.curtailment[step] ?? 0) - TIE_BREAK / 100;
  return { role: "supply", kw, lowKw: Math.min(0, kw), highKw: kw, price, kinks: [] };
}

/** Below the firm trade the grid pays the price of a sale, above it asks that of a purchase, and above the peak its charge too. */
export function gridLever(
  site: SitePolicy & { worth: Record<string, number[]> },
  step: number,
  kw: number,
  peakSoFarKw: number,
): Setting {
  const { plant, firm } = site;
  const { maxBuyKw, maxSellKw, lockDirection, peakCharge } = plant.microgrid.grid;
  const { buy, sell } = departurePrices(plant);
  const buying = lockDirection ? firm.gridBuying?.[step] : undefined;
  const tradedKw = firmKw(plant, firm, step);
  const lowKw = buying === 1 ? Math.max(0, tradedKw) : -maxSellKw[step];
  const highKw = buying === 0 ? 0 : maxBuyKw[step];
  const carbon = site.kgPrice * plant.market.carbon.gridKgPerKwh[step];
  const kinks = [{ atKw: tradedKw, rise: buy[step] + carbon - sell[step] }];
  // With its direction locked, a sale cannot be bought back; it can only fail.
  if (buying === 0) kinks[0].rise = plant.tariff.unserved - sell[step];
  if (peakCharge && (peakCharge.when?.[step] ?? 1)) {
    const meterHours = Math.max(plant.stepHours, (peakCharge.averageMinutes ?? 0) / 60);
    kinks.push({ atKw: Math.max(peakSoFarKw, site.peakKw?.[step] ?? 0), rise: peakCharge.price / meterHours });
  }
  return { role: "grid", kw: clamp(kw, lowKw, highKw), lowKw, highKw, price: sell[step], kinks };
}

/** Above zero it is load that goes unserved, and below zero a surplus that nothing can take. */
export function slackLever({ tariff: { unserved } }: Plant, loadKw: number): Setting {
  const kinks = [
    { atKw: 0, rise: 2 * unserved },
    { atKw: Math.max(0, loadKw), rise: BEYOND_LOAD * unserved },
  ];
  return { role: "lastResort", kw: 0, lowKw: -Infinity, highKw: Infinity, price: -unserved, kinks };
}
