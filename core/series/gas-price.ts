import { currencyCodes, perDollar } from "./currency.ts";
import { figure } from "./messages.ts";
import type { Currency } from "./price-doubts.ts";

export interface GasSetting {
  currency: Currency;
  gasKwhPerM3: number;
  /** The typical price of a kWh of electricity; 0 if there is none to compare with. */
  powerPrice?: number;
}

/** Dollars per m³ that delivered gas is seldom below or above. North America's is the cheapest. */
const USUAL = { least: 0.15, leastInAmerica: 0.09, most: 2.8, surelyMost: 6 };

/** Why a gas price with no unit is probably not per m³, judged by its currency and by the price of electricity. */
export function gasPriceDoubt(
  perM3: number,
  { currency, gasKwhPerM3, powerPrice = 0 }: GasSetting,
): string | undefined {
  if (!(perM3 > 0)) return undefined;
  const perKwh = perM3 / gasKwhPerM3;
  const dollars = perM3 / (perDollar(currency.name) ?? Number.NaN);
  const ofPower = powerPrice > 0 ? perKwh / powerPrice : Number.NaN;
  const least = /USD|CAD/.test(currencyCodes(currency.name).join()) ? USUAL.leastInAmerica : USUAL.least;
  // A comparison that cannot be made is NaN, and so neither raises a doubt nor lays one to rest.
  const isLow = Number.isNaN(dollars) ? ofPower < 0.04 : dollars < least && !(ofPower > 0.25);
  const isHigh = Number.isNaN(dollars)
    ? ofPower > 15
    : (dollars > USUAL.most && ofPower > 2) || (dollars > USUAL.surelyMost && currency.isStated);
  if (!isLow && !isHigh) return undefined;
  const beside = powerPrice > 0 ? `, beside ${figure(powerPrice)} for electricity` : "";
  const text = `is read as ${figure(perM3)} per m³, which is ${figure(perKwh)} per kWh${beside}.`;
  return `${text} That is so ${isLow ? "cheap that it may be per kWh" : "dear that it may be per MWh, per MMBtu or in cents"}.`;
}
