import type { Share } from "../shares/shares.ts";
import type { CostParts } from "../simulate/ledger.ts";
import type { SolveSettings } from "../site/problem.ts";
import type { Yardstick } from "../yardstick/words.ts";

export const BACKTEST_FORMAT_VERSION = 3;

export const WAYS = [
  "leeway",
  "forecastOnly",
  "held",
  "alone",
  "rules",
  "actual",
  "article",
  "articleMethod",
  "perfect",
] as const;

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
  alone: "Each alone",
  rules: "Simple rule",
  actual: "As it ran",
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
  /** What `rules` did, and what savings are held against: each kind of rule that it used, and its last settings. */
  yardstick?: Yardstick;
  /** Each charge on a month's or a year's peak, with the peak that stood before the first day and is not billed. */
  peaksSoFar?: { microgrid: string; name: string; period: string; soFarKw: number }[];
  /** Where there are lines: each microgrid's part under Leeway. */
  members?: Member[];
  /** The share of days on which Leeway's cost lay within its `likelyCost`. */
  likelyHeld?: number;
  /** Steps of all uncertain series together that had no measurement. */
  filledSteps: number;
  /** From when each day's prices were taken as known, in a sentence. Absent where the case states them all. */
  pricesKnown?: string;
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
  /** Whether Leeway's cost lay between those. */
  likelyHeld?: boolean;
  /** Billed on what happened. */
  cost: ByWay<number>;
  parts: ByWay<CostParts>;
  /** By how much the day raised the value of what stores hold, less what flexible loads owe. All ways have the same values. */
  leftValue: ByWay<number>;
  /** The part of `cost` that is on a month's or a year's peak. */
  periodPeak: ByWay<number>;
  /** A carbon price that only steers. It is in the plans' figures, and not in `cost`. */
  steering: ByWay<number>;
  /** The worst-case cost of the day-ahead plan, for each way that makes one. */
  promised: ByWay<number>;
  /** As billed, and by the meters and fuels. Null where power was bought and the case gives no factor for it. */
  emissionsKg: ByWay<number | null>;
  physicalEmissionsKg: ByWay<number | null>;
  /** What net sales spared the grid. Null without that factor. */
  displacedKg: ByWay<number | null>;
  curtailedKwh: ByWay<number>;
  unservedKwh: ByWay<number>;
  /** Of `measuredSteps`, those that lay within the day-ahead plan's interval. */
  coveredSteps: ByWay<number>;
  solveSeconds: ByWay<number>;
  measuredSteps: number;
  filledSteps: number;
}

/** By how much another way's cost less its `leftValue` was higher. */
export interface Saving {
  total: number;
  /** The part of it on a month's or a year's peak, if there is such a charge to pay. */
  peak?: number;
  /** Of the rest, which recurs from day to day. Null for a single day. */
  standardError: number | null;
}

/** Amounts are totals over all days, unless they are called means. Shares run from 0 to 1. */
export interface WaySummary {
  cost: number;
  parts: CostParts;
  leftValue: number;
  steering: number;
  /** Against `rules`, and against `actual`. Absent where that way was not run. */
  saving?: Saving;
  savingOnActual?: Saving;
  /** A day's cost less `leftValue` above that of perfect foresight, with its standard error; null where that way was not run. */
  meanExcess: number | null;
  excessError: number | null;
  /** The mean excess on the tenth of days on which this way's is largest. */
  worstTenthExcess: number | null;
  emissionsKg: number | null;
  physicalEmissionsKg: number | null;
  displacedKg: number | null;
  curtailedKwh: number;
  unservedKwh: number;
  /** The share of measured steps within the interval; null for a way that has none. */
  coverage: number | null;
  /** The share of days that cost no more than their plan's worst-case cost; null for a way that makes none. */
  promiseHeld: number | null;
  meanPromisedCost: number | null;
  solveSeconds: number;
}

export function byWay<T>(ways: readonly Way[], of: (way: Way) => T | undefined): ByWay<T> {
  return Object.fromEntries(ways.map((way) => [way, of(way)]).filter(([, value]) => value !== undefined));
}

/** One microgrid under Leeway. `groupCost` is its own bill, with lines at the exchange price. */
export interface Member extends Share {
  /** Of its fuel, and of its part of what the group bought. Null without a grid factor. */
  physicalEmissionsKg: number | null;
}
