import type { Horizon } from "../series/horizon.ts";
import type { Outlook } from "../series/outlook.ts";
import type { BillingPeriod } from "../series/periods.ts";
import type { DeviceBeyond, Numbers } from "./devices/device.ts";
import type { DeviceSpec, DeviceState } from "./devices/index.ts";
import type { SimpleRule } from "./simple-rule.ts";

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
  /** False where the price only steers. */
  paid?: boolean;
  gridKgPerKwh: number[];
  /** The case gives no such factor, and 0 stands in for it. */
  isGridUnknown?: true;
  /** What a sale takes off the billed emissions. */
  exportKgPerKwh?: number[];
  gasKgPerM3: number;
}

/** Something that is bought as it is burnt, and so needs no balance. Both figures are per kWh of fuel. */
export interface Fuel {
  price: number[];
  kgPerKwh: number;
}

/** What a bid may be. */
export interface BidTerms {
  minPrice: number;
  maxPrice: number;
  tickPrice: number;
  lotKw: number;
  maxPoints: number;
  blocks: boolean;
  nordPool: Record<"auctionId" | "portfolio" | "areaCode" | "contractId", string>;
}

/** The day-ahead auction in which a group bids. */
export interface Auction extends BidTerms {
  /** Before the results, a forecast. */
  price: number[];
  /** By microgrid: how far each of its prices moves with the auction's. */
  shares: Record<string, Record<"dayAhead" | "realTime", Record<keyof TradePrices, number>>>;
}

/** What all microgrids of a group have in common; none of it is private. */
export interface Market {
  horizon: Horizon;
  currency: string;
  prices: Prices;
  /** Whether day-ahead trades bind. If not, the bill follows the meter, at the day-ahead prices. */
  isFirm: boolean;
  auction?: Auction;
  /** Whether the case states `prices.unserved`, and so accepts a plan that cannot serve even the forecast. */
  isUnservedPriced?: boolean;
  /** Besides gas. */
  fuels: Record<string, Fuel>;
  carbon: Carbon;
  gasKwhPerM3: number;
  /** w in w · worst-case cost + (1 − w) · expected cost. */
  worstCaseWeight: number;
  /** Absent where a day's plan stands all day. */
  intraday?: { everyMinutes: number; lookAheadHours: number };
}

/** Figures by the day, month or year that they belong to, such as 2026-03. */
export type Dated = Record<string, number>;

/** What a tariff has counted so far, by name. */
export type Registers = Record<string, Dated>;

export interface PeakCharge {
  name: string;
  /** Per kW by which the period's peak rises above `soFarKw`, up to the first of `tiers`. */
  price: number;
  tiers?: { aboveKw: number; price: number }[];
  /** `whole` is the horizon, however it lies in the calendar. */
  period: BillingPeriod | "whole";
  soFarKw: number;
  /** The case's own `soFarKw`, where a schedule has carried another in its place. */
  statedKw?: number;
  averageMinutes?: number;
  /** 1 in the steps that count. */
  when?: number[];
  meanOf?: number;
  ratchet?: { share: number; months: number; when?: number[]; earlierKw?: Dated };
  /** What the period's peak is likely to come to, by the site's last weeks. */
  likelyKw?: number;
  /** In a look-ahead: what the last period's peak costs by its end, as the largest of these lines. */
  endTiers?: { price: number; offset: number }[];
}

export interface StandingCharge {
  name?: string;
  amount: number;
  period: BillingPeriod;
}

export interface EnergyTier {
  aboveKwh: number;
  addPerKwh: number;
  perDay?: boolean;
  perKw?: boolean;
  /** Where it begins at the earliest and the latest, in kWh for each kW of the month's peak. */
  leastPerKw?: number;
  mostPerKw?: number;
  /** Whether it counts and reprices sales. */
  sold?: boolean;
  when?: number[];
}

/** What a bill holds besides prices per kWh and demand charges. */
export interface Terms {
  fixed: StandingCharge[];
  minimum: StandingCharge[];
  tiers: EnergyTier[];
  netting: "step" | "hour" | "month";
  /** Whether the purchase price comes from a market, and so has no times of use to net apart. */
  isSpot: boolean;
}

