/** Prices that can be read, and yet are likely to be in another unit or currency, or to have their sign turned. */

import { mean } from "../numbers.ts";
import { clash, perDollar } from "./currency.ts";
import { figure, option, quoted } from "./messages.ts";
import { quantile, type Stretch } from "./runs.ts";
import type { TimedSeries } from "./series.ts";
import { parseUnit } from "./units.ts";
import { DAY_MS } from "./zone.ts";

export interface Currency {
  name: string;
  /** Unless it is the default. */
  isStated: boolean;
}

/** In dollars per kWh. No market has been this dear for weeks. */
const DEAREST_USUAL = 3;
const NEARBY_ENTRIES = 3000;

export function otherCurrency(series: TimedSeries, currency: Currency): string | undefined {
  if (!currency.isStated || !clash(series.currency ?? "", currency.name)) return undefined;
  const text = `${quoted(series.column)} is in ${series.currency}, but the case's currency is ${currency.name}, and nothing is converted.`;
  return `${text} Set \`scale\` to the exchange rate, or correct \`currency\`.`;
}

/** On a cheap day a price per MWh passes for one per kWh. The other days of the file do not. */
export function tooDear({ series, first, last }: Stretch, currency: Currency): string | undefined {
  const { statedUnit = null, values, zeroAs = 0, column } = series;
  // "Per kWh" leaves open whether it is in cents. Any other unit has told the size of the values.
  if (statedUnit !== null && parseUnit(statedUnit)?.per !== 1) return undefined;
  const usual = quantile(
    values
      .subarray(Math.max(0, first - NEARBY_ENTRIES), last + NEARBY_ENTRIES)
      .map((value) => Math.abs(value - zeroAs)),
  );
  const name = (!currency.isStated && series.currency) || currency.name;
  if (!(usual > DEAREST_USUAL * (perDollar(name) ?? Number.NaN))) return undefined;
  const text = `${quoted(column)} ${statedUnit === null ? "states no unit and " : ""}is typically ${figure(usual)}, far above any price in ${name} per kWh.`;
  const perMwh = statedUnit === null ? `; if per MWh, to ${name}/MWh` : "";
  const other = currency.isStated ? "" : " If it is in another currency, set `currency`.";
  return `${text} If it is in cents or pence, set ${option("unit")} to ct/kWh${perMwh}.${other}`;
}

/**
 * Retailers give what a sale earns as a negative cost. A price that is really below zero is so only for a while, and
 * when power is cheap. `day` has the planned day's values, and `buy` its purchase prices, if these are sale prices.
 */
export function signTurned(series: TimedSeries, day: number[], buy?: number[]): string | undefined {
  const { values, starts, ends, zeroAs = 0, column } = series;
  if (!(mean(day) < zeroAs)) return undefined;
  const together = buy ? correlation(day, buy) : Number.NaN;
  const isLong = ends[ends.length - 1] - starts[0] > 3 * DAY_MS;
  const isNeverAbove = !values.some((value) => value > zeroAs) && (isLong || day.every((value) => value === day[0]));
  if (!(together < -0.5 || (isNeverAbove && !(together > 0.5)))) return undefined;
  const why = together < -0.5 ? "is below zero, and lowest when power is dearest" : "is never above zero";
  return `${quoted(column)} ${why}, as if its sign were turned. If it is, set \`scale: -1\`, and else \`scale: 1\`.`;
}

/** NaN if either is flat. */
export function correlation(one: number[], other: number[]): number {
  const [x, y] = [one, other]
    .map((list) => list.map((value) => value - list[0]))
    .map((list) => {
      const centre = mean(list);
      return list.map((value) => value - centre);
    });
  const product = (a: number[], b: number[]) => mean(a.map((value, at) => value * b[at]));
  return product(x, y) / Math.sqrt(product(x, x) * product(y, y));
}

/** A column whose header says that it is per MWh is converted before its `scale` applies. */
export function dividedTwice({ statedUnit, column }: TimedSeries, scale = 1): string | undefined {
  if (!statedUnit || Math.abs(scale) !== 0.001 || parseUnit(statedUnit)?.per !== 1000) return undefined;
  const text = `${quoted(column)} is converted from ${statedUnit} to a price per kWh, and \`scale\` divides it by 1,000 again.`;
  return `${text} Take \`scale\` out, or set ${option("unit")} if both are meant.`;
}
