/** When to fill and empty each store, and when to run each flexible load: all that moves energy in time. */

import { mean, total } from "../numbers.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import { windowsOf } from "../site/devices/needs.ts";
import {
  carrierName,
  ceilingReason,
  type Day,
  type Deed,
  figure,
  kilowatts,
  meterPrice,
  nameOf,
  namesOf,
  noiseKw,
  perKwh,
  rangeKw,
  residualKw,
  runsOf,
  until,
  weighted,
} from "./day.ts";
import { flowKw } from "./worth.ts";

/** A turn that moves less than this share of a store's capacity is left to the schedule. */
const LEAST_SHARE = 0.08;

export function storeDeeds(day: Day, store: SiteDevice): Deed[] {
  const { kw, kwh } = store.own(day.planned);
  const { initialKwh = 0, capacityKwh = 0 } = store.content ?? {};
  const before = ([first]: number[]): number => kwh[first - 1] ?? initialKwh;
  const after = (steps: number[]): number => kwh[steps[steps.length - 1]];
  const active = day.plant.steps.filter((step) => Math.abs(kw[step]) > noiseKw(day));
  const large = turnsOf(active, kw).filter((turn) => Math.abs(after(turn) - before(turn)) >= LEAST_SHARE * capacityKwh);
  const turns = turnsOf(large.flat(), kw);
  return turns.map((steps, index) => {
    const isFilling = kw[steps[0]] < 0;
    const levels = `from ${figure(Math.round(before(steps)))} to ${figure(Math.round(after(steps)))} kWh`;
    const most = kilowatts(Math.max(...steps.map((step) => Math.abs(kw[step]))));
    const reason =
      store.flows[0].of === ELECTRIC
        ? isFilling
          ? whyCharge(day, store, steps, turns[index + 1])
          : whyDischarge(day, store, steps, turns[index - 1] ?? turns[index + 1])
        : whyTurn(day, store, steps);
    const text = `${isFilling ? "Charge" : "Discharge"} ${nameOf(store)} ${levels} at up to ${most}, ${until(day, steps)}`;
    return { steps, text, reason };
  });
}

/** Splits steps wherever the power changes sign. A pause splits nothing. */
function turnsOf(steps: readonly number[], kw: readonly number[]): number[][] {
  const turns: number[][] = [];
  for (const [index, step] of steps.entries()) {
    if (index === 0 || kw[step] > 0 !== kw[steps[index - 1]] > 0) turns.push([]);
    turns[turns.length - 1].push(step);
  }
  return turns;
}

function priceOver(day: Day, steps: readonly number[], kw: readonly number[]): number {
  return weighted(steps, kw, (step) => meterPrice(day, step));
}

function whyCharge(day: Day, store: SiteDevice, steps: number[], next?: number[]): string {
  const { kw } = store.own(day.planned);
  if (weighted(steps, kw, (step) => residualKw(day, step)) < 0) return "there is power to spare";
  const running = makers(day, ELECTRIC, steps);
  if (!day.plant.hasGrid && running.length > 0) return `${namesOf(running)} can give more than the load takes`;
  const price = priceOver(day, steps, kw);
  if (!day.plant.hasGrid) return "it is needed later";
  if (!next) return `power costs ${perKwh(day, price)} then, and it is filled for tomorrow`;
  const later = priceOver(day, next, kw);
  return later > price
    ? `power costs ${perKwh(day, price)} then, and ${figure(later)} when it is used`
    : "it is needed later, to hold purchases down";
}

function whyDischarge(day: Day, store: SiteDevice, steps: number[], refill?: number[]): string {
  const { kw } = store.own(day.planned);
  if (!day.plant.hasGrid) return "it covers load that would otherwise take fuel or go unserved";
  const price = priceOver(day, steps, kw);
  const paid = refill ? priceOver(day, refill, kw) : Infinity;
  const spread = paid < price ? `, and ${figure(paid)} when it is charged` : "";
  return ceilingReason(day, steps, kw) ?? `power is worth ${perKwh(day, price)} then${spread}`;
}

/** A store of another carrier follows the units that make and use it. */
function whyTurn(day: Day, store: SiteDevice, steps: number[]): string {
  const { kw } = store.own(day.planned);
  const carrier = store.flows[0].of;
  if (kw[steps[0]] < 0)
    return `it takes the ${carrier} from ${namesOf(makers(day, carrier, steps))} that is not needed yet`;
  const [givenKw, loadKw] = [kw, day.plant.loads.get(carrier) ?? []].map((own) =>
    total(steps.map((step) => own[step])),
  );
  if (givenKw > loadKw) return `its ${carrier} is needed by ${namesOf(makers(day, carrier, steps, -1)) || "the load"}`;
  return `it covers ${Math.round((100 * givenKw) / loadKw)} % of the ${carrier} load while it gives out`;
}

/** The units that give to a carrier in these steps or, with a sign of −1, take from it. */
function makers(day: Day, carrier: string, steps: readonly number[], sign = 1): SiteDevice[] {
  return day.plant.movers.filter((unit) =>
    steps.some((step) => sign * flowKw(unit, carrier, step) * unit.own(day.planned).kw[step] > noiseKw(day)),
  );
}

export function flexibleDeeds(day: Day, load: SiteDevice): Deed[] {
  const { plant } = day;
  const { kw } = load.own(day.planned);
  const spec = plant.microgrid.devices.find(({ id }) => id === load.id);
  const windows = spec && "needs" in spec ? windowsOf(spec, plant.market.horizon) : [];
  return runsOf(plant.steps.filter((step) => kw[step] > noiseKw(day))).map((steps) => {
    const need = windows.find((window) => window.steps.includes(steps[0]))?.need;
    const idle = windows.flatMap((window) => (window.need === need ? window.steps : [])).filter((step) => !kw[step]);
    const kwh = figure(total(steps.map((step) => kw[step])) * plant.stepHours);
    const text = `Give ${nameOf(load)} ${kwh} kWh at ${rangeKw(steps, kw)}, ${until(day, steps)}`;
    return { steps, text, reason: whyThen(day, load, steps, idle) };
  });
}

function whyThen(day: Day, load: SiteDevice, steps: number[], idle: number[]): string {
  const { kw } = load.own(day.planned);
  const carrier = load.flows[0].of;
  if (carrier === ELECTRIC && weighted(steps, kw, (step) => residualKw(day, step)) < 0)
    return "there is power to spare";
  const [price, other] = [priceOver(day, steps, kw), mean(idle.map((step) => meterPrice(day, step)))];
  if (carrier === ELECTRIC && day.plant.hasGrid && price < other) {
    return `power costs ${perKwh(day, price)} then, against ${figure(other)} in the hours that it waits`;
  }
  const ceiling = carrier === ELECTRIC ? ceilingReason(day, steps, kw) : undefined;
  return ceiling ?? `it must have its ${carrierName(carrier)} in time`;
}
