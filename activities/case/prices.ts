/** An auction's prices that are not out yet, forecast from those that are. */

import type { AuctionPrice } from "../../core/case/auction.ts";
import { driversOf } from "../../core/case/auction-rules.ts";
import { describeFault, refuse } from "../../core/case/faults.ts";
import { horizonOf } from "../../core/case/lay.ts";
import { byClock, daysOf, type PastValues } from "../../core/decide/like-days.ts";
import { forecastPrices, PRICE_DAYS, type PriceForecast } from "../../core/forecast/prices/forecast.ts";
import { judgedOn } from "../../core/series/doubts.ts";
import type { Horizon } from "../../core/series/horizon.ts";
import { addDays, dayHorizon, daysFromTo, layOnGrid, layOnHorizon, type TimedSeries } from "../../core/series/index.ts";
import { entriesOn } from "../../core/series/resample.ts";
import { believed } from "../../core/series/series.ts";
import { blaming, columnAt } from "./columns.ts";
import { settingOf } from "./day.ts";
import type { CaseFile } from "./open.ts";
import { ownWeather, requireWeather } from "./weather.ts";

const LEAST_DAYS = 14;
/** Prices that end longer before a day than this are a file that was not kept up. */
const STALE_DAYS = 7;
const PATHS = 120;

/** A backtest asks for each day of a column many times. Null where the column has a gap. */
const laidDays = new WeakMap<TimedSeries, Map<string, PastValues | null>>();

/** Over `horizons`, which are whole days after `pricesThrough`. No later price is read. */
export async function auctionForecast(
  file: CaseFile,
  { source, quantity }: AuctionPrice,
  pricesThrough: string,
  horizons: readonly Horizon[],
  paths = PATHS,
): Promise<PriceForecast> {
  const path = ["auction", "price"];
  const column = await columnAt(file, path, source, { ...source, quantity });
  const dates = daysFromTo(addDays(pricesThrough, 1 - PRICE_DAYS), pricesThrough);
  const past = wholeDays(file, column, dates);
  const next = addDays(pricesThrough, 1);
  if (past.length < LEAST_DAYS || past[past.length - 1].date < addDays(next, -STALE_DAYS)) {
    const cause =
      past.length < LEAST_DAYS
        ? `has ${past.length} whole days before ${next}, and a forecast of its prices needs ${LEAST_DAYS}.`
        : `has no whole day after ${past.at(-1)?.date}, and a forecast for ${next} needs one of the last ${STALE_DAYS}.`;
    refuse(file, [{ path, cause }]);
  }
  const learnt = driversOf(file.spec);
  const [then, now] = learnt ? [await ownWeather(file, learnt, "past"), await ownWeather(file, learnt, "coming")] : [];
  // Only the first day's forecasts are out by the gate.
  const drivers = then?.map((own, at) => [
    ...wholeDays(file, own, dates),
    ...[now?.[at] ?? own, own].flatMap((one) => wholeDays(file, one, [next])).slice(0, 1),
  ]);
  if (learnt && drivers?.some((days) => days.at(-1)?.date !== next))
    await requireWeather(file, learnt, "coming", next, next);
  return forecastPrices({ past, drivers, holidays: file.spec.holidays }, horizons.flatMap(daysOf), paths);
}

/** The last known day is judged as a planned one would be, with no later price in sight. */
export async function priceWarnings(
  file: CaseFile,
  { source, quantity }: AuctionPrice,
  pricesThrough: string,
): Promise<string[]> {
  const path = ["auction", "price"];
  const column = await columnAt(file, path, source, { ...source, quantity });
  const last = wholeDays(file, column, daysFromTo(addDays(pricesThrough, -STALE_DAYS), pricesThrough)).at(-1)?.date;
  if (!last) return [];
  const horizon = horizonOf(file, last);
  const count = entriesOn(column, horizon).last + 1;
  const [values, starts, ends] = [column.values, column.starts, column.ends].map((all) => all.subarray(0, count));
  const known = { ...column, values, starts, ends };
  const setting = { ...settingOf(file, source), quantity, horizon, laid: layOnHorizon(known, horizon) };
  const { warnings } = await blaming(file, path, () => believed(judgedOn(known, setting)));
  const cause = `has no whole day after ${last}, so the forecast lacks the latest prices. Bring it up to ${pricesThrough}.`;
  return [...warnings, ...(last < pricesThrough ? [describeFault(file, { path, cause })] : [])];
}

function wholeDays({ spec }: CaseFile, column: TimedSeries, dates: readonly string[]): PastValues[] {
  const days = laidDays.get(column) ?? new Map<string, PastValues | null>();
  laidDays.set(column, days);
  return dates.flatMap((date) => {
    if (!days.has(date)) {
      const horizon = dayHorizon(date, spec.timezone, spec.stepMinutes);
      const laid = [...layOnGrid(column, { ...horizon, startMs: Date.parse(horizon.times?.[0] ?? "") })];
      days.set(date, laid.some(Number.isNaN) ? null : { date, values: byClock(horizon, laid) });
    }
    return days.get(date) ?? [];
  });
}
