import type { Readings } from "../contracts/bill.ts";
import { billedGridKg, meteredGridKg } from "../contracts/carbon.ts";
import { settleTrade } from "../contracts/energy.ts";
import { dueBesides } from "../contracts/index.ts";
import { total } from "../numbers.ts";
import { GAS, type Numbers } from "../site/devices/device.ts";
import { LEAST_REGULATION_PRICE } from "../site/devices/unit.ts";
import { carrierColumn, type Plant } from "../site/plant.ts";

export const COST_PARTS = ["energy", "peak", "fuel", "carbon", "other", "fixed"] as const;

/** `energy` is the grid and the lines. `other` is starts, regulation, wear, curtailment and unserved load. */
export type CostParts = Record<(typeof COST_PARTS)[number], number>;

/** The same more finely. Income is negative. */
export interface Items {
  dayAheadGrid: number;
  exchange: number;
  gas: number;
  /** Besides gas. */
  fuels: number;
  /** Starts, regulation, wear and other running costs of devices. */
  devices: number;
  /** The meter's departures from the day-ahead trade. */
  realTimeGrid: number;
  curtailment: number;
  /** Load that is shed, and surplus that nothing can take. */
  unserved: number;
  /** Firm sales and exports that are not delivered. */
  undelivered: number;
  carbon: number;
  peak: number;
  /** What tiers and netting change, from the prices that are planned with. */
  tiers: number;
  /** Fixed and minimum charges. */
  fixed: number;
}

export interface Billed {
  cost: number;
  parts: CostParts;
  /** As billed; of the fuel burnt and the net purchase at the meter; and what net sales spare the grid. */
  emissionsKg: number;
  physicalEmissionsKg: number;
  displacedKg: number;
  curtailedKwh: number;
  unservedKwh: number;
}

/** What a site pays for a horizon as it ran. `firm` is its day-ahead schedule, and is empty where it made none. */
export function billOf(
  plant: Plant,
  firm: Numbers,
  ran: Numbers,
  readings = readingsOf(plant, firm, ran),
): Billed & { items: Items } {
  const { items: own, unservedKwh } = billSteps(plant, firm, ran);
  const items = { ...own, ...dueBesides(plant, readings) };
  const parts = {
    energy: items.dayAheadGrid + items.realTimeGrid + items.tiers + items.exchange,
    peak: items.peak,
    fixed: items.fixed,
    fuel: items.gas + items.fuels,
    carbon: items.carbon,
    other: items.devices + items.curtailment + items.unserved + items.undelivered,
  };
  const gridKg = ran.gridKw.map((kw, step) => meteredGridKg(plant.market.carbon, step, kw));
  const emittedKg = gridKg.map(({ emitted }, step) => emitted + burnt(plant, ran, step, step).kgPerHour);
  return {
    cost: total(Object.values(parts)),
    parts,
    items,
    emissionsKg: total(readings.map(({ emissionsKg }) => emissionsKg)),
    physicalEmissionsKg: total(emittedKg) * plant.stepHours,
    displacedKg: total(gridKg.map(({ displaced }) => displaced)) * plant.stepHours,
    curtailedKwh: total(plant.devices.map(({ id }) => total(ran[`${id}CurtailedKw`] ?? []))) * plant.stepHours,
    unservedKwh,
  };
}

/** The items that add up step by step, for columns that begin at step `first`. */
export function billSteps(plant: Plant, firm: Numbers, ran: Numbers, first = 0) {
  const { tariff, stepHours, devices } = plant;
  const sum = (perHour: (step: number, at: number) => number): number =>
    ran.gridKw.reduce((cost, _, at) => cost + perHour(first + at, at), 0) * stepHours;
  const trades = ran.gridKw.map((kw, at) => settleTrade(plant, firm, first + at, kw));
  const slackKwh = (what: "Unserved" | "Surplus"): number =>
    total([...plant.loads.keys()].map((carrier) => total(ran[carrierColumn(carrier, what)]))) * stepHours;
  const [shedKwh, failedKwh] = [slackKwh("Unserved"), sum((_, at) => trades[at].failedKw)];
  const { buy, sell } = tariff.dayAhead;
  const dayAheadGrid = sum(
    (step) => (firm.gridBuyKw?.[step] ?? 0) * buy[step] - (firm.gridSellKw?.[step] ?? 0) * sell[step],
  );
  const fuels = ran.gridKw.map((_, at) => burnt(plant, ran, first + at, at));
  const items: Omit<Items, keyof ReturnType<typeof dueBesides>> = {
    dayAheadGrid,
    exchange: sum((step, at) => ran.importKw[at] * tariff.exchange[step]),
    gas: sum((_, at) => fuels[at].gas),
    fuels: sum((_, at) => fuels[at].others),
    devices: 0,
    realTimeGrid: sum((_, at) => trades[at].perHour) - dayAheadGrid,
    curtailment: 0,
    unserved: tariff.unserved * (shedKwh + slackKwh("Surplus")),
    undelivered: tariff.unserved * failedKwh,
  };
  for (const { id, own, recheck, movement, supply, costPerKwh = 0 } of devices) {
    const [kw, firmKw, curtailedKw] = [ran[`${id}Kw`], firm[`${id}Kw`], ran[`${id}CurtailedKw`]];
    const price = movement && movement.regulationPrice > LEAST_REGULATION_PRICE ? movement.regulationPrice : 0;
    items.devices += sum((step, at) => kw[at] * costPerKwh + Math.abs(kw[at] - (firmKw?.[step] ?? kw[at])) * price);
    items.devices += recheck.cost?.(own(ran)) ?? 0;
    if (supply) items.curtailment += sum((step, at) => curtailedKw[at] * supply.curtailment[step]);
  }
  return { items, unservedKwh: shedKwh + failedKwh };
}

/** Default: all weigh the same. */
export function meanItems(all: readonly Items[], weights = all.map(() => 1 / all.length)): Items {
  const mean = { ...all[0] };
  for (const item of Object.keys(mean) as (keyof Items)[])
    mean[item] = total(all.map((one, at) => weights[at] * one[item]));
  return mean;
}

/** What the meters read in each step that has run. */
export function readingsOf(plant: Plant, firm: Numbers, ran: Numbers, first = 0): Readings[] {
  return (ran.gridKw ?? []).map((purchaseKw, at) => {
    const step = first + at;
    const { boughtKw } = settleTrade(plant, firm, step, purchaseKw);
    const boughtKg = billedGridKg(plant.market.carbon, step, boughtKw, purchaseKw);
    return { purchaseKw, emissionsKg: (boughtKg + burnt(plant, ran, step, at).kgPerHour) * plant.stepHours };
  });
}

/** An hour's cost of gas and of other fuels, and their emissions. `at` is the step's place in the columns. */
function burnt({ devices, tariff }: Plant, ran: Numbers, step: number, at: number) {
  const sum = { gas: 0, others: 0, kgPerHour: 0 };
  for (const { id, flows } of devices) {
    for (const { of, perKw, whileOnKw = 0 } of flows) {
      const fuel = tariff.fuels.get(of);
      if (!fuel) continue;
      const kw = -(perKw[step] * ran[`${id}Kw`][at] + whileOnKw * (ran[`${id}On`]?.[at] ?? 0));
      sum[of === GAS ? "gas" : "others"] += kw * fuel.price[step];
      sum.kgPerHour += kw * fuel.kgPerKwh;
    }
  }
  return sum;
}
