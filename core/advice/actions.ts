import { total } from "../numbers.ts";
import { peaksWithSteps } from "../plan/peaks.ts";
import type { Action, Plan } from "../plan/plan.ts";
import type { Horizon } from "../series/horizon.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import type { Mover } from "../site/plant.ts";
import type { LineFlow } from "../site/problem.ts";
import {
  clockAt,
  type Day,
  type Deed,
  figure,
  kilowatts,
  namesOf,
  noiseKw,
  peakLevelKw,
  perKwh,
  rangeKw,
  runsOf,
  until,
  weighted,
} from "./day.ts";
import { flexibleDeeds, storeDeeds } from "./stores.ts";
import { unitDeeds } from "./units.ts";

/** The schedule in words, in order of time. */
export function actionsOf(plan: Plan, days: readonly Day[]): Action[] {
  const actions = days.flatMap((day) => {
    const { microgrid, market, devices, lines } = day.plant;
    const own = plan.tieLines.filter((line) => lines.includes(line));
    const deeds = [
      ...peakDeeds(day),
      ...tradeDeeds(day),
      ...own.flatMap((line) => lineDeeds(day, line, days)),
      ...devices.flatMap((device) => deviceDeeds(day, device).map((deed) => ({ ...deed, device: device.id }))),
      ...curtailDeeds(day),
    ];
    return deeds.map((deed) => actionOf(microgrid.id, market.horizon, deed));
  });
  return actions.sort((one, other) => one.step - other.step);
}

function actionOf(microgrid: string, horizon: Horizon, { steps, ...deed }: Deed): Action {
  return { microgrid, step: steps[0], endStep: steps[steps.length - 1] + 1, time: clockAt(horizon, steps[0]), ...deed };
}

function deviceDeeds(day: Day, device: SiteDevice): Deed[] {
  if (device.movement) return unitDeeds(day, device as Mover);
  if (device.content) return storeDeeds(day, device);
  return device.isLoad ? flexibleDeeds(day, device) : [];
}

function peakDeeds(day: Day): Deed[] {
  return peaksWithSteps(day.plant, day.part).flatMap(({ steps, ...peak }) => {
    if (steps.length === 0) return [];
    const text = `Keep purchases at or below ${kilowatts(peakLevelKw(peak))} ${until(day, steps)}`;
    const price = `${figure(peak.price)} ${day.plant.market.currency}`;
    const charge = `${peak.period}'s peak charge${peak.name ? ` (${peak.name})` : ""}`;
    return { steps, text, reason: `each kW more adds ${price} to the ${charge}` };
  });
}

/** A replan's day-ahead trades have been made. */
function tradeDeeds(day: Day): Deed[] {
  const { steps, stepHours, tariff, microgrid } = day.plant;
  if (!tariff.isFirm || microgrid.firm) return [];
  return (["buy", "sell"] as const).flatMap((side) => {
    const kw = day.planned[side === "buy" ? "gridBuyKw" : "gridSellKw"];
    const own = steps.filter((step) => kw[step] > noiseKw(day));
    if (own.length === 0) return [];
    const [ahead, later] = [tariff.dayAhead, tariff.realTime].map((prices) =>
      weighted(own, kw, (at) => prices[side][at]),
    );
    const text = `${side === "buy" ? "Buy" : "Sell"} ${figure(total(kw) * stepHours)} kWh day-ahead, as in the schedule`;
    const reason = `it ${side === "buy" ? "costs" : "earns"} ${perKwh(day, ahead)}, against ${figure(later)} on the day`;
    return [{ steps: own, text, reason }];
  });
}

/** The sender is told; the receiver only where the sender's owner keeps its plan. */
function lineDeeds(day: Day, { from, to, kw }: LineFlow, days: readonly Day[]): Deed[] {
  const { microgrid, steps, stepHours, tariff } = day.plant;
  const [other, outwards] = from === microgrid.id ? [to, 1] : [from, -1];
  const signs = days.some(({ part }) => part.id === other) ? [1] : [1, -1];
  return signs.flatMap((sign) => {
    const own = steps.filter((step) => sign * outwards * kw[step] > noiseKw(day));
    if (own.length === 0) return [];
    const kwh = `${figure(total(own.map((step) => Math.abs(kw[step]))) * stepHours)} kWh`;
    const text = `${sign > 0 ? `Send ${kwh} to` : `Take ${kwh} from`} ${other}, as in the schedule`;
    const price = perKwh(
      day,
      weighted(own, kw, (step) => tariff.exchange[step]),
    );
    return [{ steps: own, text, reason: `trading at ${price} lowers the group's cost` }];
  });
}

function curtailDeeds(day: Day): Deed[] {
  const { plant, planned, part } = day;
  const supplies = plant.devices.filter(({ availableKw }) => availableKw);
  // What a plan does not count on of an uncertain supply is still used when it comes.
  const kw = plant.steps.map((step) => {
    const certain = supplies.filter(({ supply }) => !supply);
    const unused = certain.map((device) => (device.availableKw?.[step] ?? 0) - device.own(planned).kw[step]);
    return total(unused) + part.response.forecast.curtailedKw[step];
  });
  return runsOf(plant.steps.filter((step) => kw[step] > 10 * noiseKw(day))).map((steps) => {
    const price = weighted(steps, kw, (step) => plant.tariff.dayAhead.sell[step]);
    const giving = supplies.filter(({ availableKw = [] }) => steps.some((step) => availableKw[step] > 0));
    const reason =
      plant.hasGrid && price < 0 ? `feeding in would cost ${perKwh(day, -price)}` : "it has no use that pays";
    return { steps, text: `Hold back ${rangeKw(steps, kw)} of ${namesOf(giving)} ${until(day, steps)}`, reason };
  });
}
