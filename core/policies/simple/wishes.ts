/** What a simple controller asks of stores, flexible loads and the meter. Each wish is a price in the step's merit order. */

import { fixedAt, keptAt } from "../../decide/balance/flexibility.ts";
import type { Flexibility } from "../../decide/balance/merit-order.ts";
import { filled } from "../../numbers.ts";
import { clockMinutes } from "../../series/horizon.ts";
import { inClockSpans } from "../../series/tariff.ts";
import type { Demanded, StoreLimits } from "../../site/devices/device.ts";
import type { SiteDevice } from "../../site/devices/index.ts";
import { contentAfter, outputFor, powerRange } from "../../site/devices/store-limits.ts";
import type { Plant } from "../../site/plant.ts";
import type { DeviceRule } from "../../site/simple-rule.ts";
import { storePrices } from "../store-offer.ts";

/** Where wishes conflict, the later wins. Each outbids all energy, and none is worth shedding load for. */
const RANKS = { run: 2, fill: 2.5, hold: 3, threshold: 4, reserve: 5, shedding: 6 };
/** Puts a store just ahead of the meter. */
const EDGE = 1e-6;

export type Bids = Record<keyof typeof RANKS, number>;

/** The price of each wish, where no energy costs more than `dearest`. */
export function bidsAbove(dearest: number, unserved: number): Bids {
  const unit = Math.min(dearest || 1, unserved / RANKS.shedding);
  return Object.fromEntries(Object.entries(RANKS).map(([wish, rank]) => [wish, rank * unit])) as Bids;
}

/** What a surplus would earn in a step, and what a purchase would cost. */
export interface Outlets {
  sell: number;
  buy: number;
}

/** A store's offer in each step, from its content. With no rule it takes surplus and covers the load. */
export function storeWish(plant: Plant, store: SiteDevice, limits: StoreLimits, rule: DeviceRule, bids: Bids) {
  const { minKwh, capacityKwh } = limits;
  const { toShare = 1, keepShare = 0, strikePrice } = rule;
  const [isFilling, isGiving] = [timer(plant, rule.charge, false), timer(plant, rule.discharge, true)];
  const reserveKwh = reserveOf(plant, store, limits);
  const kwhAt = (share: number): number => minKwh + share * (capacityKwh - minKwh);

  return (step: number, kwh: number, { sell, buy }: Outlets): Flexibility => {
    const fill = (kwh - minKwh) / (capacityKwh - minKwh) || 0;
    const { chargeBelow, dischargeAbove } = strikePrice
      ? storePrices(limits, strikePrice.empty + fill * (strikePrice.full - strikePrice.empty))
      : { chargeBelow: Math.min(sell + EDGE, buy - EDGE), dischargeAbove: sell + 2 * EDGE };
    const outputTo = (endKwh: number): number =>
      outputFor(limits, endKwh - contentAfter(limits, kwh, 0, plant.stepHours), plant.stepHours);
    const [lowKw, highKw] = powerRange(limits, kwh, plant.stepHours);
    return risingFrom({ lowKw, highKw, price: chargeBelow, kinks: [] }, [
      [0, isGiving[step] ? dischargeAbove : bids.hold],
      [outputTo(kwhAt(Math.max(keepShare, isFilling[step] ? toShare : 0))), bids.fill],
      [outputTo(reserveKwh[step]), bids.reserve],
    ]);
  };
}

/** A flexible load runs while its timer is on and there is room. What cannot wait is taken at any time. */
export function loadWish(plant: Plant, rule: DeviceRule, bids: Bids) {
  const isOn = timer(plant, rule.charge, true);
  return (step: number, { dueKw, mostKw, shortfallPrice }: Demanded): Flexibility => {
    const highKw = isOn[step] ? mostKw : dueKw;
    if (shortfallPrice === undefined) return { ...fixedAt(dueKw), highKw, price: -bids.run };
    const kinks = [{ atKw: dueKw, rise: Math.max(0, shortfallPrice - bids.run) }];
    return { lowKw: 0, highKw, price: -shortfallPrice, kinks };
  };
}

/** A peak threshold. What has been reached in this period is paid for already. */
export function meterWish(meter: Flexibility, limitKw: number, soFarKw: number, bids: Bids): Flexibility {
  return keptAt(meter, Math.max(limitKw, soFarKw), 0, bids.threshold);
}

function timer({ market, steps }: Plant, spans: DeviceRule["charge"], otherwise: boolean): boolean[] {
  return spans ? clockMinutes(market.horizon).map(inClockSpans(spans)) : filled(steps.length, otherwise);
}

/** The least content after each step that meets the case's `reserveShare` and `finalKwh`, charging at half power. */
function reserveOf({ steps, stepHours }: Plant, { targets = [] }: SiteDevice, limits: StoreLimits): number[] {
  const leastKwh = filled(steps.length, -Infinity);
  for (const { step, sign, kwh } of targets) if (sign < 0) leastKwh[step] = Math.max(leastKwh[step], kwh);
  const gainKwh = (limits.maxChargeKw / 2) * limits.chargeEfficiency * stepHours;
  for (let step = steps.length - 2; step >= 0; step--)
    leastKwh[step] = Math.max(leastKwh[step], leastKwh[step + 1] - gainKwh);
  return leastKwh;
}

/** The offer at no less than each price from each output on. */
function risingFrom(offer: Flexibility, floors: [kw: number, price: number][]): Flexibility {
  let reached = offer.price;
  for (const [atKw, price] of floors.sort((one, other) => one[0] - other[0])) {
    if (price > reached) offer.kinks.push({ atKw, rise: price - reached });
    reached = Math.max(reached, price);
  }
  return offer;
}
