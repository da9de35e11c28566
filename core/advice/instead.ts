/**
 * What a step would come to with one thing done otherwise. The controller's own merit order balances it both ways, with
 * the same units on, and with stores, flexible loads and lines as scheduled. Every reason is read from the difference.
 */

import { balanceOf, slacksOf } from "../decide/balance/balance.ts";
import { fixedAt, keptAt, runningPrice, unitFlexibility } from "../decide/balance/flexibility.ts";
import { total } from "../numbers.ts";
import { offersOf } from "../policies/offers.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import type { Mover } from "../site/plant.ts";
import { carrierName, type Day, during, kilowatts, runsOf } from "./day.ts";

/** A device within a range of output, or off; or the net import over lines at some kW. */
export type Setting = { device: SiteDevice; rangeKw?: [number, number] } | { importKw: number };

/** The other way, less the schedule's. */
export interface Instead {
  step: number;
  cost: number;
  /** By how much each device would give more. */
  moreKw: Map<SiteDevice, number>;
  /** The net purchase, as scheduled and then. */
  meterKw: [number, number];
  /** Whether purchases would stand at their limit, so that something dearer steps in. */
  isAtLimit: boolean;
  /** What would go wrong, if anything. `cost` then holds a penalty, and is not to be shown. */
  trouble?: Trouble;
}

interface Trouble {
  kind: "lack" | "surplus" | "peak";
  carrier: string;
  kw: number;
}

/** Less is the solver's rounding. */
const LEAST_KW = 0.01;

/** With the device idle in each of these steps. `level` is a place in the plant's `levels`. */
export function without(day: Day, device: SiteDevice, steps: readonly number[], level?: number): Instead[] {
  return steps.map((step) => instead(day, step, { device }, level));
}

export function instead(day: Day, step: number, setting: Setting, level?: number): Instead {
  const { plant, planned } = day;
  const device = "device" in setting ? setting.device : undefined;
  const { kw, on } = device?.own(planned) ?? {};
  const isOff = device?.movement?.isSwitched && !on?.[step];
  const asPlanned: Setting | undefined = device && kw && { device, rangeKw: isOff ? undefined : [kw[step], kw[step]] };
  const [own, other] = [asPlanned, setting].map((one) => balanced(day, step, one, level));
  const slacks = other.slacks.map((slack, at) => ({ ...slack, kw: slack.kw - own.slacks[at].kw }));
  const isOver = other.meterKw > Math.max(own.meterKw, own.limitKw) + LEAST_KW;
  return {
    step,
    cost: other.cost - own.cost,
    moreKw: new Map(plant.devices.map((one, at) => [one, other.kw[at] - own.kw[at]])),
    meterKw: [own.meterKw, other.meterKw],
    isAtLimit: other.meterKw > own.limitKw - LEAST_KW,
    trouble:
      slacks.find((slack) => slack.kw > LEAST_KW) ??
      (isOver ? { kind: "peak", carrier: ELECTRIC, kw: other.meterKw } : undefined),
  };
}

function balanced(day: Day, step: number, setting?: Setting, level?: number) {
  const { plant, planned, kgPrice } = day;
  // Before its trades are made, a plan weighs each step at the day-ahead prices.
  const site = { ...day, table: undefined, firm: plant.microgrid.firm ?? {} };
  const measured = (id: string): number | undefined =>
    plant.levels[level ?? -1]?.[plant.series.findIndex((series) => series.id === id)]?.[step];
  const limits = day.limits.filter(({ steps }) => steps.includes(step));
  const capOf = ({ limitKw }: { limitKw: number }): number => Math.max(limitKw, planned.gridKw[step]);
  const ways = (["buy", "sell"] as const).map((side) => {
    const offers = offersOf({ site, step, state: {}, measured }, side);
    let idling = 0;
    plant.devices.forEach((device, at) => {
      if (device.content) offers.devices[at] = fixedAt(offers.usualKw[at]);
      if (!setting || !("device" in setting) || setting.device !== device) return;
      const { rangeKw: [lowKw, highKw] = [0, 0], rangeKw } = setting;
      offers.on[at] = Number(rangeKw !== undefined);
      offers.devices[at] = device.movement
        ? unitFlexibility(plant, device as Mover, step, [lowKw, highKw], site)
        : { ...fixedAt(0), lowKw, highKw };
      if (rangeKw) idling = runningPrice(plant, device, step, kgPrice, 1) - runningPrice(plant, device, step, kgPrice);
    });
    if (setting && "importKw" in setting) offers.importKw = setting.importKw;
    // Purchases pass a limit only where load would go unserved.
    for (const limit of limits)
      offers.meter = keptAt(offers.meter, capOf(limit), 0, plant.tariff.unserved / 2 / limits.length);
    const balance = balanceOf([offers], [], step);
    const { order, sites } = balance;
    order.solve();
    const slacks = [...plant.loads.keys()].flatMap((carrier, at): Trouble[] => {
      const { unservedKw, surplusKw } = slacksOf(balance, sites[0], at);
      return [
        { kind: "lack", carrier, kw: unservedKw },
        { kind: "surplus", carrier, kw: surplusKw },
      ];
    });
    const cost = (idling + total(Array.from(order.kw, (_, offer) => order.costOf(offer)))) * plant.stepHours;
    return { cost, slacks, kw: order.kw.slice(sites[0].devices), meterKw: order.kw[sites[0].meter] };
  });
  return { ...(ways[1].cost < ways[0].cost ? ways[1] : ways[0]), limitKw: Math.min(...limits.map(capOf)) };
}

/** What would go wrong in some steps, and when, unless that is in all of them. Empty if nothing would. */
export function troubleIn(day: Day, steps: readonly Instead[]): string {
  const troubled = steps.flatMap(({ step, trouble }) => (trouble ? { step, ...trouble } : []));
  const kinds = new Map(troubled.map((one) => [`${one.kind} ${one.carrier}`, one]));
  const troubles = [...kinds.values()].map(({ kind, carrier }) => {
    const own = troubled.filter((one) => one.kind === kind && one.carrier === carrier);
    const [most, name] = [kilowatts(Math.max(...own.map(({ kw }) => kw))), carrierName(carrier)];
    const when = own.length < steps.length ? ` ${during(day, runsOf(own.map(({ step }) => step)))}` : "";
    return {
      lack: `the site would lack up to ${most} of ${name}${when}`,
      surplus: `nothing would take up to ${most} of ${name}${when}`,
      peak: `purchases would pass their limit${when}, and reach ${most}`,
    }[kind];
  });
  return troubles.length > 0 ? `without it, ${troubles.join("; ")}` : "";
}

/** The steps whose difference is one of money alone. */
export function untroubled(steps: readonly Instead[]): Instead[] {
  return steps.filter(({ trouble }) => !trouble);
}

export function costOf(steps: readonly Instead[]): number {
  return total(steps.map(({ cost }) => cost));
}
