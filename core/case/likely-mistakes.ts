/**
 * Values that are valid and almost surely in the wrong unit. Each is measured against the case's own other figures,
 * never against a fixed size, so that the checks hold in dollars and in yen, at 50 kW and at 50 MW.
 */

import type { LearntSpec } from "../forecast/spec.ts";
import { total } from "../numbers.ts";
import type { Horizon } from "../series/horizon.ts";
import type { Resolved } from "../series/spec.ts";
import { isLearnt } from "../site/devices/uncertain.ts";
import { atStep } from "../site/wording.ts";
import { type Fault, figure, type Path } from "./faults.ts";
import type { CaseSpec, MicrogridSpec } from "./schema.ts";
import { devicesIn, type Located, localMicrogrids } from "./walk.ts";

/** A slip of unit is a factor of 1,000. These ratios lie far enough from it and from any real site. */
export const LOAD_OVER_SUPPLY = 30;
export const POWER_OVER_USE = 50;
export const PRICE_OVER_GAS = 200;
const LEAST_PEAK_SHARE = 0.01;
/** No market in these currencies has had a day with a typical price this high. */
export const DOLLAR_LIKE = { currencies: /^(?:USD|EUR|GBP|CHF|CAD|AUD|NZD|[$€£])$/i, mostPerKwh: 5 };
/** Physical ceilings, with the unit that a larger value is likely to be in. */
const CEILINGS = {
  gridKgPerKwh: { most: 3, advice: "no grid emits so much. If it is in g/kWh, divide it by 1,000" },
  gasKgPerM3: { most: 20, advice: "no gas emits so much. If it is in g/m³, divide it by 1,000" },
  gasKwhPerM3: { most: 33, advice: "no gas holds so much. If it is in MJ/m³, divide it by 3.6" },
};

export interface Findings {
  errors: Fault[];
  warnings: Fault[];
}

interface Price {
  path: Path;
  /** The typical value, as written and per kWh. */
  written: number;
  perKwh: number;
  slip: string;
}

export function priceMistakes(spec: Resolved<CaseSpec>, horizon: Horizon): Findings {
  const { unserved } = spec.prices;
  const prices = pricesOf(spec);
  const gasPerKwh = typical(spec.prices.gas) / spec.gasKwhPerM3;
  const findings: Findings = { errors: beyondCeilings(spec), warnings: oddSpreads(spec, horizon) };
  for (const { path, written, perKwh, slip } of prices) {
    const value = () => `is typically ${figure(written)}`;
    const advice = `If it is ${slip}, divide it by 1,000, or give its \`unit\` if it comes from a file.`;
    if (perKwh > unserved) {
      const cause = `${value()}, which makes it dearer than leaving load unserved (prices.unserved, ${figure(unserved)} per kWh).`;
      findings.errors.push({ path, cause: `${cause} ${advice} If it is right, raise prices.unserved.` });
    } else if (perKwh > DOLLAR_LIKE.mostPerKwh && DOLLAR_LIKE.currencies.test(spec.currency)) {
      const isOutOfLine = gasPerKwh > 0 && perKwh > PRICE_OVER_GAS * gasPerKwh;
      const cause = `${value()}, far above any price in ${spec.currency}. ${advice} If it is right, set \`currency\`.`;
      findings[isOutOfLine ? "errors" : "warnings"].push({ path, cause });
    }
  }
  if (findings.errors.length === 0) findings.errors.push(...cheapShedding(spec, horizon));
  return findings;
}

/** `lineKw` is the capacity of the lines that end at the microgrid. */
export function powerMistakes(microgrid: Located<Resolved<MicrogridSpec>>, lineKw: number): Fault[] {
  const { grid } = microgrid.value;
  const devices = devicesIn(microgrid);
  const loads = Object.entries(microgrid.value.load).map(([carrier, load]) => ({
    carrier,
    kw: Array.isArray(load) ? load : "forecast" in load ? load.forecast : [],
  }));
  const sources = devices.flatMap(({ path, value }) => {
    if ("forecast" in value) return [{ path: [...path, "forecast"], kw: typical(value.forecast) }];
    return isLearnt(value) ? [{ path: [...path, "capacityKw"], kw: value.capacityKw }] : [];
  });
  const ratingOf = (part: object = {}, fields = ["maxKw", "maxChargeKw", "maxDischargeKw", "maxBuyKw", "maxSellKw"]) =>
    Math.max(...fields.flatMap((field) => Reflect.get(part, field) ?? 0));
  const deviceKw = total(devices.map(({ value }) => ratingOf(value)));
  const linkKw = deviceKw + lineKw + ratingOf(grid);
  const upperKw = total(devices.map(({ value }) => ("upper" in value ? typical(value.upper) : 0)));
  const supplyKw = linkKw + total(sources.map(({ kw }) => kw)) + upperKw;
  const useKw = linkKw + Math.max(0, ...loads[0].kw);
  const farAbove = (path: Path, kw: number, ratio: number, limitKw: number, verb: string): Fault[] => {
    if (limitKw === 0 || kw <= ratio * limitKw) return [];
    const cause = `${figure(kw)} kW is far above the ${figure(limitKw)} kW that the microgrid can ${verb} at most.`;
    return [{ path, cause: `${cause} If it is in W, divide it by 1,000.` }];
  };
  return [
    ...loads.flatMap(({ carrier, kw }) => {
      const limitKw = carrier === "electric" ? supplyKw : deviceKw;
      return farAbove([...microgrid.path, "load", carrier], typical(kw), LOAD_OVER_SUPPLY, limitKw, "supply");
    }),
    ...sources.flatMap((source) => farAbove(source.path, source.kw, POWER_OVER_USE, useKw, "use or export")),
  ];
}

