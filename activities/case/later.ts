/** The days after one that is planned, as far as they can be known then. */

import { pricesOutMs } from "../../core/case/auction.ts";
import { type CaseDay, problemOfDay } from "../../core/case/day.ts";
import { refuse } from "../../core/case/faults.ts";
import type { FileValues } from "../../core/case/lay.ts";
import { horizonOf, isFromFile, layPart } from "../../core/case/lay.ts";
import { resolveCase, resolveMicrogrid } from "../../core/case/resolve.ts";
import type { CaseSpec } from "../../core/case/schema.ts";
import { microgridById } from "../../core/case/validate.ts";
import type { Located } from "../../core/case/walk.ts";
import { seriesIn } from "../../core/case/walk.ts";
import type { LaterDays } from "../../core/decide/knowledge.ts";
import { looksBeyond } from "../../core/decide/knowledge.ts";
import type { PastValues } from "../../core/decide/like-days.ts";
import { byClock, estimatedPrice, LIKE_DAYS, sameOn } from "../../core/decide/like-days.ts";
import { unlessRefused } from "../../core/errors.ts";
import type { PriceForecast } from "../../core/forecast/prices/forecast.ts";
import { tidy, total } from "../../core/numbers.ts";
import type { Horizon } from "../../core/series/horizon.ts";
import { addDays, dayHorizon, daysFromTo } from "../../core/series/horizon.ts";
import type { Quantity, SeriesSpec } from "../../core/series/spec.ts";
import type { Problem } from "../../core/site/problem.ts";
import { readSeries } from "./day.ts";
import { planningMs } from "./history.ts";
import type { CaseFile } from "./open.ts";
import { auctionForecast } from "./prices.ts";

/** What a market gives out day by day. Other series are the site's own word, and the later days end where they do. */
const PUBLISHED_DAILY: readonly Quantity[] = ["energyPrice", "gasPrice", "carbonIntensity"];
/** Counted from the last day whose prices are out. */
const DAYS_AHEAD = 7;

export interface LaterAsked {
  /** The planned day, whole. */
  today: Problem;
  /** From the case's `planAt` on, the next day's prices are out. Default: before that. */
  atMs?: number;
  /** In an owner's own case, the market of later days is taken to be as it is today. */
  isOwner?: boolean;
  /** Whether not even that day's prices are out. */
  isUnpriced?: boolean;
}

/** A series from a file on one day, or undefined where the file lacks it. A backtest asks for each day many times. */
const laidDays = new WeakMap<SeriesSpec, Map<string, number[] | undefined>>();

/** The instant from which a day's prices count as known. */
export function pricedMs({ spec }: CaseFile, day: string): number {
  return pricesOutMs(spec, dailySeries(spec), day);
}

/** The case on a day as it looks while that day's prices are not out. */
export async function unpricedDay(file: CaseFile, day: string): Promise<CaseDay> {
  const horizon = horizonOf(file, day);
  const whole = { path: [], value: file.spec };
  const { values, notes, warnings } = await readSeries(file, whole, horizon, (series) => !isDaily(series));
  for (const [series, own] of await reader(file, addDays(day, -1), isDaily)(whole, horizon)) values.set(series, own);
  const resolved = resolveCase(file, horizon, values);
  return { ...resolved, warnings: [...file.warnings, ...warnings, ...resolved.warnings], notes };
}

