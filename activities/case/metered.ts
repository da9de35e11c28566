/** A case's meters as they read with every device idle but sun and wind. Nothing is learnt or planned. */

import { fillGaps } from "../../core/backtest/measured.ts";
import { billingOf } from "../../core/case/billing.ts";
import { refuse } from "../../core/case/faults.ts";
import { layPart } from "../../core/case/lay.ts";
import { marketOf } from "../../core/case/resolve.ts";
import type { MicrogridSpec } from "../../core/case/schema.ts";
import { devicesIn, type Located, localMicrogrids } from "../../core/case/walk.ts";
import { areasOf } from "../../core/decide/areas.ts";
import { filled, range, total } from "../../core/numbers.ts";
import type { Horizon } from "../../core/series/horizon.ts";
import { type ActualSpec, SeriesSpec } from "../../core/series/spec.ts";
import { ELECTRIC } from "../../core/site/devices/device.ts";
import { isLearnt } from "../../core/site/devices/uncertain.ts";
import { loadSeries, type Site } from "../../core/site/problem.ts";
import { readSeries } from "./day.ts";
import { measuredSeries } from "./measured.ts";
import type { CaseFile } from "./open.ts";
import { readActual } from "./past.ts";

export interface Meter {
  /** Without devices, and with what the meter read as its load. */
  site: Site;
  /** How many of the steps had a series filled in. */
  filledSteps: number;
}

type Series = SeriesSpec | { history: object } | { forecast: SeriesSpec; actual?: ActualSpec };

/** One for each site with a grid. Sites without one are behind the meter that their lines lead to. */
export async function readMeters(file: CaseFile, horizon: Horizon, warnings: Set<string>): Promise<Meter[]> {
  async function laid<Part>(part: Located<Part>) {
    const read = await readSeries(file, part, horizon);
    for (const warning of read.warnings) warnings.add(warning);
    return layPart(file, part, horizon, read.values);
  }

  async function measured(id: string, name: string, { path, value }: Located<Series>): Promise<(number | null)[]> {
    if (value instanceof SeriesSpec) return laid({ path, value });
    if (!("forecast" in value)) return measuredSeries(file, id, name, horizon);
    if (value.actual) return readActual(file, [...path, "actual"], value.actual, horizon);
    if ("lower" in value) warnings.add(`${id}'s ${name} has no "actual", so it is billed as forecast.`);
    return laid({ path: [...path, "forecast"], value: value.forecast });
  }

  async function netOf(site: Located<MicrogridSpec>): Promise<{ kw: number[]; isMeasured: boolean[] }[]> {
    const load = { path: [...site.path, "load", ELECTRIC], value: site.value.load.electric };
    const supplies = devicesIn(site).filter(({ value }) => "forecast" in value || isLearnt(value));
    const parts = [
      [loadSeries(ELECTRIC), load, 1] as const,
      ...supplies.map((one) => [one.value.id, one, -1] as const),
    ];
    const series = await Promise.all(
      parts.map(async ([name, part, sign]) => {
        const kw = await measured(site.value.id, name, part as Located<Series>);
        const dayOfSteps = 1440 / horizon.stepMinutes;
        const ends = { first: kw.slice(0, dayOfSteps), last: kw.slice(-dayOfSteps) };
        const lacking = Object.entries(ends).find(([, own]) => own.every((one) => one === null));
        const cause = `has no measurement on the ${lacking?.[0]} day to bill in ${horizon.day?.slice(0, 7)}. Choose days that its file holds.`;
        if (lacking) refuse(file, [{ path: part.path, cause }]);
        const came = fillGaps(kw, filled(kw.length, 0));
        return { ...came, kw: came.kw.map((one) => sign * one) };
      }),
    );
    // What an inverter clips never reaches the meter.
    for (const { maxKw, devices } of site.value.inverters ?? []) {
      const behind = series.filter((_, at) => devices.includes(parts[at][0]));
      for (const step of range(horizon.steps)) {
        const givenKw = -total(behind.map(({ kw }) => kw[step]));
        if (givenKw > maxKw) for (const { kw } of behind) kw[step] *= maxKw / givenKw;
      }
    }
    return series;
  }

  const { spec } = file;
  const sites = localMicrogrids(spec);
  const hasMeter = ({ value }: Located<MicrogridSpec>): boolean => Boolean(value.grid ?? value.tariff);
  const ids = sites.map(({ value }) => value.id);
  const isMember = (id: string): boolean => ids.includes(id) && !hasMeter(sites[ids.indexOf(id)]);
  const lines = spec.tieLines.filter(({ from, to }) => ids.includes(from) && ids.includes(to));
  const common = { dayAhead: spec.prices.dayAhead, curtailment: spec.prices.curtailment, unserved: 1 };
  const prices = await laid({ path: ["prices"], value: common });
  const carbon = { ...spec.carbon, price: 0, gridKgPerKwh: undefined, exportKgPerKwh: undefined };
  const market = marketOf({ ...spec, auction: undefined, fuels: {}, microgrids: [], prices, carbon }, horizon);
  const meters: Meter[] = [];
  for (const area of areasOf(ids, lines, ({ from, to }) => isMember(from) || isMember(to))) {
    const members = area.sites.map((site) => sites[site]);
    const [metered, other] = members.filter(hasMeter);
    if (!metered) continue;
    const { path, value } = metered;
    if (other) {
      const cause = `shares a site without a grid with ${value.id}, so what each meter read is not known.`;
      refuse(file, [{ path: other.path, cause }]);
    }
    if (!(value.prices?.dayAhead ?? prices.dayAhead))
      refuse(file, [{ path: ["prices", "dayAhead"], cause: `is missing, but ${value.id} has a grid connection.` }]);
    const { tariff, grid, prices: own } = value;
    const terms = await laid({
      path,
      value: { tariff, grid: { peakCharge: grid?.peakCharge }, prices: { dayAhead: own?.dayAhead } },
    });
    const series = (await Promise.all(members.map(netOf))).flat();
    const netKw = series[0].kw.map((_, step) => total(series.map(({ kw }) => kw[step])));
    const { peakCharges, ...billing } = billingOf(file, { path, value: terms });
    const microgrid = {
      ...{ id: value.id, load: { [ELECTRIC]: netKw }, devices: [], outlooks: {}, carbonAllowanceKg: 0, ...billing },
      ...(terms.prices.dayAhead && { prices: terms.prices }),
      grid: { maxBuyKw: [], maxSellKw: [], lockDirection: false, peakCharges },
    };
    const filledSteps = netKw.filter((_, step) => series.some(({ isMeasured }) => !isMeasured[step])).length;
    meters.push({ site: { market, microgrid, lines: [] }, filledSteps });
  }
  return meters;
}