/** Measured power, as shares of capacity, that moves and yet never gets off the ground. */
export function dwarfedHistory({ path, value }: Located<ArrayLike<number>>, wind: LearntSpec): Fault[] {
  const shares = Float64Array.from(value).filter(Number.isFinite).sort();
  const peak = shares[shares.length - 1];
  if (peak === shares[0] || peak > LEAST_PEAK_SHARE || wind.history.unit === "fraction") return [];
  const { capacityKw = 1 } = wind;
  const cause = `never exceeds ${figure(peak * capacityKw)} kW, against a capacityKw of ${figure(capacityKw)}.`;
  return [{ path, cause: `${cause} If it is a share of capacity or in MW, set \`unit\` to fraction or MW.` }];
}

function pricesOf(spec: Resolved<CaseSpec>): Price[] {
  const price = (path: Path, values?: number[], slip = "per MWh", kwh = 1): Price => {
    return { path, written: typical(values), perKwh: typical(values) / kwh, slip };
  };
  const microgrids = localMicrogrids(spec);
  // A shortfall may well be priced as high as unserved load.
  const ofDevices = microgrids.flatMap((microgrid) =>
    devicesIn(microgrid).flatMap(({ path, value }) =>
      Object.entries(value).flatMap(([field, amount]) =>
        /(?<!shortfall)price$|^costPerKwh$/i.test(field) && typeof amount === "number"
          ? [price([...path, field], [amount])]
          : [],
      ),
    ),
  );
  const ofTariffs = [{ path: [], value: spec }, ...microgrids].flatMap(({ path, value: { prices, fuels = {} } }) => [
    price([...path, "prices", "dayAhead", "buy"], prices?.dayAhead?.buy),
    price([...path, "prices", "dayAhead", "sell"], prices?.dayAhead?.sell),
    price([...path, "prices", "realTime", "buy"], prices?.realTime?.buy),
    price([...path, "prices", "realTime", "sell"], prices?.realTime?.sell),
    price([...path, "prices", "curtailment"], prices?.curtailment),
    price([...path, "prices", "gas"], prices?.gas, "per 1,000 m³", spec.gasKwhPerM3),
    ...Object.entries(fuels).map(([name, fuel]) => price([...path, "fuels", name, "price"], fuel.price)),
  ]);
  return [
    ...ofTariffs,
    price(["prices", "exchange"], spec.prices.exchange),
    // A kWh emits of the order of a kilogram.
    price(["carbon", "price"], [spec.carbon.price], "per tonne"),
    ...ofDevices,
  ];
}

function beyondCeilings({ carbon, gasKwhPerM3 }: Resolved<CaseSpec>): Fault[] {
  const values: [Path, keyof typeof CEILINGS, number][] = [
    [["carbon"], "gridKgPerKwh", typical(carbon.gridKgPerKwh)],
    [["carbon"], "gasKgPerM3", carbon.gasKgPerM3],
    [[], "gasKwhPerM3", gasKwhPerM3],
  ];
  return values
    .filter(([, field, value]) => value > CEILINGS[field].most)
    .map(([path, field, value]) => ({
      path: [...path, field],
      cause: `is ${figure(value)}, and ${CEILINGS[field].advice}.`,
    }));
}

/** In a step where shedding load costs no more than buying, the plan would shed it. */
function cheapShedding({ prices }: Resolved<CaseSpec>, horizon: Horizon): Fault[] {
  const buy = (prices.realTime ?? prices.dayAhead)?.buy ?? [];
  const highest = Math.max(...buy);
  if (highest < prices.unserved) return [];
  const peak = `${figure(highest)} ${atStep(horizon, buy.indexOf(highest))}`;
  const cause = `${figure(prices.unserved)} per kWh is not above the purchase price, ${peak}, so load would be shed.`;
  return [
    {
      path: ["prices", "unserved"],
      cause: `${cause} Raise it or, if that price is per MWh, divide the price by 1,000.`,
    },
  ];
}

/** Spreads that are planned for as given, but that swapped columns or a forgotten tariff would also produce. */
function oddSpreads({ prices }: Resolved<CaseSpec>, horizon: Horizon): Fault[] {
  const { dayAhead, realTime } = prices;
  const feedIn = "It is taken as a feed-in tariff: no step both buys and sells.";
  const spread = "The plan will trade on the spread between the two markets.";
  const above = (field: string, values: number[] = [], name: string, limits: number[] = [], effect: string) => {
    const step = values.findIndex((value, at) => value > limits[at]);
    const path = ["prices", ...field.split(".")];
    return step < 0 ? [] : [{ path, cause: `is above ${name}, first ${atStep(horizon, step)}. ${effect}` }];
  };
  return [
    ...above("dayAhead.sell", dayAhead?.sell, "dayAhead.buy", dayAhead?.buy, feedIn),
    ...above("realTime.sell", realTime?.sell, "dayAhead.buy", dayAhead?.buy, spread),
    ...above("dayAhead.sell", dayAhead?.sell, "realTime.buy", realTime?.buy, spread),
  ];
}

/** The median size of the values that are not zero, which neither a spike nor a night of no sun can move. */
export function typical(values: readonly number[] = []): number {
  const sizes = values.map(Math.abs).filter((size) => size > 0);
  return sizes.sort((one, other) => one - other)[Math.floor((sizes.length - 1) / 2)] ?? 0;
}
