/** A tariff of the US Utility Rate Database, in the fields of a case. */

import { InputError } from "../../errors.ts";
import type { Terms } from "../../site/problem.ts";
import { isSizedByPeak } from "../../site/usage.ts";
import { demandCharges, kwIn } from "./demand.ts";
import { scheduledPeriods, seasonOf, type UrdbPeriod } from "./periods.ts";
import { parseUrdb, refusal, type Urdb } from "./record.ts";

export interface UrdbSetting {
  timezone?: string;
  /** The case's own word, which goes before the file's. */
  netting?: Terms["netting"];
  hasDevices: boolean;
  /** Whether sun or wind may leave a month with a surplus. */
  hasSupply?: boolean;
}

const NETTING: Record<string, Terms["netting"]> = {
  "net metering": "month",
  "net billing instantaneous": "step",
  "net billing hourly": "hour",
  "buy all sell all": "step",
};

export function fromUrdb(file: string, json: string, setting: UrdbSetting) {
  const { urdb, warnings } = parseUrdb(file, json);
  const periods = scheduledPeriods(file, urdb, "energy", warnings, setting.timezone);
  const tiers = periods.flatMap((period) => energyTiers(file, period, warnings));
  const charges = demandCharges(file, urdb, warnings, setting.timezone, tiers.some(isSizedByPeak));
  const [fixed, minimum] = [fixedIn(file, urdb), minimumIn(file, urdb)];
  if (periods.length + charges.length + fixed.length + minimum.length === 0)
    throw new InputError(`${file}  It has no energyratestructure, nor any other charge of the Utility Rate Database.`);
  const rates = (priceOf: (tier: UrdbPeriod["tiers"][number]) => number) => [
    ...periods.flatMap(({ tiers, times }) => times.map((own) => ({ ...own, price: priceOf(tiers[0]) }))),
    { price: 0 },
  ];
  const fuel = (urdb.fueladjustmentsmonthly ?? []).map((price, month) => ({
    charge: "fuel",
    price,
    ...seasonOf([month]),
  }));
  // Its schedules know no holidays.
  const dayAhead = {
    buy: { rates: [...rates(({ price }) => price), ...fuel], holidays: [] },
    sell: { rates: rates(({ sell = 0 }) => sell), holidays: [] },
  };
  const netting = setting.netting ?? nettingIn(file, urdb, setting);
  if (!setting.netting && netting === "month" && setting.hasSupply) {
    const cause = "Each month is netted alone. Its surplus earns `sell`, or nothing, and is not carried to the next.";
    warnings.push(
      `${file}  ${urdb.dgrules ? "dgrules" : "usenetmetering"}: ${cause} State tariff.netting if that is right.`,
    );
  }
  return { dayAhead, charges, fixed, minimum, tiers, netting, warnings: [...new Set(warnings)] };
}

function energyTiers(file: string, { tiers, times }: UrdbPeriod, warnings: string[]) {
  return tiers.slice(1).flatMap(({ from, fromUnit: unit = "kwh", fromField, block, price, sell = 0 }, below) => {
    const [isKnown, per, perDay] = /^kwh(?:\/(kw|kva|hp))?( daily)?$/.exec(unit) ?? [];
    if (!isKnown)
      throw refusal(
        file,
        `${fromField}.unit`,
        `is "${unit}". Leeway bills kWh, alone or per kW, kVA or hp, or each daily.`,
      );
    const tier = {
      aboveKwh: per ? from / kwIn(file, `${fromField}.unit`, per, warnings) : from,
      ...(per && { perKw: true }),
      ...(perDay && { perDay: true }),
      ...block,
      when: times.map((own) => ({ ...own, holidays: [] })),
    };
    const rises = [price - tiers[below].price, sell - (tiers[below].sell ?? 0)];
    const [onBought, onSold] = rises.map((rise) => ({ ...tier, addPerKwh: Number(rise.toFixed(12)) }));
    return [onBought, ...(onSold.addPerKwh ? [{ ...onSold, sold: true }] : [])];
  });
}

function nettingIn(file: string, { dgrules, usenetmetering }: Urdb, { hasDevices }: UrdbSetting): Terms["netting"] {
  if (dgrules === undefined) return usenetmetering ? "month" : "step";
  const advice = "State tariff.netting to bill the site's one meter all the same.";
  if (!Object.hasOwn(NETTING, dgrules)) throw refusal(file, "dgrules", `"${dgrules}" is not known. ${advice}`);
  if (dgrules === "buy all sell all" && hasDevices)
    throw refusal(file, "dgrules", `Buy All Sell All meters generation apart from the load. ${advice}`);
  return NETTING[dgrules];
}

/** Newer records repeat the older field, so it counts only alone. */
function fixedIn(file: string, { fixedchargefirstmeter, fixedchargeunits, fixedmonthlycharge }: Urdb) {
  return fixedchargefirstmeter
    ? standing(file, fixedchargefirstmeter, "fixedchargeunits", fixedchargeunits)
    : standing(file, fixedmonthlycharge);
}

function minimumIn(file: string, { mincharge, minchargeunits, minmonthlycharge, annualmincharge }: Urdb) {
  const all = [
    ...standing(file, mincharge, "minchargeunits", minchargeunits),
    ...standing(file, minmonthlycharge),
    ...standing(file, annualmincharge, "", "$/year"),
  ];
  return all.filter(({ period }, at) => all.findIndex((one) => one.period === period) === at);
}

function standing(file: string, amount?: number, field = "", unit = "$/month") {
  if (!amount) return [];
  const period = /^\$ ?\/ ?(day|month|year)$/.exec(unit)?.[1];
  if (!period) throw refusal(file, field, `is "${unit}". Leeway bills $/day, $/month and $/year.`);
  return [{ amount, period }];
}
