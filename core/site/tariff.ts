import { total } from "../numbers.ts";
import type { Horizon } from "../series/horizon.ts";
import { GAS } from "./devices/device.ts";
import type { Fuel, Microgrid, Prices, Site, TradePrices } from "./problem.ts";
import { marginalPrices, TIER_DEMAND } from "./usage.ts";

/** A kWh that is shed in the dearest interval saves a peak charge, so shedding costs at least this many times that. */
const SHEDDING_OVER_PEAK = 2;

/** The prices that hold at one site. Under tiers or monthly netting, `dayAhead` is marginal. */
export interface Tariff extends Prices {
  /** The day-ahead prices as the case gives them. */
  stated: TradePrices;
  /** What tiers in kWh per kW add to the bill with each kW of the month's peak. */
  tierPricePerKw: number;
  isFirm: boolean;
  isUnservedPriced: boolean;
  /** Gas among them, per kWh like the rest. */
  fuels: Map<string, Fuel>;
}

export function tariffOf({ market, microgrid }: Pick<Site, "market" | "microgrid">): Tariff {
  const prices = { ...market.prices, ...microgrid.prices };
  const isFirm = market.isFirm || microgrid.prices?.realTime !== undefined;
  const { terms } = microgrid;
  const isMarginal = terms && (terms.tiers.length > 0 || terms.netting === "month");
  const { perKw, ...dayAhead } = isMarginal
    ? marginalPrices({ market, microgrid }, terms, prices.dayAhead)
    : { ...prices.dayAhead, perKw: 0 };
  const gas = {
    price: prices.gas.map((perM3) => perM3 / market.gasKwhPerM3),
    kgPerKwh: market.carbon.gasKgPerM3 / market.gasKwhPerM3,
  };
  // What yesterday left to a flexible load can no longer be helped, so it must not cost today its plan.
  const isOwing = microgrid.devices.some((spec) => "needs" in spec && spec.owedKwh);
  return {
    ...prices,
    dayAhead,
    stated: prices.dayAhead,
    tierPricePerKw: Math.max(0, perKw),
    realTime: isFirm ? prices.realTime : withoutSpread(dayAhead),
    unserved:
      microgrid.prices?.unserved ?? Math.max(prices.unserved, leastUnservedPrice(microgrid, market.horizon, perKw)),
    isFirm,
    isUnservedPriced: market.isUnservedPriced || microgrid.prices?.unserved !== undefined || isOwing,
    fuels: new Map(Object.entries({ ...market.fuels, ...microgrid.fuels, [GAS]: gas })),
  };
}

/** What shedding must cost so that it never pays to dodge a site's peak charges. `perKw` is what its tiers add to them. */
export function leastUnservedPrice({ grid }: Pick<Microgrid, "grid">, { stepMinutes }: Horizon, perKw = 0): number {
  const perKwh = (grid.peakCharges ?? []).map(({ name, price, tiers = [], averageMinutes = 0 }) => {
    const most = name === TIER_DEMAND ? perKw : Math.max(price, ...tiers.map((tier) => tier.price));
    return (most * 60) / Math.max(averageMinutes, stepMinutes);
  });
  return SHEDDING_OVER_PEAK * total(perKwh);
}

/** Real-time prices at which no departure from the schedule is billed below what the meter would make it. */
export function withoutSpread({ buy, sell }: TradePrices): TradePrices {
  return {
    buy: buy.map((price, step) => Math.max(price, sell[step])),
    sell: buy.map((price, step) => Math.min(price, sell[step])),
  };
}