/** A microgrid without a grid has limits of 0. */
export interface Grid {
  maxBuyKw: number[];
  maxSellKw: number[];
  lockDirection: boolean;
  /** The devices whose output may be sold. Default: all. */
  exportFrom?: string[];
  /** Absent rather than empty. */
  peakCharges?: PeakCharge[];
}

/** One owner's private data. */
export interface Microgrid {
  id: string;
  /** By carrier. That of an uncertain load is its forecast. */
  load: Record<string, number[]>;
  devices: DeviceSpec[];
  /** The uncertain series, by a device's id or by `load.CARRIER`. */
  outlooks: Record<string, Outlook>;
  grid: Grid;
  terms?: Terms;
  /** As the horizon begins. */
  registers?: Registers;
  /** Each replaces the market's. */
  prices?: Partial<Omit<Prices, "exchange">>;
  fuels?: Record<string, Fuel>;
  inverters?: { maxKw: number; devices: string[] }[];
  gasMaxM3PerHour?: number;
  carbonAllowanceKg: number;
  /** The simple controller that savings are held against, where the case states one. */
  rule?: SimpleRule;
  /** Emitted on the first day, before the horizon begins. */
  emittedKg?: number;
  /** In a schedule: the part of its first state that a person gave, in the case or for a replan. */
  stated?: { peakKw?: number; emittedKg?: number; devices?: Record<string, DeviceState> };
  /**
   * In a replan: the trades and unit outputs of the day-ahead schedule, as far as it reaches. Departures are billed from
   * these, so the first stage chooses only what is held: on/off states, stores, flexible loads and line flows.
   */
  firm?: Numbers;
  /** The columns of devices that looking ahead has already scheduled, by id. */
  fixed?: Record<string, Numbers>;
  /** What lies beyond the horizon comes to this for the devices, by id. */
  beyond?: Record<string, DeviceBeyond>;
}

/** Flow is positive from → to. */
export interface TieLine {
  from: string;
  to: string;
  maxKw: number;
  /** Whether it carries one end's surplus to the other's shortfall within a step. */
  responds?: boolean;
}

export interface LineFlow extends TieLine {
  kw: number[];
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
  /** Where the controller has left nothing to choose: each microgrid's schedule and each line's flow. */
  decided?: { schedules: Numbers[]; flowsKw: number[][] };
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

/** Every microgrid's site, in one pass over the lines. */
export function sitesOf({ market, microgrids, tieLines }: Pick<Problem, "market" | "microgrids" | "tieLines">): Site[] {
  const linesAt = linesByOwner(tieLines);
  return microgrids.map((microgrid) => ({ market, microgrid, lines: linesAt.get(microgrid.id) ?? [] }));
}

/** The lines at each owner that has any, in their order. */
export function linesByOwner<Line extends TieLine>(lines: readonly Line[]): Map<string, Line[]> {
  const linesAt = new Map<string, Line[]>(lines.flatMap(({ from, to }) => [from, to]).map((id) => [id, []]));
  for (const line of lines) for (const id of [line.from, line.to]) linesAt.get(id)?.push(line);
  return linesAt;
}

/** The name of a load among the uncertain series. */
export function loadSeries(carrier: string): string {
  return `load.${carrier}`;
}

/** The microgrid with what is believed of one of its series. */
export function withOutlook(microgrid: Microgrid, series: string, outlook: Outlook): Microgrid {
  const loads = Object.entries(microgrid.load).map(([carrier, kw]) => [
    carrier,
    loadSeries(carrier) === series ? outlook.forecast : kw,
  ]);
  return { ...microgrid, load: Object.fromEntries(loads), outlooks: { ...microgrid.outlooks, [series]: outlook } };
}

/** The microgrid free to curtail. Only a day-ahead schedule can be bound to use all of a forecast. */
export function withCurtailing(microgrid: Microgrid): Microgrid {
  const devices = microgrid.devices.map((spec) =>
    "planBelowForecast" in spec ? { ...spec, planBelowForecast: true } : spec,
  );
  return { ...microgrid, devices };
}
