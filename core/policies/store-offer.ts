/** A store that responds charges for less than its content is worth, and gives out for more. */

import type { Flexibility } from "../decide/balance/merit-order.ts";
import type { CostToGo } from "../decide/values/cost-to-go.ts";
import { cellOf, marginalValues } from "../decide/values/cost-to-go.ts";
import { clamp } from "../numbers.ts";
import type { StoreLimits } from "../site/devices/device.ts";
import { contentAfter, outputFor, powerRange, URGENCY } from "../site/devices/store-limits.ts";
import type { Plant } from "../site/plant.ts";

/** No content is worth leaving load unserved for: its value stays within this share of that price. */
const MOST_VALUE = 0.95;
/** At a value of nothing, a surplus is still stored before it is given away. */
const LEAST_VALUE = 1e-6;

/** The marginal value of content, by fill. Outside its limits a store is urged back. */
export function valueByFill(table: CostToGo, soFarKw: number, limits: StoreLimits, unserved: number) {
  const { kwh } = table;
  const values = marginalValues(table, soFarKw);
  const [most, urgency] = [MOST_VALUE * unserved * limits.dischargeEfficiency, URGENCY.hourly * unserved];
  return (contentKwh: number): number => {
    const own = values[cellOf(kwh, contentKwh)];
    const urged =
      contentKwh < kwh[0] ? Math.max(own, urgency) : contentKwh > limits.capacityKwh ? Math.min(own, -urgency) : own;
    return clamp(urged, -most, most) + LEAST_VALUE;
  };
}

/** The prices per kWh at the store's terminals that go with a marginal value. */
export function storePrices({ chargeEfficiency, dischargeEfficiency, wearPrice }: StoreLimits, value: number) {
  return { chargeBelow: value * chargeEfficiency, dischargeAbove: value / dischargeEfficiency + wearPrice };
}

/** From full charge to full discharge, with a kink wherever the step would end on a point of the table. */
export function storeOffer(
  plant: Plant,
  limits: StoreLimits,
  fromKwh: number,
  table: CostToGo,
  soFarKw: number,
): Flexibility {
  const hours = plant.stepHours;
  const [lowKw, highKw] = powerRange(limits, fromKwh, hours);
  const valueAt = valueByFill(table, soFarKw, limits, plant.tariff.unserved);
  const idleKwh = contentAfter(limits, fromKwh, 0, hours);
  const points = [lowKw];
  const pass = (kw: number): void => {
    if (kw > points[points.length - 1] && kw < highKw) points.push(kw);
  };
  for (let at = table.kwh.length - 1; at >= 0; at--) {
    const kw = outputFor(limits, table.kwh[at] - idleKwh, hours);
    if (kw > 0) pass(0);
    pass(kw);
  }
  pass(0);
  points.push(highKw);
  const offer: Flexibility = { lowKw, highKw, price: 0, kinks: [] };
  for (let at = 0, before = 0; at < points.length - 1; at++) {
    const kw = (points[at] + points[at + 1]) / 2;
    const { chargeBelow, dischargeAbove } = storePrices(limits, valueAt(contentAfter(limits, fromKwh, kw, hours)));
    const price = kw > 0 ? dischargeAbove : chargeBelow;
    if (at === 0) offer.price = before = price;
    // At a value below zero, losses would make it pay to charge and discharge at once.
    if (price <= before) continue;
    offer.kinks.push({ atKw: points[at], rise: price - before });
    before = price;
  }
  return offer;
}
