/** The days after one that is planned, as far as they can be known then. */

import { problemOfDay } from "../../core/case/day.ts";
import type { FileValues } from "../../core/case/lay.ts";
import { isFromFile, layPart } from "../../core/case/lay.ts";
import { resolveCase, resolveMicrogrid } from "../../core/case/resolve.ts";
import { microgridById } from "../../core/case/validate.ts";
import type { Located } from "../../core/case/walk.ts";
import { seriesIn } from "../../core/case/walk.ts";
import type { LaterDays } from "../../core/decide/knowledge.ts";
import { looksBeyond } from "../../core/decide/knowledge.ts";
import type { PastValues } from "../../core/decide/like-days.ts";
import { byClock, estimatedPrice, LIKE_DAYS, sameOn } from "../../core/decide/like-days.ts";
import { InputError, unlessRefused } from "../../core/errors.ts";
import type { Horizon } from "../../core/series/horizon.ts";
import { addDays, dayHorizon, daysFromTo } from "../../core/series/horizon.ts";
import type { Quantity, SeriesSpec } from "../../core/series/spec.ts";
import type { Problem } from "../../core/site/problem.ts";
import { readSeries } from "./day.ts";
import { planningMs } from "./history.ts";
import type { CaseFile } from "./open.ts";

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
}

/** A series from a file on one day, or undefined where the file lacks it. A backtest asks for each day many times. */
const laidDays = new WeakMap<SeriesSpec, Map<string, number[] | undefined>>();

/** Undefined for a case without dates, or one in which no day bears on the next. */
export async function laterDays(
  file: CaseFile,
  { today, atMs = 0, isOwner }: LaterAsked,
): Promise<LaterDays | undefined> {
  const { day, timezone, stepMinutes } = today.market.horizon;
  if (day === null || !looksBeyond(today)) return undefined;
  const isDaily = ({ source, quantity }: SeriesSpec): boolean =>
    isFromFile(source) && PUBLISHED_DAILY.includes(quantity);
  const hasNews = atMs >= planningMs(file, addDays(day, 1)) && seriesIn(file.spec).some(({ value }) => isDaily(value));
  const pricesThrough = hasNews ? addDays(day, 1) : day;
  const horizonOn = (date: string): Horizon => dayHorizon(date, timezone, stepMinutes);
  const back = daysFromTo(addDays(pricesThrough, 1 - LIKE_DAYS), pricesThrough).map(horizonOn);

  async function valuesOn(part: Located<unknown>, horizon: Horizon): Promise<FileValues> {
    const values = new Map<SeriesSpec, number[]>();
    for (const series of seriesIn(part.value, part.path).filter(({ value }) => isFromFile(value.source))) {
      const known =
        isDaily(series.value) && (horizon.day as string) > pricesThrough
          ? undefined
          : await laidOn(file, series, horizon);
      const past = known || !isDaily(series.value) ? [] : await pastOf(back, (own) => laidOn(file, series, own));
      if (!known && past.length === 0) throw new InputError(`${series.path.join(".")} is not known on ${horizon.day}.`);
      values.set(series.value, known ?? estimatedPrice(past, horizon));
    }
    return values;
  }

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
