/** Seeded tariffs in the Utility Rate Database's format, and a biller that reads them with no code of Leeway's. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../core/random.ts";
import { tempFolder } from "../support/folders.ts";

const HOUR_MS = 3_600_000;
const sum = (values) => values.reduce((all, value) => all + value, 0);
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

/** A case in UTC whose load is `kwAt` each step from 2018 on. */
export function siteWith(fields, { days = 365, stepMinutes = 60, kwAt, urdb, ...common }) {
  const folder = tempFolder();
  const steps = times((days * 1440) / stepMinutes, (step) => new Date(Date.UTC(2018, 0, 1, 0, step * stepMinutes)));
  const rows = steps.map((time) => `${time.toISOString()},${kwAt(time)}`);
  writeFileSync(join(folder, "meter.csv"), ["time,load [kW]", ...rows].join("\n"));
  if (urdb) writeFileSync(join(folder, "tariff.json"), typeof urdb === "string" ? urdb : JSON.stringify(urdb));
  const site = {
    id: "site",
    load: { electric: { file: "meter.csv" } },
    ...(urdb && { tariff: { urdb: "tariff.json" } }),
  };
  writeFileSync(
    join(folder, "case.json"),
    JSON.stringify({ stepMinutes, ...common, microgrids: [{ ...site, ...fields }] }),
  );
  return join(folder, "case.json");
}

export function randomTariff(seed) {
  const random = new Random(seed);
  const between = (low, high) => Number(random.between(low, high).toFixed(4));
  const pick = (options) => options[Math.floor(random.between(0, options.length))];
  const schedule = (periods) => {
    const days = times(2, () =>
      times(8, () => pick(times(periods, Number))).flatMap((period) => [period, period, period]),
    );
    return times(12, () => pick(days));
  };
  const tiers = (bounds, price, more = {}) =>
    [...bounds, undefined].map((max) => ({
      max,
      rate: between(price / 2, price),
      adj: between(0, price / 9),
      ...(more.unit && { sell: between(0, 0.04) }),
      ...more,
    }));
  const [unit, bounds] = pick([
    ["kWh", []],
    ["kWh", [20_000, 60_000]],
    ["kWh daily", [900, 2000]],
    ["kWh/kW", [100, 220]],
    ["kWh/kW daily", [5]],
    ["kWh", [1500, 40_000]],
    ["kWh/hp", [10, 90]],
  ]);
  return {
    energyratestructure: times(3, () => tiers(bounds, 0.2, { unit })),
    energyweekdayschedule: schedule(3),
    energyweekendschedule: schedule(3),
    demandratestructure: times(3, () => tiers(pick([[], [150]]), 8)),
    demandweekdayschedule: schedule(3),
    demandweekendschedule: schedule(3),
    flatdemandstructure: times(2, () => tiers(pick([[], [100, 250]]), 12)),
    flatdemandmonths: times(12, () => pick([0, 1])),
    ...pick([
      {},
      { lookbackpercent: 0.9, lookbackrange: 2 },
      { lookbackpercent: "0.95", lookbackmonths: times(12, (month) => month < 1) },
    ]),
    ...pick([{ fixedmonthlycharge: "40.5" }, { fixedchargefirstmeter: 3, fixedchargeunits: "$/day" }]),
    ...pick([
      {},
      { mincharge: between(8000, 20_000), minchargeunits: "$/month" },
      { mincharge: between(300, 700), minchargeunits: "$/day" },
    ]),
    ...pick([{}, { dgrules: "Net Metering" }, { dgrules: "Net Billing Hourly" }]),
  };
}

/** A load that falls from month to month, and below zero at noon on some days. */
export function randomLoad(seed) {
  const random = new Random(seed + 1000);
  const known = new Map();
  return (time) => {
    const sunKw = Math.abs(time.getUTCHours() - 12) < 3 && time.getUTCDate() % 3 ? 330 : 0;
    if (!known.has(+time)) known.set(+time, Math.round(random.between(60, 340 - 50 * time.getUTCMonth())) - sunKw);
    return known.get(+time);
  };
}

/** Each of the first months of 2018, in half hours. */
export function billByHand(tariff, kwAt, months) {
  const tiered = (tiers, amount, scale = 1, priceOf = ({ rate, adj }) => rate + adj) =>
    sum(
      tiers.map(({ max, ...tier }, at) => {
        const [from, to] = [at && tiers[at - 1].max * scale, max === undefined ? Infinity : max * scale];
        return priceOf(tier) * Math.max(0, Math.min(amount, to) - from);
      }),
    );
  const peaksKw = [];
  return times(months, (month) => {
    const days = new Date(Date.UTC(2018, month + 1, 0)).getUTCDate();
    const [bought, sold, demands] = times(3, () => [0, 0, 0]);
    const isUsed = [];
    for (const hour of times(24 * days, (at) => new Date(Date.UTC(2018, month, 1) + at * HOUR_MS))) {
      const periodOf = (of) =>
        tariff[`${of}${hour.getUTCDay() % 6 ? "weekday" : "weekend"}schedule`][month][hour.getUTCHours()];
      const halves = [kwAt(hour), kwAt(new Date(+hour + HOUR_MS / 2))];
      for (const kwh of tariff.dgrules === "Net Billing Hourly" ? [sum(halves) / 2] : halves.map((kw) => kw / 2))
        (kwh > 0 ? bought : sold)[periodOf("energy")] += Math.abs(kwh);
      demands[periodOf("demand")] = Math.max(demands[periodOf("demand")], ...halves);
      isUsed[periodOf("demand")] = true;
    }
    const netted = bought.map((kwh, period) => (tariff.dgrules === "Net Metering" ? Math.min(kwh, sold[period]) : 0));
    const earlierKw = peaksKw.filter((_, at) => tariff.lookbackmonths?.[at] ?? at >= month - tariff.lookbackrange);
    const billedKw = Math.max(...demands, ...earlierKw.map((kw) => kw * tariff.lookbackpercent));
    peaksKw.push(Math.max(...demands));
    const [allKwh, soldKwh] = [sum(bought) - sum(netted), sum(sold) - sum(netted)];
    const energy = sum(
      tariff.energyratestructure.map((tiers, period) => {
        const per = { "/kW": billedKw, "/hp": billedKw / 0.7457, daily: days };
        const scale = Object.entries(per).reduce((all, [word, by]) => all * (tiers[0].unit.includes(word) ? by : 1), 1);
        const share = (bought[period] - netted[period]) / allKwh;
        const earned =
          ((sold[period] - netted[period]) / (soldKwh || 1)) * tiered(tiers, soldKwh, scale, ({ sell }) => sell);
        return share * tiered(tiers, allKwh, scale) - earned;
      }),
    );
    const peak =
      tiered(tariff.flatdemandstructure[tariff.flatdemandmonths[month]], billedKw) +
      sum(tariff.demandratestructure.map((tiers, period) => (isUsed[period] ? tiered(tiers, demands[period]) : 0)));
    const standing = Number(tariff.fixedmonthlycharge ?? tariff.fixedchargefirstmeter * days);
    const least = (tariff.mincharge ?? -Infinity) * (tariff.minchargeunits === "$/day" ? days : 1);
    return { energy, peak, fixed: Math.max(standing, least - energy - peak) };
  });
}
