/** A month's use of energy, and what tiers and netting make of it. */

import { clamp, filled, total } from "../numbers.ts";
import { datesOf, periodsBy, wallEdges } from "../series/periods.ts";
import { DAY_MS } from "../series/zone.ts";
import { ELECTRIC } from "./devices/device.ts";
import type { EnergyTier, Microgrid, Registers, Site, Terms, TradePrices } from "./problem.ts";

/** One month's reading of each register of energy. */
export type Usage = Record<string, number>;

/** The demand charge, with no price of its own, that measures the peak for tiers in kWh per kW. */
export const TIER_DEMAND = "for energy tiers";

const PREFIX = "energy ";
/** The day, counted from 1970, from which a month's use has been registered. */
const SINCE = "since";

export function isSizedByPeak({ perKw, leastPerKw, mostPerKw }: Omit<EnergyTier, "when">): boolean {
  return Boolean(perKw || leastPerKw || mostPerKw !== undefined);
}

export function usageIn(registers: Registers | undefined, month: string, fromWall: number): Usage {
  const own = Object.entries(registers ?? {}).flatMap(([name, dated]) =>
    name.startsWith(PREFIX) && month in dated ? [[name.slice(PREFIX.length), dated[month]]] : [],
  );
  return { [SINCE]: fromWall / DAY_MS, ...Object.fromEntries(own) };
}

export function registersOf(usage: Usage, month: string): Registers {
  return Object.fromEntries(Object.entries(usage).map(([name, value]) => [PREFIX + name, { [month]: value }]));
}

/** Adds a step's net purchase. Under monthly netting, times of one price are netted with each other. */
export function addUse(usage: Usage, terms: Terms, { buy, sell }: TradePrices, step: number, kwh: number): void {
  const add = (name: string, value: number): void => {
    usage[name] = (usage[name] ?? 0) + value;
  };
  const isNetted = terms.netting === "month";
  const group = isNetted && !terms.isSpot ? buy[step] : "all";
  if (kwh > 0) add(`bought ${group}`, kwh);
  if (isNetted && kwh > 0) add(`paid ${group}`, kwh * buy[step]);
  if (kwh < 0) add(`sold ${group}`, -kwh);
  if (isNetted && kwh < 0) add(`earned ${group}`, -kwh * sell[step]);
  terms.tiers.forEach(({ when, sold }, tier) => {
    const ownKwh = sold ? -kwh : kwh;
    if (when?.[step] ?? 1) add(`tier ${tier + 1}`, isNetted ? ownKwh : Math.max(0, ownKwh));
  });
}

/** What netting and each tier add to the steps' own prices, by a wall time and with the month's peak. */
export function chargesOn(usage: Usage, terms: Terms, untilWall: number, peakKw: number) {
  const netting = { kwh: 0, amount: 0 };
  const read = (what: string) => Object.entries(usage).filter(([name]) => name.startsWith(`${what} `));
  for (const [name, bought] of terms.netting === "month" ? read("bought") : []) {
    const [sold, paid, earned] = ["sold", "paid", "earned"].map((what) => usage[name.replace("bought", what)] ?? 0);
    const kwh = Math.min(bought, sold);
    netting.kwh += kwh;
    if (kwh > 0) netting.amount += kwh * (earned / sold - paid / bought);
  }
  const [boughtKwh, soldKwh] = ["bought", "sold"].map((what) => total(read(what).map(([, kwh]) => kwh)) - netting.kwh);
  const tiers = terms.tiers.map(({ aboveKwh, addPerKwh, perDay, perKw, leastPerKw = 0, mostPerKw, sold }, tier) => {
    const statedKwh = aboveKwh * (perDay ? untilWall / DAY_MS - usage[SINCE] : 1) * (perKw ? peakKw : 1);
    const fromKwh = clamp(statedKwh, leastPerKw * peakKw, mostPerKw === undefined ? Infinity : mostPerKw * peakKw);
    const allKwh = sold ? soldKwh : boughtKwh;
    const kwh = allKwh > fromKwh ? Math.max(0, usage[`tier ${tier + 1}`] ?? 0) * (1 - fromKwh / allKwh) : 0;
    return { kwh, amount: kwh * (sold ? -addPerKwh : addPerKwh) };
  });
  return { netting, tiers, amount: netting.amount + total(tiers.map(({ amount }) => amount)) };
}

