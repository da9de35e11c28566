/** The days of a backtest, read from its case. */

import { createHash } from "node:crypto";
import { checkRan, gapsInRan } from "../../core/backtest/ran.ts";
import { InputError } from "../../core/errors.ts";
import type { ForecastSource } from "../../core/forecast/index.ts";
import { daysFromTo, type Horizon } from "../../core/series/horizon.ts";
import { DAY_MS, formatInstant, HOUR_MS, MINUTE_MS } from "../../core/series/zone.ts";
import type { Market } from "../../core/site/problem.ts";
import { isTuningDay, needsTuning } from "../../core/yardstick/tune.ts";
import type { ArtifactRef } from "../../infra/store/index.ts";
import type { BacktestDays, Period, PeriodInputs } from "../../workflows/stages/backtest.ts";
import type { TrainedSeries } from "../../workflows/stages/forecast.ts";
import type { ReadDay } from "../case/past.ts";
import { labelOf } from "../forecast/series.ts";
import { forecastSite, forecastSource } from "../forecast/stages.ts";
import { openSnapshot } from "../inputs/snapshot.ts";
import { methodHash } from "../runtime/method-hash.ts";
import type { Job, Resources } from "../runtime/stage.ts";

/** A period, ready to be simulated. `beliefs` is a hash of all that a day's forecasts can read. */
export interface Prepared extends Pick<PeriodInputs, "own" | "article">, Pick<ReadDay, "pricesKnown"> {
  days: { day: string; past: ArtifactRef; earlier?: ArtifactRef; beliefs: string; warnings: string[] }[];
}

/** Reads every day, so that a gap in the last one shows before anything slow starts. */
export async function checkBacktest(resources: Resources, request: BacktestDays, job: Job): Promise<Period[]> {
  const { from, to, retrainDays = Infinity } = request;
  const days = await readDays(resources, request, job);
  const [{ measurable, past: first }] = days;
  if (request.ways?.includes("actual")) checkRan(days.map(({ past }) => past));
  if (
    measurable.length === 0 &&
    !first.ranKw &&
    !first.problem.market.auction &&
    first.actualPrices.every((prices) => Object.keys(prices).length === 0)
  ) {
    const { casePath } = await resources.artifacts.getJson<{ casePath: string }>(request.inputs);
    throw new InputError(
      `${casePath}  No series has a "history" or an "actual", so there is nothing measured to backtest on.`,
    );
  }
  const unmeasured = measurable.find(({ site, series }) =>
    days.every(({ past }) => past.measuredKw[site][series].every((kw) => kw === null)),
  );
  if (unmeasured) {
    const { id, series, isLearnt } = unmeasured;
    throw new InputError(
      `${id} has no measured ${series} from ${from} to ${to}, so its plans cannot be settled. Choose days that its ${isLearnt ? "history" : '"actual"'} holds.`,
    );
  }
  const periods: Period[] = [];
  for (const [index, day] of daysFromTo(from, to).entries()) {
    const until = formatInstant(endMsOf(days[index].past.problem.market.horizon));
    const open = periods.at(-1);
    if (open && open.count < retrainDays) Object.assign(open, { to: day, until, count: open.count + 1 });
    else periods.push({ from: day, to: day, until, count: 1 });
  }
  return periods;
}

export async function prepareDays(resources: Resources, period: PeriodInputs, job: Job): Promise<Prepared> {
  const { artifacts } = resources;
  const { own, article } = period;
  const sources = await Promise.all(own.map((served) => forecastSource(artifacts, served)));
  const [doubted, read] = await Promise.all([
    Promise.all(own.map((served) => doubtsOf(resources, served, job))),
    readDays(resources, period, job, true),
  ]);
  const { source, options } = await openSnapshot(artifacts, period.inputs, job);
  const days: Prepared["days"] = [];
  for (const [index, { past, warnings }] of read.entries()) {
    const doubts = doubted.flatMap((byDay) => byDay[index]);
    const { market } = past.problem;
    const stored = await artifacts.putJson("past-day", past);
    const day = market.horizon.day ?? "";
    const isTuned = period.hasRules && needsTuning(past.problem) && (index === 0 || isTuningDay(day));
    const earlier = isTuned && (await resources.pools.read.run("earlierDays", { source, day }, options));
    days.push({
      day,
      ...(earlier && { earlier: await artifacts.putJson("earlier-days", earlier) }),
      past: stored,
      beliefs: beliefsOf(sources, market),
      warnings: [...warnings, ...doubts, ...gapsInRan(past)],
    });
  }
  return { own, article, days, pricesKnown: read[0].pricesKnown };
}

/** What each day's forecast of a series warns of. The variants of a case share it. */
async function doubtsOf(resources: Resources, served: TrainedSeries, job: Job): Promise<string[][]> {
  const { artifacts } = resources;
  const found = await artifacts.once("forecast-doubts", { method: methodHash(), served }, async () => {
    const site = await forecastSite(resources, served, job);
    const days = site.days.map(({ warnings }) => warnings.map((warning) => `${labelOf(site)}: ${warning}`));
    return artifacts.putJson("forecast-doubts", days);
  });
  return artifacts.getJson(found);
}

/** With `isLooking`, each day comes with those that its plans look ahead to. */
export async function readDays(
  { artifacts, pools }: Resources,
  { inputs, from, to }: BacktestDays,
  job: Job,
  isLooking = false,
): Promise<ReadDay[]> {
  job.report({ task: "reading files" });
  const { source, options } = await openSnapshot(artifacts, inputs, job);
  const days: ReadDay[] = [];
  for (const day of daysFromTo(from, to))
    days.push(await pools.read.run("readPastDay", { source, day, isLooking }, options));
  return days;
}

/** Measurements up to the day's end, and weather up to a day past its last look-ahead: a longer backtest has the same. */
function beliefsOf(sources: readonly ForecastSource[], { horizon, intraday }: Market): string {
  const endMs = endMsOf(horizon);
  const hash = createHash("sha256");
  for (const { record, capacityKw, budgetHours, name } of sources) {
    const upTo = (values: ArrayLike<number>, untilMs: number) =>
      Float64Array.from(values).subarray(0, Math.ceil((untilMs - record.startsMs[0]) / MINUTE_MS / record.stepMinutes));
    hash.update(JSON.stringify([name, capacityKw, budgetHours, record.startsMs[0]])).update(upTo(record.power, endMs));
    for (const { values } of record.columns)
      hash.update(upTo(values, endMs + (intraday?.lookAheadHours ?? 24) * HOUR_MS + DAY_MS));
  }
  return hash.digest("hex");
}

function endMsOf({ times, steps, stepMinutes }: Horizon): number {
  return Date.parse(times?.[0] ?? "") + steps * stepMinutes * MINUTE_MS;
}
