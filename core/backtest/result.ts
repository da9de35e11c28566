import type { CostParts } from "../simulate/ledger.ts";
import type { SolveSettings } from "../site/problem.ts";

export const BACKTEST_FORMAT_VERSION = 3;

export const WAYS = ["leeway", "forecastOnly", "held", "rules", "article", "articleMethod", "perfect"] as const;

/** A way of running a plant. */
export type Way = (typeof WAYS)[number];

/** Only the ways that a backtest ran are there. */
export type ByWay<T> = Partial<Record<Way, T>>;

/** These learn wind by the article's method. */
export const ARTICLE_WAYS: readonly Way[] = ["article", "articleMethod"];

export const WAY_LABELS: Record<Way, string> = {
  leeway: "Leeway",
  forecastOnly: "Forecast only",
  held: "Held",
  rules: "Simple rule",
  article: "Article",
  articleMethod: "Article's method",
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
  ways: Way[];
  worstCaseWeight: number;
  settings: SolveSettings;
  summary: ByWay<WaySummary>;
  /** The share of days on which Leeway's cost lay within its `likelyCost`. */
  likelyHeld?: number;
  /** Steps of all uncertain series together that had no measurement. */
  filledSteps: number;
  /** How the comparison was made, a sentence each. */
  method: string[];
  warnings: string[];
  days: BacktestDay[];
}

/** The whole group on one day. */
export interface BacktestDay {
  day: string;
  /** The worst-case cost of Leeway's day-ahead plan, and the 5 % and 95 % points of its cost. */
  promisedCost?: number;
  likelyCost?: { low: number; high: number };
  /** Billed on what happened. */
  cost: ByWay<number>;
  parts: ByWay<CostParts>;
  /** The worst-case cost of each way's day-ahead plan. `rules` makes none. */
  promised: ByWay<number>;
  emissionsKg: ByWay<number>;
  curtailedKwh: ByWay<number>;
  unservedKwh: ByWay<number>;
  /** Of `measuredSteps`, those that lay within the day-ahead plan's interval. */
  coveredSteps: ByWay<number>;
  solveSeconds: ByWay<number>;
  measuredSteps: number;
  filledSteps: number;
}

/** Amounts are totals over all days, unless they are called means. Shares run from 0 to 1. */
export interface WaySummary {
  cost: number;
  parts: CostParts;
  /** By how much `rules` cost more. Absent where that way was not run. */
  saving?: { total: number; standardError: number | null };
  /** A day's cost above that of perfect foresight, with its standard error; null where that way was not run. */
  meanExcess: number | null;
  excessError: number | null;
  /** The mean excess on the tenth of days on which this way's is largest. */
  worstTenthExcess: number | null;
  emissionsKg: number;
  curtailedKwh: number;
  unservedKwh: number;
  /** The share of measured steps within the interval; null for a way that has none. */
  coverage: number | null;
  /** The share of days that cost no more than their plan's worst-case cost; null for `rules`. */
  promiseHeld: number | null;
  meanPromisedCost: number | null;
  solveSeconds: number;
}

export function byWay<T>(ways: readonly Way[], of: (way: Way) => T | undefined): ByWay<T> {
  return Object.fromEntries(ways.map((way) => [way, of(way)]).filter(([, value]) => value !== undefined));
}
