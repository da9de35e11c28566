import type { Horizon } from "../series/horizon.ts";
import type { DeviceSpecs } from "./devices/index.ts";

export interface TradePrices {
  buy: number[];
  sell: number[];
}

/** Prices per kWh, except gas, which is per m³. */
export interface Prices {
  dayAhead: TradePrices;
  realTime: TradePrices;
  exchange: number[];
  gas: number[];
  curtailment: number[];
  unserved: number;
}

/** The stepped carbon price (Eq. 38) and the emission factors. */
export interface Carbon {
  price: number;
  stepKg: number;
  stepGrowth: number;
  steps: number;
  gridKgPerKwh: number[];
  gasKgPerM3: number;
}

/** What all microgrids of a group have in common; none of it is private. */
export interface Market {
  horizon: Horizon;
  currency: string;
  prices: Prices;
  carbon: Carbon;
  gasKwhPerM3: number;
  /** w in w · worst-case cost + (1 − w) · expected cost. */
  worstCaseWeight: number;
}

/** One level of each step's wind distribution. */
export interface WindQuantile {
  probability: number;
  kw: number[];
}

/** What is believed of a day's wind, in kW: lower ≤ forecast ≤ upper. */
export interface WindOutlook {
  forecast: number[];
  lower: number[];
  upper: number[];
  /** At most this many hours leave the forecast (Γ in Eq. 17). */
  budgetHours: number;
  planBelowForecast: boolean;
  /** A few rising levels whose probabilities sum to 1, for the expected cost. Absent where intervals were given. */
  distribution?: WindQuantile[];
}

/** One owner's private data. A microgrid without wind has no `wind`; one without a grid has `grid.maxKw` 0. */
export interface Microgrid extends DeviceSpecs {
  id: string;
  load: { electric: number[]; heat: number[] };
  wind?: WindOutlook;
  grid: { maxKw: number; lockDirection: boolean };
  gasMaxM3PerHour?: number;
  carbonAllowanceKg: number;
}

/** Flow is positive from → to. */
export interface TieLine {
  from: string;
  to: string;
  maxKw: number;
}

/** All that one owner's solve may see: its own data, the common prices and the lines that end at it. */
export interface Site {
  market: Market;
  microgrid: Microgrid;
  lines: TieLine[];
}

/** One day of a whole group, as plain JSON. */
export interface Problem {
  name: string;
  market: Market;
  microgrids: Microgrid[];
  tieLines: TieLine[];
}

export interface SolveSettings {
  coordination: "admm" | "central" | "none";
  algorithm: "fast" | "textbook";
  /** Relative gap at which the search may stop. Default: set by the method. */
  gap?: number;
  timeLimitSeconds?: number;
}

export function siteOf(problem: Pick<Problem, "market" | "tieLines">, microgrid: Microgrid): Site {
  const lines = problem.tieLines.filter((line) => line.from === microgrid.id || line.to === microgrid.id);
  return { market: problem.market, microgrid, lines };
}