/** Undefined for a case without dates, or one in which no day bears on the next. */
export async function laterDays(
  file: CaseFile,
  { today, atMs = 0, isOwner, isUnpriced }: LaterAsked,
): Promise<LaterDays | undefined> {
  const { day, timezone, stepMinutes } = today.market.horizon;
  if (day === null || !looksBeyond(today)) return undefined;
  const hasNews = atMs >= pricedMs(file, addDays(day, 1)) && dailySeries(file.spec).length > 0;
  const pricesThrough = addDays(day, isUnpriced ? -1 : Number(hasNews));
  const horizonOn = (date: string): Horizon => dayHorizon(date, timezone, stepMinutes);
  const back = weeksUpTo(file, pricesThrough);
  const valuesOn = reader(file, pricesThrough, ({ source }) => isFromFile(source));

  async function problemOn(horizon: Horizon): Promise<Problem> {
    if (!isOwner)
      return problemOfDay(resolveCase(file, horizon, await valuesOn({ path: [], value: file.spec }, horizon)));
    const fuels = await valuesOn({ path: ["fuels"], value: file.spec.fuels }, horizon);
    const microgrids = today.microgrids.map(async ({ id }) => {
      const part = microgridById(file, id);
      return resolveMicrogrid(file, part, horizon, new Map([...fuels, ...(await valuesOn(part, horizon))])).microgrid;
    });
    const market = { ...sameOn(today.market, today.market.horizon, horizon), horizon };
    return { ...today, market, microgrids: await Promise.all(microgrids) };
  }

  const days = [today];
  for (const date of daysFromTo(addDays(day, 1), addDays(pricesThrough, DAYS_AHEAD))) {
    const problem = await unlessRefused(() => problemOn(horizonOn(date)));
    if (!problem) break;
    days.push(problem);
  }
  const pastPrices = today.microgrids.map(async ({ id }) => {
    const site = microgridById(file, id);
    const own = site.value.prices?.dayAhead;
    const prices = own ?? (isOwner ? undefined : file.spec.prices.dayAhead);
    if (!prices || !(isFromFile(prices.buy.source) || isFromFile(prices.sell.source))) return null;
    const [buy, sell] = await Promise.all(
      (["buy", "sell"] as const).map((side) => {
        const series = { path: [...(own ? site.path : []), "prices", "dayAhead", side], value: prices[side] };
        return pastOf(back, async (horizon) => {
          const laid = isFromFile(series.value.source) ? await laidOn(file, series, horizon) : [];
          return laid && unlessRefused(async () => layPart(file, series, horizon, new Map([[series.value, laid]])));
        });
      }),
    );
    const inBoth = (one: PastValues[], other: PastValues[]) =>
      one.filter(({ date }) => other.some((day) => day.date === date));
    return inBoth(buy, sell).length > 0 ? { buy: inBoth(buy, sell), sell: inBoth(sell, buy) } : null;
  });
  return { days, pricesThrough, asOfMs: planningMs(file, pricesThrough), pastPrices: await Promise.all(pastPrices) };
}

export function dailySeries(spec: CaseSpec): SeriesSpec[] {
  return seriesIn(spec).flatMap(({ value }) => (isDaily(value) ? [value] : []));
}

function isDaily({ source, quantity }: SeriesSpec): boolean {
  return isFromFile(source) && PUBLISHED_DAILY.includes(quantity);
}

/** Gives the wanted series of a part of the case on any day. Prices after `pricesThrough` are forecast. */
function reader(file: CaseFile, pricesThrough: string, isWanted: (series: SeriesSpec) => boolean) {
  const { auction } = file.spec;
  const back = weeksUpTo(file, pricesThrough);
  const ahead = daysFromTo(addDays(pricesThrough, 1), addDays(pricesThrough, DAYS_AHEAD)).map((day) =>
    horizonOf(file, day),
  );
  let forecast: Promise<PriceForecast> | undefined;

  async function estimated(series: Located<SeriesSpec>, horizon: Horizon): Promise<number[]> {
    const { scale, add } = series.value.ofAuction ?? { scale: Number(series.value === auction?.price), add: 0 };
    const place = ahead.findIndex(({ day }) => day === horizon.day);
    if (auction && scale !== 0 && place >= 0) {
      forecast ??= auctionForecast(file, auction.price, pricesThrough, ahead, 0);
      const first = total(ahead.slice(0, place).map(({ steps }) => steps));
      return (await forecast).forecast.slice(first, first + horizon.steps).map((price) => tidy(scale * price + add));
    }
    const past = isDaily(series.value) ? await pastOf(back, (own) => laidOn(file, series, own)) : [];
    if (past.length === 0) refuse(file, [{ path: series.path, cause: `is not known on ${horizon.day}, nor before.` }]);
    return estimatedPrice(past, horizon);
  }

  return async (part: Located<unknown>, horizon: Horizon): Promise<FileValues> => {
    const values = new Map<SeriesSpec, number[]>();
    for (const series of seriesIn(part.value, part.path).filter(({ value }) => isWanted(value))) {
      const isOut = !isDaily(series.value) || (horizon.day as string) <= pricesThrough;
      const known = isOut ? await laidOn(file, series, horizon) : undefined;
      values.set(series.value, known ?? (await estimated(series, horizon)));
    }
    return values;
  };
}

function weeksUpTo(file: CaseFile, last: string): Horizon[] {
  return daysFromTo(addDays(last, 1 - LIKE_DAYS), last).map((day) => horizonOf(file, day));
}

async function pastOf(
  horizons: readonly Horizon[],
  on: (horizon: Horizon) => Promise<number[] | undefined>,
): Promise<PastValues[]> {
  const past: PastValues[] = [];
  for (const horizon of horizons) {
    const values = await on(horizon);
    if (values) past.push({ date: horizon.day as string, values: byClock(horizon, values) });
  }
  return past;
}

async function laidOn(file: CaseFile, series: Located<SeriesSpec>, horizon: Horizon): Promise<number[] | undefined> {
  const days = laidDays.get(series.value) ?? new Map<string, number[] | undefined>();
  laidDays.set(series.value, days);
  const key = `${horizon.day} ${horizon.stepMinutes}`;
  if (!days.has(key))
    days.set(key, (await unlessRefused(() => readSeries(file, series, horizon)))?.values.get(series.value));
  return days.get(key);
}
