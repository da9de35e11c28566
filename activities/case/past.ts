/** A case on a day that has gone by, with all that then came. */

import type { PastDay } from "../../core/backtest/past.ts";
import { gateMs, pricesKnown } from "../../core/case/auction.ts";
import { problemOfDay } from "../../core/case/day.ts";
import type { Path } from "../../core/case/faults.ts";
import { isFromFile, layPart } from "../../core/case/lay.ts";
import type { MicrogridSpec } from "../../core/case/schema.ts";
import { type Located, localMicrogrids, uncertainIn } from "../../core/case/walk.ts";
import { filled } from "../../core/numbers.ts";
import type { Horizon } from "../../core/series/horizon.ts";
import { addDays, layOnGrid } from "../../core/series/index.ts";
import type { ActualSpec } from "../../core/series/spec.ts";
import type { TradePrices } from "../../core/site/problem.ts";
import { columnAt } from "./columns.ts";
import { readSeries, resolveDay } from "./day.ts";
import { beforePrices } from "./gate.ts";
import { refuseHiddenPeaks } from "./hidden-peaks.ts";
import { planningMs } from "./history.ts";
import { dailySeries, laterDays, pricedMs } from "./later.ts";
import { measuredSeries } from "./measured.ts";
import type { CaseFile } from "./open.ts";

export interface ReadDay {
  past: PastDay;
  /** The series that should have measurements, as `ID` and series. */
  measurable: { site: number; id: string; series: string; kind: string; isLearnt: boolean }[];
  /** From when a day's prices count as known, for a case that has any from a file or a feed. */
  pricesKnown?: string;
  warnings: string[];
}

/** Without `isLooking`, the days after it are left out. */
export async function readPastDay(file: CaseFile, day: string, isLooking: boolean): Promise<ReadDay> {
  const resolved = await resolveDay(file, day);
  await refuseHiddenPeaks(file, true);
  const { horizon, intraday } = resolved.market;
  const sites = localMicrogrids(file.spec);
  const read: Omit<ReadDay, "past"> = { measurable: [], warnings: [...resolved.warnings] };
  const measuredKw: PastDay["measuredKw"] = sites.map(() => ({}));
  const ranKw: PastDay["measuredKw"] = sites.map(() => ({}));
  for (const [site, microgrid] of sites.entries()) {
    const { id, actual: ran = {} } = microgrid.value;
    for (const [device, spec] of Object.entries(ran))
      ranKw[site][device] = await readActual(file, [...microgrid.path, "actual", device], spec, horizon);
    for (const { path, value, series, kind } of uncertainIn(microgrid)) {
      const isLearnt = "history" in value;
      const actual = "actual" in value ? value.actual : undefined;
      if (isLearnt || actual) read.measurable.push({ site, id, series, kind, isLearnt });
      else
        read.warnings.push(
          `${id}'s ${series} has given intervals and no "actual", so it is taken to come as forecast.`,
        );
      if (isLearnt) measuredKw[site][series] = await measuredSeries(file, id, series, horizon);
      else
        measuredKw[site][series] = actual
          ? await readActual(file, [...path, "actual"], actual, horizon)
          : filled(horizon.steps, null);
    }
  }
  const next = addDays(day, 1);
  const [plannedMs, afterMs] = [planningMs(file, day), pricedMs(file, next)];
  const today = problemOfDay(resolved);
  const later = (atMs: number) => laterDays(file, { today, atMs });
  const past: PastDay = {
    problem: today,
    measuredKw,
    ...(sites.some(({ value }) => value.actual) && { ranKw }),
    actualPrices: await Promise.all(sites.map((site) => actualPrices(file, site, horizon))),
    ...(isLooking && { later: { before: await later(plannedMs), after: intraday && (await later(afterMs)), afterMs } }),
    ...(isLooking && gateMs(file.spec, day) < pricedMs(file, day) && { unpriced: await beforePrices(file, day) }),
    plannedMs,
    nextPlannedMs: gateMs(file.spec, next),
  };
  return { ...read, past, pricesKnown: pricesKnown(file.spec, dailySeries(file.spec)) };
}

/** Null in a step that the file lacks. */
export async function readActual(
  file: CaseFile,
  path: Path,
  { series }: ActualSpec,
  horizon: Horizon,
): Promise<(number | null)[]> {
  const { source, quantity } = series;
  if (!isFromFile(source)) return layPart(file, { path, value: series }, horizon, new Map());
  const column = await columnAt(file, path, source, { ...source, quantity });
  const laid = layOnGrid(column, { ...horizon, startMs: Date.parse(horizon.times?.[0] ?? "") });
  return Array.from(laid, (kw) => (Number.isNaN(kw) ? null : kw));
}

/** A bill needs every step's price, so a gap is refused. */
async function actualPrices(
  file: CaseFile,
  site: Located<MicrogridSpec>,
  horizon: Horizon,
): Promise<Partial<TradePrices>> {
  const own = site.value.prices?.realTime;
  const prices: Partial<TradePrices> = {};
  for (const side of ["buy", "sell"] as const) {
    const actual = (own ?? file.spec.prices.realTime)?.[side].actual;
    if (!actual) continue;
    const part = { path: [...(own ? site.path : []), "prices", "realTime", side, "actual"], value: actual.series };
    prices[side] = layPart(file, part, horizon, (await readSeries(file, part, horizon)).values);
  }
  return prices;
}
