/** An operator with a published plan and a pocket calculator. Like the enumeration, it shares no code with core/. */
import { expect } from "vitest";
import {
  at,
  carriersOf,
  devicesOf,
  fuelsOf,
  isUnit,
  limitsOf,
  perKw,
  pricesOf,
  stepsOf,
  uncertainOf,
} from "./enumeration.ts";

const LOOSE = 1e-3;

/** A point of the set, for each step: a share of the way from the forecast, and how near each series is to its upper edge. */
export function randomPath(group, site, plan, random) {
  let left = (plan.uncertain.budgetHours * 60) / group.stepMinutes;
  const order = stepsOf(group).sort(() => random.between(-1, 1));
  const path = [];
  for (const step of order) {
    const share = Math.min(left, random.between(0, 2), 1);
    left -= share;
    const mix = uncertainOf(site).map(({ id }) => [id, Math.min(1, Math.max(0, random.between(-1, 2)))]);
    path[step] = { share, mix: Object.fromEntries(mix) };
  }
  return path;
}

/** Mixes the table's rows for each step of the path, checks every balance and limit, and gives the day's bill. */
export function followTable(group, site, plan, path) {
  const { schedule, response, uncertain } = plan;
  const prices = pricesOf(group, site);
  const hours = group.stepMinutes / 60;
  const corners = uncertain.axes.length > 0 ? [response.lower, response.upper, ...(response.others ?? [])] : [];
  let [cost, kg, peakKw] = [0, 0, 0];
  const before = {};
  for (const step of stepsOf(group)) {
    const { share, mix } = path[step];
    const weights = corners.map((row) =>
      uncertain.axes.reduce((weight, [id]) => {
        const { column, upper } = uncertain.series.find((series) => series.id === id);
        return weight * (Math.abs(row[column][step] - upper[step]) < 1e-6 ? mix[id] : 1 - mix[id]);
      }, share),
    );
    const read = (column) =>
      corners.reduce(
        (sum, row, index) =>
          sum + weights[index] * ((row[column]?.[step] ?? 0) - (response.forecast[column]?.[step] ?? 0)),
        response.forecast[column]?.[step] ?? 0,
      );

    const net = {};
    let curtailedKw = read("curtailedKw");
    const sunFirst = devicesOf(site).sort(
      (one, other) => Number(other.kind === "solar") - Number(one.kind === "solar"),
    );
    for (const device of sunFirst) {
      const { id, minKw = 0, maxKw = Infinity } = device;
      const plannedKw = schedule[`${id}Kw`][step];
      const isOn = schedule[`${id}On`]?.[step] ?? true;
      let kw = isUnit(device) || device.lower ? read(`${id}Kw`) : plannedKw;
      if (device.lower) {
        const cutKw = Math.min(kw, curtailedKw);
        [kw, curtailedKw] = [kw - cutKw, curtailedKw - cutKw];
        if (device.kind === "wind") cost += cutKw * prices.curtailment * hours;
      }
      if (isUnit(device)) {
        within(kw, isOn ? minKw : 0, isOn ? at(maxKw, step) : 0);
        const rampKw = (device.rampKwPerHour ?? Infinity) * hours;
        const { kw: lastKw = device.before?.kw ?? kw, isOn: wasOn = lastKw > 0 } = before[id] ?? {};
        within(Math.abs(kw - lastKw), 0, isOn && wasOn ? rampKw : Math.max(minKw, rampKw));
        cost += (Math.abs(kw - plannedKw) * (device.regulationPrice ?? 0) + kw * (device.costPerKwh ?? 0)) * hours;
        if (isOn && !wasOn) cost += device.startCost ?? 0;
        before[id] = { kw, isOn };
      }
      cost += Math.max(0, kw) * (device.wearPrice ?? 0) * hours;
      cost += (schedule[`${id}ShortfallKwh`]?.[step] ?? 0) * (device.shortfallPrice ?? 0);
      for (const [name, rate] of Object.entries(perKw(device, step))) net[name] = (net[name] ?? 0) + kw * rate;
      if (isOn && device.noLoadKw) net[device.from] -= device.noLoadKw;
    }
    within(curtailedKw, 0, 0);

    const [buyKw, sellKw, moreKw, lessKw] = [
      schedule.gridBuyKw[step],
      schedule.gridSellKw[step],
      read("realTimeBuyKw"),
      read("realTimeSellKw"),
    ];
    const meterKw = buyKw - sellKw + moreKw - lessKw + read("undeliveredSaleKw");
    const [maxBuyKw, maxSellKw] = limitsOf(site, step);
    within(meterKw, -maxSellKw, maxBuyKw);
    within(read("undeliveredSaleKw"), 0, sellKw);
    within(read("undeliveredExportKw"), 0, Math.max(0, -schedule.importKw[step]));
    net.electric = (net.electric ?? 0) + meterKw + schedule.importKw[step] + read("undeliveredExportKw");
    const bill = ({ buy, sell }, boughtKw, soldKw) => (boughtKw * at(buy, step) - soldKw * at(sell, step)) * hours;
    const { buy, sell } = group.prices.dayAhead;
    cost +=
      ((schedule.importKw[step] * (buy[step] + sell[step])) / 2 +
        (read("undeliveredSaleKw") + read("undeliveredExportKw")) * prices.unserved) *
      hours;
    cost += prices.realTime
      ? bill(prices.dayAhead, buyKw, sellKw) + bill(prices.realTime, moreKw, lessKw)
      : bill(prices.dayAhead, Math.max(0, meterKw), Math.max(0, -meterKw));
    kg += (prices.realTime ? buyKw + moreKw : Math.max(0, meterKw)) * group.carbon.gridKgPerKwh * hours;
    peakKw = Math.max(peakKw, meterKw);

    for (const [name, fuel] of Object.entries(fuelsOf(group, site))) {
      cost -= (net[name] ?? 0) * fuel.price * hours;
      kg -= (net[name] ?? 0) * fuel.kgPerKwh * hours;
    }
    for (const carrier of carriersOf(group, site)) {
      const own = (what) => read(carrier === "electric" ? `${what.toLowerCase()}Kw` : `${carrier}${what}Kw`);
      const loadKw = site.load[carrier]?.lower ? read(`${carrier}LoadKw`) : at(site.load[carrier] ?? 0, step);
      const flexible = devicesOf(site).filter((device) => device.kind === "flexibleLoad" && device.carrier === carrier);
      within((net[carrier] ?? 0) + own("Unserved") - own("Surplus"), loadKw, loadKw);
      within(
        own("Unserved"),
        0,
        flexible.reduce((sum, { id }) => sum + schedule[`${id}Kw`][step], Math.max(0, loadKw)),
      );
      cost += (own("Unserved") + own("Surplus")) * prices.unserved * hours;
    }
  }
  const { price, stepKg, stepGrowth, steps } = group.carbon;
  for (let tier = 0; tier < steps; tier++) {
    const overKg = kg - site.carbonAllowanceKg - tier * stepKg;
    cost += tier === 0 ? price * overKg : price * stepGrowth * Math.max(0, overKg);
  }
  const peak = site.grid?.peakCharge;
  return cost + (peak ? peak.price * Math.max(0, peakKw - peak.soFarKw) : 0);
}

function within(value, lower, upper) {
  if (!(value >= lower - LOOSE && value <= upper + LOOSE)) expect.fail(`${value} is outside ${lower} to ${upper}`);
}
