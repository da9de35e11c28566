import type { ArtifactRef } from "../core/artifact.ts";
import { type ByWay, WAYS, type Way } from "../core/backtest/result.ts";
import { total } from "../core/numbers.ts";
import type { SolveSettings } from "../core/site/problem.ts";
import type { Engine } from "./engine.ts";
import { ingestDays } from "./forecast.ts";
import type { ForecastRequest } from "./requests.ts";
import type { Period } from "./stages/backtest.ts";
import type { Activities } from "./stages/index.ts";
import type { SiteWind, WindDays } from "./stages/wind.ts";
import { trainWindModel } from "./wind.ts";

/** The ways run side by side for this many days, and then wait for each other at a checkpoint. */
const DAYS_AT_ONCE = 28;

export interface BacktestRequest extends ForecastRequest {
  settings: SolveSettings;
  /** Absent where the wind is learnt once. */
  retrainDays?: number;
}

/** Where a backtest stands. */
export interface Backtesting {
  periods: Period[];
  /** The days of each period that has begun. */
  prepared: ArtifactRef[];
  daysDone: number;
  /** Each way's latest day. */
  last: Partial<ByWay<ArtifactRef>>;
}

/** Plans each day in every way and settles it. A day that an earlier run finished is taken from the store. */
export async function backtestDays(
  engine: Engine<Backtesting>,
  request: BacktestRequest,
  resume?: Backtesting,
): Promise<{ backtest: ArtifactRef }> {
  const activities = engine.activities();
  const { runId, settings, retrainDays } = request;
  const state = resume ?? { periods: await activities.checkBacktest(request), prepared: [], daysDone: 0, last: {} };
  const { periods, prepared, last } = state;
  const daysIn = (count: number) => total(periods.slice(0, count).map((period) => period.count));
  while (state.daysDone < daysIn(periods.length)) {
    await engine.checkpoint(state);
    if (state.daysDone === daysIn(prepared.length)) {
      prepared.push(await preparePeriod(activities, request, periods[prepared.length]));
    }
    const end = Math.min(state.daysDone + DAYS_AT_ONCE, daysIn(prepared.length));
    const live = async (way: Way) => {
      for (let day = state.daysDone; day < end; day++) {
        const place = { prepared: prepared[prepared.length - 1], index: day - daysIn(prepared.length - 1) };
        const share = day / daysIn(periods.length);
        last[way] = await activities.liveDay({ way, ...place, settings, before: last[way], share });
      }
    };
    await Promise.all(WAYS.map(live));
    state.daysDone = end;
  }
  return { backtest: await activities.finishBacktest({ runId, settings, retrainDays, prepared, last }) };
}

async function preparePeriod(activities: Activities, request: BacktestRequest, { from, to }: Period) {
  const { inputs, seed } = request;
  const learn = async (variant?: WindDays["variant"]): Promise<SiteWind[]> => {
    const sites = await ingestDays(activities, { inputs, from, to, seed, isPast: true, variant });
    return Promise.all(sites.map(async (site) => ({ site, model: await trainWindModel(activities, site) })));
  };
  const [own, article] = await Promise.all([learn(), learn({ method: "article" })]);
  return activities.prepareDays({ inputs, from, to, own, article });
}
