import type { ArtifactRef } from "../core/artifact.ts";
import { ARTICLE_WAYS, type ByWay, type Way } from "../core/backtest/result.ts";
import { total } from "../core/numbers.ts";
import type { SolveSettings } from "../core/site/problem.ts";
import type { Engine } from "./engine.ts";
import { ingestDays } from "./forecast.ts";
import type { ForecastRequest } from "./requests.ts";
import type { Period } from "./stages/backtest.ts";
import type { SeriesDays, TrainedSeries } from "./stages/forecast.ts";
import type { Activities } from "./stages/index.ts";
import { trainModel } from "./training.ts";

/** The ways run side by side for this many days, and then wait for each other at a checkpoint. */
const DAYS_AT_ONCE = 28;

export interface BacktestRequest extends Omit<ForecastRequest, "series"> {
  settings: SolveSettings;
  /** Absent where series are learnt once. */
  retrainDays?: number;
  ways: Way[];
  /** What its progress is called. Default: by each way. */
  label?: string;
}

/** Where a backtest stands. */
export interface Backtesting {
  periods: Period[];
  /** The days of each period that has begun. */
  prepared: ArtifactRef[];
  daysDone: number;
  /** Each way's latest day. */
  last: ByWay<ArtifactRef>;
  foreseen?: ArtifactRef;
}

/** Lives each day in every way. A day that an earlier run finished is taken from the store. */
export async function backtestDays(
  engine: Engine<Backtesting>,
  request: BacktestRequest,
  resume?: Backtesting,
): Promise<{ backtest: ArtifactRef }> {
  const activities = engine.activities();
  const state = resume ?? (await beginBacktest(activities, request));
  while (!isSimulated(state)) {
    await engine.checkpoint(state);
    await prepareNext(activities, request, state);
    await simulateDays(activities, request, state);
  }
  return { backtest: await endBacktest(activities, request, state) };
}

/** `known` are the periods of a case with the same files, whose days have been checked. */
export async function beginBacktest(
  activities: Activities,
  request: BacktestRequest,
  known?: Period[],
): Promise<Backtesting> {
  const periods = known ?? (await activities.checkBacktest(request));
  return { periods, prepared: [], daysDone: 0, last: {} };
}

export function isSimulated({ periods, daysDone }: Backtesting): boolean {
  return daysDone === daysIn(periods);
}

/** Learns for the next period, once those before it have been simulated. */
export async function prepareNext(activities: Activities, request: BacktestRequest, state: Backtesting): Promise<void> {
  const { periods, prepared, daysDone } = state;
  if (daysDone === daysIn(periods, prepared.length))
    prepared.push(await preparePeriod(activities, request, periods[prepared.length]));
  if (request.ways.includes("perfect"))
    state.foreseen ??= await activities.foresee({ ...request, prepared: prepared[0] });
}

/** The days until the next checkpoint. */
export async function simulateDays(
  activities: Activities,
  request: BacktestRequest,
  state: Backtesting,
): Promise<void> {
  const { settings, seed, ways, label } = request;
  const { periods, prepared, last } = state;
  const end = Math.min(state.daysDone + DAYS_AT_ONCE, daysIn(periods, prepared.length));
  const live = async (way: Way) => {
    for (let day = state.daysDone; day < end; day++) {
      const place = { prepared: prepared[prepared.length - 1], index: day - daysIn(periods, prepared.length - 1) };
      const share = day / daysIn(periods);
      const foreseen = way === "perfect" ? state.foreseen : undefined;
      last[way] = await activities.simulateDay({
        way,
        ...place,
        settings,
        seed,
        foreseen,
        before: last[way],
        share,
        label,
      });
    }
  };
  await Promise.all(ways.map(live));
  state.daysDone = end;
}

export function endBacktest(activities: Activities, request: BacktestRequest, { prepared, last }: Backtesting) {
  const { runId, ways, settings, retrainDays } = request;
  return activities.finishBacktest({ runId, ways, settings, retrainDays, prepared, last });
}

function daysIn(periods: readonly Period[], count = periods.length): number {
  return total(periods.slice(0, count).map((period) => period.count));
}

async function preparePeriod(activities: Activities, request: BacktestRequest, { from, to, until }: Period) {
  const { inputs, seed, ways } = request;
  const learn = async (variant?: SeriesDays["variant"]): Promise<TrainedSeries[]> => {
    const sites = await ingestDays(activities, {
      inputs,
      from,
      to,
      seed,
      isPast: true,
      variant,
      knownUntil: until,
      series: variant && "wind",
    });
    return Promise.all(sites.map(async (site) => ({ site, model: await trainModel(activities, site) })));
  };
  const asksArticle = ways.some((way) => ARTICLE_WAYS.includes(way));
  const [own, article] = await Promise.all([learn(), asksArticle ? learn({ method: "article" }) : []]);
  return activities.prepareDays({ inputs, from, to, own, article, hasRules: ways.includes("rules") });
}
