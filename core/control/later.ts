/** What the time beyond a look-ahead adds to it: the worth of what is left in stores, and the rest of a peak's period. */

import { DateTime } from "luxon";
import type { Bill } from "../contracts/bill.ts";
import { billsOf } from "../contracts/index.ts";
import { clamp, total } from "../numbers.ts";
import type { Columns } from "../site/devices/device.ts";
import type { DispatchScope } from "../site/devices/rules.ts";
import type { Plant } from "../site/plant.ts";
import { type Linear, linear, sum } from "../solver/linear.ts";
import { type GroupCourse, meanShortfallKw } from "./courses.ts";
import { contentWorth } from "./worth.ts";

/** A little under the mean price, so that a store is not filled at that price for nothing. */
const WORTH_SHARE = 0.9;
/** Content defends the peak too. It earns the peak charge as if spread over a lull of so many hours. */
const LULL_HOURS = { responding: 120, held: 330 };
/** With this long to go, a period's peak is sure to reach this share of the mean shortfall that is in sight. */
const SURE_PEAK = { hours: 240, share: 0.3 };
/** Missing `finalKwh` weighs this share of `prices.unserved`: more than any energy, and less than shedding load. */
const FINAL_URGENCY = 0.5;

/** What a course's stores add to its cost: they should hold `finalKwh` at each midnight, and their last content has a worth. */
export function leftInStores(
  scope: DispatchScope,
  plant: Plant,
  schedule: Columns,
  finalKwh: Map<string, number>,
): Linear {
  const { market, microgrid, tariff } = plant;
  const last = plant.steps.length - 1;
  const days = billsOf(plant).flatMap(({ name, windows }) => (name === "carbon" ? windows[0].steps.slice(-1) : []));
  const dayEnds = days.filter((step) => step < last || hoursLeft(plant, "day") === 0);
  const terms = plant.devices.flatMap((store) => {
    if (!store.content) return [];
    const { kwh } = store.own(schedule);
    const dueKwh = finalKwh.get(store.id) ?? 0;
    const missed = (dueKwh > 0 ? dayEnds : []).map((step) =>
      scope.within(store.id).positivePart("storeFinal", step, linear(dueKwh).minus(kwh[step])),
    );
    const premium =
      (microgrid.grid.peakCharge?.price ?? 0) / LULL_HOURS[store.content.responds ? "responding" : "held"];
    const worth = market.intraday ? WORTH_SHARE * contentWorth(plant, store, premium / WORTH_SHARE) : 0;
    return [sum(missed).times(FINAL_URGENCY * tariff.unserved), kwh[last].times(-worth)];
  });
  return sum(terms);
}

/** A site's bills, with each peak free up to the height that the rest of its period is sure to reach anyway. */
export function billsAhead(plant: Plant, courses: readonly GroupCourse[], site: number): Bill[] {
  const { peakCharge } = plant.microgrid.grid;
  if (!peakCharge || !plant.market.intraday) return billsOf(plant);
  const shortfallKw = total(courses.map(({ probability, sites }) => probability * meanShortfallKw(plant, sites[site])));
  const sureKw = SURE_PEAK.share * shortfallKw * clamp(hoursLeft(plant, peakCharge.period) / SURE_PEAK.hours, 0, 1);
  // A site with generators need not buy its shortfall.
  if (
    plant.movers.some(({ flows }) => flows.some(({ of }) => plant.tariff.fuels.has(of)) && flows.some(makesElectricity))
  )
    return billsOf(plant);
  return billsOf(plant).map((bill) => {
    if (bill.name !== "peak" || bill !== billsOf(plant).at(-1)) return bill;
    return {
      ...bill,
      tiers: bill.tiers.map(({ price, offset }) => ({ price, offset: Math.min(offset, -price * sureKw) })),
    };
  });
}

function makesElectricity({ of, perKw }: { of: string; perKw: number[] }): boolean {
  return of === "electric" && perKw[0] > 0;
}

/** From the horizon's end to the end of the period in which its last step lies. */
function hoursLeft({ market: { horizon }, stepHours }: Plant, period: "day" | "month" | "year"): number {
  const lastTime = horizon.times?.at(-1);
  if (!lastTime) return 0;
  const last = DateTime.fromISO(lastTime, { zone: horizon.timezone });
  return (last.endOf(period).toMillis() + 1 - last.toMillis()) / 3_600_000 - stepHours;
}
