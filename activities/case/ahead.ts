/** The days after one that is planned, as far as they can be known then. */
import { type CaseDay, problemOfDay } from "../../core/case/day.ts";
import { isFromFile } from "../../core/case/lay.ts";
import { resolveCase, resolveMicrogrid } from "../../core/case/resolve.ts";
import { microgridById } from "../../core/case/validate.ts";
import { type Located, seriesIn } from "../../core/case/walk.ts";
import { fromEarlierDays, marketLike } from "../../core/control/estimate.ts";
import { InputError, unlessRefused } from "../../core/errors.ts";
import { range } from "../../core/numbers.ts";
import type { Horizon } from "../../core/series/horizon.ts";
import { addDays, dayHorizon } from "../../core/series/index.ts";
import type { Quantity, SeriesSpec } from "../../core/series/spec.ts";
import type { Problem } from "../../core/site/problem.ts";
import { readSeries } from "./day.ts";
import { planningMs } from "./history.ts";
import type { CaseFile } from "./open.ts";

/** What a market gives out day by day. Other series are the site's own word, and the look-ahead ends where they do. */
const PUBLISHED_DAILY: readonly Quantity[] = ["energyPrice", "gasPrice", "carbonIntensity"];
const EARLIER_DAYS = 3;

export interface Ahead extends Pick<CaseDay, "name" | "market" | "tieLines"> {
  /** From the case's `planAt` on, the next day's prices are out. Default: before that. */
  atMs?: number;
  /** For an owner's own case: its microgrids. The later days' prices are then estimated from `market`. */
  ownIds?: string[];
}

/** Enough days for a look-ahead from the end of the market's day, or as many of them as the case has. */
export async function daysAhead(
  file: CaseFile,
  { name, market, tieLines, atMs = 0, ownIds }: Ahead,
): Promise<Problem[]> {
  const { day, timezone, stepMinutes } = market.horizon;
  const problems: Problem[] = [];
  if (!market.intraday || day === null) return problems;
  const pricesThrough = atMs >= planningMs(file, addDays(day, 1)) ? addDays(day, 1) : day;
  for (const ahead of range(Math.ceil(market.intraday.lookAheadHours / 23))) {
    const horizon = dayHorizon(addDays(day, ahead + 1), timezone, stepMinutes);
    const valuesOf = (part: Located<unknown>) => knownOrEstimated(file, part, horizon, pricesThrough);
    const problem = await unlessRefused(async (): Promise<Problem> => {
      if (!ownIds) return problemOfDay(resolveCase(file, horizon, await valuesOf({ path: [], value: file.spec })));
      const fuels = await valuesOf({ path: ["fuels"], value: file.spec.fuels });
      const microgrids = ownIds.map(async (id) => {
        const part = microgridById(file, id);
        return resolveMicrogrid(file, part, horizon, new Map([...fuels, ...(await valuesOf(part))])).microgrid;
      });
      return { name, tieLines, market: marketLike(market, horizon), microgrids: await Promise.all(microgrids) };
    });
    if (!problem) break;
    problems.push(problem);
  }
  return problems;
}

async function knownOrEstimated(file: CaseFile, part: Located<unknown>, horizon: Horizon, pricesThrough: string) {
  const values = new Map<SeriesSpec, number[]>();
  for (const located of seriesIn(part.value, part.path).filter(({ value }) => isFromFile(value.source))) {
    const on = async (own: Horizon) => (await readSeries(file, located, own)).values.get(located.value) ?? [];
    if (!PUBLISHED_DAILY.includes(located.value.quantity)) {
      values.set(located.value, await on(horizon));
      continue;
    }
    const known = (horizon.day ?? "") <= pricesThrough ? await unlessRefused(() => on(horizon)) : undefined;
    const earlier: { horizon: Horizon; values: number[] }[] = [];
    for (const back of known ? [] : range(EARLIER_DAYS)) {
      const own = dayHorizon(addDays(pricesThrough, -back), horizon.timezone, horizon.stepMinutes);
      const laid = await unlessRefused(() => on(own));
      if (laid) earlier.push({ horizon: own, values: laid });
    }
    if (!known && earlier.length === 0) throw new InputError("No earlier day has this price.");
    values.set(located.value, known ?? fromEarlierDays(earlier, horizon));
  }
  return values;
}
