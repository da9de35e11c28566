/** Numbers that may be right, but that would look far more ordinary in another unit. Each brings a warning. */

import { total } from "../numbers.ts";
import { currencyCodes, perDollar } from "../series/currency.ts";
import { gasPriceDoubt } from "../series/gas-price.ts";
import type { Resolved } from "../series/spec.ts";
import { type Fault, figure, type Path, valueAt } from "./faults.ts";
import { typical } from "./likely-mistakes.ts";
import type { CaseSpec } from "./schema.ts";
import { devicesIn, localMicrogrids } from "./walk.ts";

/** `written` is the case as it was typed. A number that carries its unit is not doubted, and a file has its own checks. */
export function doubtfulSizes(spec: Resolved<CaseSpec>, written: unknown): Fault[] {
  const isBare = (path: Path) => typeof [valueAt(written, path)].flat()[0] === "number";
  const currency = { name: spec.currency, isStated: valueAt(written, ["currency"]) !== undefined };
  const gasPrices = [{ path: [], value: spec }, ...localMicrogrids(spec)].flatMap(({ path, value: { prices } }) => {
    const powerPrice = typical((prices?.dayAhead ?? spec.prices.dayAhead)?.buy);
    const cause = gasPriceDoubt(typical(prices?.gas), { currency, gasKwhPerM3: spec.gasKwhPerM3, powerPrice });
    if (!cause) return [];
    const advice = `Give its unit to settle that, as in "${figure(typical(prices?.gas))} ${moneyOf(spec)}/m3".`;
    return [{ path: [...path, "prices", "gas"], cause: `${cause} ${advice}` }];
  });
  return [...gasPrices, ...dearFuels(spec, currency.isStated), ...tinyLoads(spec)].filter(({ path }) => isBare(path));
}

/** In dollars per kWh; hydrogen from a trailer costs less. */
const DEAREST_FUEL = 0.8;

function dearFuels(spec: Resolved<CaseSpec>, isCurrencyStated: boolean): Fault[] {
  const powerPrice = typical(spec.prices.dayAhead?.buy);
  const most = Math.max(
    DEAREST_FUEL * (perDollar(spec.currency) ?? 0),
    isCurrencyStated && perDollar(spec.currency) ? 0 : 5 * powerPrice,
  );
  return [{ path: [], value: spec }, ...localMicrogrids(spec)].flatMap(({ path, value: { fuels = {} } }) =>
    Object.entries(fuels).flatMap(([name, { price }]) => {
      const cause = `is ${figure(typical(price))} per kWh, far above any fuel. If it is per litre or per kg, divide it by the kWh in one.`;
      return most > 0 && typical(price) > most ? [{ path: [...path, "fuels", name, "price"], cause }] : [];
    }),
  );
}

/** A site that only consumes, with a connection that would suit its load if that were in MW. */
function tinyLoads(spec: Resolved<CaseSpec>): Fault[] {
  const linked = new Set(spec.tieLines.flatMap(({ from, to }) => [from, to]));
  return localMicrogrids(spec).flatMap((microgrid) => {
    const { id, load, grid } = microgrid.value;
    if (!Array.isArray(load.electric) || linked.has(id)) return [];
    const peakKw = Math.max(...load.electric);
    const gridKw = Math.max(...(grid?.maxBuyKw ?? [grid?.maxKw ?? 0]));
    const others = devicesIn(microgrid).length + total(Object.values(load).map((kw) => Number(!Array.isArray(kw))));
    if (others > 0 || peakKw >= 10 || gridKw < 1000 * peakKw || gridKw > 5000 * peakKw || peakKw <= 0) return [];
    const cause = `peaks at ${figure(peakKw)} kW, on a connection of ${figure(gridKw)} kW. If it is in MW, say so, as in "${peakKw} MW".`;
    return [{ path: [...microgrid.path, "load", "electric"], cause }];
  });
}

function moneyOf({ currency }: Resolved<CaseSpec>): string {
  return currencyCodes(currency).length > 0 ? currency : "";
}
