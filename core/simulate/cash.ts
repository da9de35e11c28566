/** A bill as its payer sees it. */

import type { Readings } from "../contracts/bill.ts";
import { total } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import { hasLastingPeak } from "../site/state.ts";
import type { Billed } from "./ledger.ts";
import { billOf, COST_PARTS } from "./ledger.ts";

const EMISSIONS = ["emissionsKg", "physicalEmissionsKg", "displacedKg"] as const;

/** Emissions are null where they need a grid factor that the case does not give. */
export interface Cash
  extends Omit<Billed, (typeof EMISSIONS)[number]>,
    Record<(typeof EMISSIONS)[number], number | null> {
  /** A carbon price that only steers. It is no part of `cost` or `parts`. */
  steering: number;
  /** The part of `cost` that is on a month's or a year's peak, and so does not come again the next day. */
  periodPeak: number;
}

export function cashOf(plant: Plant, firm: Numbers, ran: Numbers, readings?: Readings[]): Cash {
  const { items: _items, ...billed } = billOf(plant, firm, ran, readings);
  const { cost, parts } = billed;
  const steering = plant.market.carbon.paid === false ? parts.carbon : 0;
  const periodPeak = hasLastingPeak(plant.microgrid) ? parts.peak : 0;
  const isUnknown = (sign: number) => plant.market.carbon.isGridUnknown && ran.gridKw.some((kw) => sign * kw > 1e-6);
  const unknown = {
    ...(isUnknown(1) && { emissionsKg: null, physicalEmissionsKg: null }),
    ...(isUnknown(-1) && { displacedKg: null }),
  };
  return {
    ...billed,
    ...unknown,
    cost: cost - steering,
    parts: { ...parts, carbon: parts.carbon - steering },
    steering,
    periodPeak,
  };
}

export function sumOfBills(bills: readonly Cash[]): Cash {
  const sumOf = (field: Exclude<keyof Cash, "parts" | (typeof EMISSIONS)[number]>): number =>
    total(bills.map((bill) => bill[field]));
  const parts = COST_PARTS.map((part) => [part, total(bills.map((bill) => bill.parts[part]))]);
  return {
    cost: sumOf("cost"),
    parts: Object.fromEntries(parts),
    steering: sumOf("steering"),
    periodPeak: sumOf("periodPeak"),
    emissionsKg: totalKg(bills.map((bill) => bill.emissionsKg)),
    physicalEmissionsKg: totalKg(bills.map((bill) => bill.physicalEmissionsKg)),
    displacedKg: totalKg(bills.map((bill) => bill.displacedKg)),
    curtailedKwh: sumOf("curtailedKwh"),
    unservedKwh: sumOf("unservedKwh"),
  };
}

/** Null if any is. */
export function totalKg(kg: readonly (number | null | undefined)[]): number | null {
  return kg.includes(null) ? null : total(kg.map((own) => own ?? 0));
}
