import { GAS } from "./devices/device.ts";
import type { Fuel, Prices, Site, TradePrices } from "./problem.ts";

/** A kWh that is shed in the dearest interval saves a peak charge, so shedding costs at least this many times that. */
const SHEDDING_OVER_PEAK = 2;

/** The prices that hold at one site. */
export interface Tariff extends Prices {
  isFirm: boolean;
  isUnservedPriced: boolean;
  /** Gas among them, per kWh like the rest. */
  fuels: Map<string, Fuel>;
}

export function tariffOf({ market, microgrid }: Pick<Site, "market" | "microgrid">): Tariff {
  const prices = { ...market.prices, ...microgrid.prices };
  const isFirm = market.isFirm || microgrid.prices?.realTime !== undefined;
  const { price = 0, averageMinutes = 0 } = microgrid.grid.peakCharge ?? {};
  const peakPerKwh = (price * 60) / Math.max(averageMinutes, market.horizon.stepMinutes);
  const gas = {
    price: prices.gas.map((perM3) => perM3 / market.gasKwhPerM3),
    kgPerKwh: market.carbon.gasKgPerM3 / market.gasKwhPerM3,
  };
  return {
    ...prices,
    realTime: isFirm ? prices.realTime : withoutSpread(prices.dayAhead),
    unserved: microgrid.prices?.unserved ?? Math.max(prices.unserved, SHEDDING_OVER_PEAK * peakPerKwh),
    isFirm,
    isUnservedPriced: market.isUnservedPriced || microgrid.prices?.unserved !== undefined,
    fuels: new Map(Object.entries({ ...market.fuels, ...microgrid.fuels, [GAS]: gas })),
  };
}

/** Real-time prices at which no departure from the schedule is billed below what the meter would make it. */
export function withoutSpread({ buy, sell }: TradePrices): TradePrices {
  return {
    buy: buy.map((price, step) => Math.max(price, sell[step])),
    sell: buy.map((price, step) => Math.min(price, sell[step])),
  };
}
