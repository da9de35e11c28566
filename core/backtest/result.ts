import type { SolveSettings } from "../site/problem.ts";

export const BACKTEST_FORMAT_VERSION = 1;

export const WAYS = ["leeway", "forecastOnly", "article", "perfect"] as const;

/** A way of planning. */
export type Way = (typeof WAYS)[number];
export type ByWay<T> = Record<Way, T>;

export const WAY_LABELS: ByWay<string> = {
  leeway: "Leeway",
  forecastOnly: "Forecast only",
  article: "Article",
  perfect: "Perfect foresight",
};

/** The content of backtest.json. */
export interface Backtest {
  formatVersion: typeof BACKTEST_FORMAT_VERSION;
  runId: string;
  name: string;
  currency: string;
  from: string;
  to: string;
  worstCaseWeight: number;
  settings: SolveSettings;
  summary: ByWay<WaySummary>;
  /** Steps of all wind sites together that had no measurement. */
  filledSteps: number;
  /** How the comparison was made, a sentence each. */
  method: string[];
  warnings: string[];
  days: BacktestDay[];
}

/** The whole group on one day. */
export interface BacktestDay {
  day: string;
  /** The worst-case cost of Leeway's plan. */
  promisedCost: number;
  /** Settled against the wind that came. */
  cost: ByWay<number>;
  /** The worst-case cost of each way's plan. */
  promised: ByWay<number>;
  emissionsKg: ByWay<number>;
  curtailedKwh: ByWay<number>;
  unservedKwh: ByWay<number>;
  /** Of `measuredSteps`, those whose wind lay within the plan's interval. */
  coveredSteps: ByWay<number>;
  solveSeconds: ByWay<number>;
  measuredSteps: number;
  filledSteps: number;
}

/** Amounts are totals over all days, unless they are called means. Shares run from 0 to 1. */
export interface WaySummary {
  cost: number;
  /** A day's cost above that of perfect foresight. */
  meanExcess: number;
  /** The mean excess on the tenth of days on which this way's is largest. */
  worstTenthExcess: number;
  emissionsKg: number;
  curtailedKwh: number;
  unservedKwh: number;
  /** The share of measured steps within the interval; null for a way that has none. */
  coverage: number | null;
  /** The share of days that cost no more than their plan's worst-case cost. */
  promiseHeld: number;
  meanPromisedCost: number;
  solveSeconds: number;
}

export function byWay<T>(of: (way: Way) => T): ByWay<T> {
  return Object.fromEntries(WAYS.map((way) => [way, of(way)])) as ByWay<T>;
}
