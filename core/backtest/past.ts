import type { LaterDays } from "../decide/knowledge.ts";
import type { SiteScenario } from "../decide/scenarios.ts";
import type { PriceForecast } from "../forecast/prices/forecast.ts";
import type { EndValues } from "../simulate/end-values.ts";
import { endValuesOver } from "../simulate/end-values.ts";
import type { Period } from "../simulate/simulator.ts";
import { joinPeriods } from "../simulate/simulator.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import { loadSeries, type Problem, type TradePrices, withOutlook } from "../site/problem.ts";
import { fillGaps } from "./measured.ts";

/** A day as it looked before its prices were out. */
export interface Unpriced {
  /** At forecast prices. Learnt series have no outlook yet. */
  problem: Problem;
  later?: LaterDays;
  knownMs: number;
  /** An auction's, on that day and the next. */
  prices?: PriceForecast;
}

/** One past day of a case. */
export interface PastDay {
  /** Learnt series have no outlook yet. */
  problem: Problem;
  /** For each microgrid, each of its uncertain series as it was measured; null in a step without a measurement. */
  measuredKw: Record<string, (number | null)[]>[];
  /** Likewise for devices, where the case has the power of any. */
  ranKw?: Record<string, (number | null)[]>[];
  /** For each microgrid, the real-time prices that came, where the case gives them. */
  actualPrices: Partial<TradePrices>[];
  /** The days after it, as they were known before the next day's prices and, under `intraday`, once those were out. */
  later?: { before?: LaterDays; after?: LaterDays; afterMs: number };
  /** Where it was bid for, or planned, before its prices were out. */
  unpriced?: Unpriced;
  /** The instants at which it was planned, and at which the next day is bid for or planned. */
  plannedMs: number;
  nextPlannedMs: number;
}

/** What came of each uncertain series. One with no measurement at all that day takes its forecast in `forecast`. */
export function cameOn({ measuredKw }: PastDay, forecast: Problem): SiteScenario[] {
  return forecast.microgrids.map(({ outlooks, load }, site) => {
    const none = new Array<number>(forecast.market.horizon.steps).fill(0);
    const filled = Object.entries(measuredKw[site]).map(([series, kw]) => [
      series,
      fillGaps(kw, outlooks[series]?.forecast ?? none).kw,
    ]);
    // Perfect foresight plans with an idle turbine's draw added to the load, so a load that is known is stated too.
    return { [loadSeries(ELECTRIC)]: load[ELECTRIC], ...Object.fromEntries(filled) };
  });
}

/** The day with what came in place of each learnt series' forecast. */
export function asItCame(day: PastDay): Period {
  const came = cameOn(day, day.problem);
  const microgrids = day.problem.microgrids.map((microgrid, site) =>
    Object.keys(day.measuredKw[site]).reduce((own, series) => {
      const kw = [...came[site][series]];
      return withOutlook(own, series, { forecast: kw, lower: kw, upper: kw, budgetHours: 0 });
    }, microgrid),
  );
  return { problem: { ...day.problem, microgrids }, came };
}

/** The problem at the real-time prices that came. */
export function atActualPrices({ actualPrices }: PastDay, problem: Problem): Problem {
  const microgrids = problem.microgrids.map((microgrid, site) => {
    if (Object.keys(actualPrices[site]).length === 0) return microgrid;
    const realTime = { ...(microgrid.prices?.realTime ?? problem.market.prices.realTime), ...actualPrices[site] };
    return { ...microgrid, prices: { ...microgrid.prices, realTime } };
  });
  return { ...problem, microgrids };
}

/** Content is valued by so many of a backtest's last days. */
export const VALUED_DAYS = 7;

export function endValuesAfter(days: readonly PastDay[]): EndValues {
  const holds = days[0].problem.microgrids.some(({ devices }) =>
    devices.some((spec) => "capacityKwh" in spec || "needs" in spec),
  );
  return holds ? endValuesOver(joinPeriods(days.slice(-VALUED_DAYS).map(asItCame))) : {};
}
