import { total } from "../numbers.ts";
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
  LEAST_COST,
  money,
  namesOf,
  noiseKw,
  perKwh,
  rangeKw,
  runsOf,
  until,
  when,
} from "./day.ts";
import { costOf, instead } from "./instead.ts";
import { needDeeds } from "./needs.ts";
import { storeDeeds } from "./stores.ts";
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
  if (device.content) return storeDeeds(day, device, device.content);
  return device.isLoad ? needDeeds(day, device) : [];
}

function peakDeeds(day: Day): Deed[] {
  return day.limits.map(({ steps, limitKw, isMean, price, period, name, soFarKw, plannedKw }) => {
    const text = `Keep purchases at or below ${kilowatts(limitKw)}${isMean ? " in the mean of each metering interval" : ""} ${when(day, steps)}`;
    const likely =
      limitKw > Math.max(soFarKw, plannedKw) + 0.5 ? `the ${period} is likely to reach that anyway, and ` : "";
    const charge = `${period}'s peak charge${name ? ` (${name})` : ""}`;
    return { steps, text, reason: `${likely}each kW more adds ${money(day, price)} to the ${charge}` };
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
    const [ahead, later] = [tariff.dayAhead, tariff.realTime].map((prices) => own.map((step) => prices[side][step]));
    const text = `${side === "buy" ? "Buy" : "Sell"} ${figure(total(kw) * stepHours)} kWh day-ahead, as in the schedule`;
    const reason = `it ${side === "buy" ? "costs" : "earns"} ${perKwh(day, ahead)}, against ${perKwh(day, later, false)} on the day`;
    return [{ steps: own, text, reason }];
  });
}

/** The sender is told; the receiver only where the sender's owner keeps its plan. */
function lineDeeds(day: Day, { from, to, kw }: LineFlow, days: readonly Day[]): Deed[] {
  const { microgrid, steps, stepHours, tariff } = day.plant;
  const [other, outwards] = from === microgrid.id ? [to, 1] : [from, -1];
  const otherDay = days.find(({ part }) => part.id === other);
  return (otherDay ? [1] : [1, -1]).flatMap((sign) => {
    const own = steps.filter((step) => sign * outwards * kw[step] > noiseKw(day));
    if (own.length === 0) return [];
    const kwh = `${figure(total(own.map((step) => Math.abs(kw[step]))) * stepHours)} kWh`;
    const text = `${sign > 0 ? `Send ${kwh} to` : `Take ${kwh} from`} ${other}, as in the schedule`;
    const paid = own.map((step) => tariff.exchange[step]);
    if (!otherDay) return [{ steps: own, text, reason: `that is agreed with its owner, at ${perKwh(day, paid)}` }];
    const [sent, taken] = [day, otherDay].map((end, at) =>
      own.map((step) =>
        instead(end, step, { importKw: end.planned.importKw[step] + (at ? -1 : 1) * Math.abs(kw[step]) }),
      ),
    );
    const isTroubled = [...sent, ...taken].some(({ trouble }) => trouble);
    const gain = costOf([...sent, ...taken]);
    const reason = taken.some(({ trouble }) => trouble)
      ? `${other} could not keep to its own schedule and limits without it`
      : isTroubled
        ? "this site has no other use for some of it"
        : gain >= LEAST_COST
          ? `the two sites together gain ${money(day, gain)} by it`
          : "it is part of the flows that are planned for the whole group";
    return [{ steps: own, text, reason }];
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
    const costs = steps.map((step) => -plant.tariff.dayAhead.sell[step]);
    const giving = supplies.filter(({ availableKw = [] }) => steps.some((step) => availableKw[step] > 0));
    const reason =
      plant.hasGrid && Math.min(...costs) > 0
        ? `feeding in would cost ${perKwh(day, costs)}`
        : "it has no use that pays";
    return { steps, text: `Hold back ${rangeKw(steps, kw)} of ${namesOf(giving)} ${until(day, steps)}`, reason };
  });
}