/** The electric load less what is forecast of sun and wind. */
export function netLoadKw({ load, outlooks, devices }: Microgrid, path?: number): number[] {
  const netKw = [...(pathOf(outlooks[`load.${ELECTRIC}`], path) ?? load[ELECTRIC])];
  for (const spec of devices) {
    const supplyKw = pathOf(outlooks[spec.id], path) ?? ("forecast" in spec ? spec.forecast : []);
    for (const [step, kw] of supplyKw.entries()) netKw[step] -= kw;
  }
  return netKw;
}

function pathOf(outlook: Microgrid["outlooks"][string] | undefined, path?: number): number[] | undefined {
  return (path === undefined ? undefined : outlook?.paths?.[path % outlook.paths.length]) ?? outlook?.forecast;
}

/**
 * What one kWh more, bought or sold in each step, and one kW more of the peak will add to the bill once the month has
 * ended. The rest of the month is taken to go as it has so far and as the horizon is forecast to.
 */
export function marginalPrices(
  { market: { horizon }, microgrid }: Pick<Site, "market" | "microgrid">,
  terms: Terms,
  prices: TradePrices,
): TradePrices & { perKw: number } {
  const [walls, month] = [wallEdges(horizon), datesOf(horizon)[0].slice(0, 7)];
  const netKw = microgrid.load[ELECTRIC] ? netLoadKw(microgrid) : filled(horizon.steps, 0);
  const usage = usageIn(microgrid.registers, month, walls[0]);
  for (const [step, kw] of netKw.entries()) addUse(usage, terms, prices, step, (kw * horizon.stepMinutes) / 60);
  const monthsBy = (wall: number): number => periodsBy(wall, "month");
  const endWall = Date.UTC(1970, Math.floor(monthsBy(walls[0])) + 1);
  // What was used before the registers began counts towards the tiers all the same.
  const scale = 1 / (monthsBy(walls[horizon.steps]) - monthsBy(usage[SINCE] * DAY_MS));
  const whole = Object.fromEntries(Object.entries(usage).map(([name, value]) => [name, value * scale]));
  whole[SINCE] = Date.UTC(1970, Math.floor(monthsBy(walls[0]))) / DAY_MS;
  const likelyKw = microgrid.grid.peakCharges?.find(({ name }) => name === TIER_DEMAND)?.likelyKw;
  const peakKw = Math.max(
    microgrid.registers?.[`peak ${TIER_DEMAND}`]?.[month] ?? 0,
    likelyKw ?? netKw.reduce((most, kw) => Math.max(most, kw)),
  );
  const due = chargesOn(whole, terms, endWall, peakKw).amount;
  const known = new Map<string, number>();
  const priceOf = (side: keyof TradePrices, kwh: number) => (own: number, step: number) => {
    const key = [side, prices.buy[step], own, terms.tiers.map(({ when }) => when?.[step])].join();
    if (!known.has(key)) {
      const more = { ...whole };
      addUse(more, terms, prices, step, kwh);
      known.set(key, Number((own + (chargesOn(more, terms, endWall, peakKw).amount - due) / kwh).toFixed(7)));
    }
    return known.get(key) as number;
  };
  return {
    buy: prices.buy.map(priceOf("buy", NUDGE)),
    sell: prices.sell.map(priceOf("sell", -NUDGE)),
    perKw: Number(((chargesOn(whole, terms, endWall, peakKw + NUDGE).amount - due) / NUDGE).toFixed(6)),
  };
}

/** In kWh or kW: small beside any tier, and large beside rounding. */
const NUDGE = 0.01;
