import type { LearntWind } from "../forecast/types.ts";
import type { Carbon, Prices, SolveSettings, TieLine } from "../site/problem.ts";

export const PLAN_FORMAT_VERSION = 1;

/** The content of plan.json. */
export interface Plan {
  formatVersion: typeof PLAN_FORMAT_VERSION;
  runId: string;
  name: string;
  currency: string;
  day: string | null;
  timezone: string;
  stepMinutes: number;
  times: string[] | null;
  /** Proven for this very plan; the sum over microgrids. */
  worstCaseCost: number;
  expectedCost: number;
  worstCaseWeight: number;
  objective: number;
  /** No plan has a lower objective. */
  lowerBound: number;
  /** (objective − lowerBound) / |objective|. */
  gap: number;
  /** Expected emissions of the microgrids whose schedules are in this plan. */
  emissionsKg: number;
  /** Wall time from building the first model to the verified plan. */
  solveSeconds: number;
  search: Search;
  prices: Prices;
  carbon: Carbon;
  tieLines: LineFlow[];
  microgrids: (MicrogridPlan | RemoteMicrogridPlan)[];
  settlement: Share[];
  /** What needs the operator's attention, a sentence each. */
  warnings: string[];
  /** Why this plan is less than a full run gives; absent when it is not. */
  degraded?: string[];
}

/** How the search went and how it ended. */
export interface Search extends Pick<SolveSettings, "coordination" | "algorithm"> {
  status: "converged" | "roundLimit" | "timeLimit";
  rounds: Round[];
}

/** A round of ADMM has residuals; a round of C&CG has bounds. */
export interface Round {
  phase: string;
  primalResidualKw?: number;
  dualResidualKw?: number;
  rho?: number;
  lowerBound?: number;
  upperBound?: number;
}

export interface LineFlow extends TieLine {
  kw: number[];
}

/** An owner's part of the Nash bargaining settlement, in terms of the objective. */
export interface Share {
  id: string;
  /** Null where the microgrid has no feasible plan alone. */
  standAloneCost: number | null;
  groupCost: number;
  /** Paid to the others; negative when received. The payments sum to zero. */
  payment: number;
  settledCost: number;
}

/** The totals that an owner discloses. */
export interface CostTotals {
  id: string;
  worstCaseCost: number;
  expectedCost: number;
  objective: number;
}

/** A microgrid whose owner keeps its schedule. */
export interface RemoteMicrogridPlan extends CostTotals {
  remote: true;
}

export interface MicrogridPlan extends CostTotals {
  remote?: false;
  load: { electric: number[]; heat: number[] };
  wind: PlannedWind;
  schedule: Schedule;
  /** What each device, the wind, the grid and the lines add to (+) or take from (−) each balance, day ahead. */
  balance: { electricity: Contribution[]; heat: Contribution[] };
  /** The worst-case cost by item; the items sum to it. */
  costs: CostItems;
  emissions: Emissions;
  response: ResponseTable;
  /** Steps at which some wind in the set leaves load unserved, and the most that it leaves. */
  unserved: { step: number; kwh: number }[];
  warnings: string[];
}

export interface PlannedWind {
  forecast: number[];
  lower: number[];
  upper: number[];
  /** The wind path in the set that costs this plan most. */
  worstCase: number[];
  budgetHours: number;
  /** Absent where the intervals were given. */
  learnt?: LearntWind;
}

export type GridDirection = "buy" | "sell";

/** One value per step and column. Devices add their own, such as `batteryKw` and `batteryKwh`. */
export interface Schedule {
  gasTurbineKw: number[];
  gasTurbineOn: boolean[];
  gasBoilerKw: number[];
  electricBoilerKw: number[];
  windKw: number[];
  gridBuyKw: number[];
  gridSellKw: number[];
  /** Net import over all tie lines. */
  importKw: number[];
  gridDirection?: GridDirection[];
  [column: string]: number[] | boolean[] | GridDirection[] | undefined;
}

export interface Contribution {
  /** A device's key in the case file, or `wind`, `grid` or `tieLines`. */
  key: string;
  label: string;
  kw: number[];
}

export interface CostItems {
  dayAheadGrid: number;
  exchange: number;
  gas: number;
  /** Starts, regulation and other running costs of devices. */
  devices: number;
  realTimeGrid: number;
  curtailment: number;
  unserved: number;
  carbon: number;
  /** What the proven bound adds to the dearest path found; 0 where the search for that path was exact. */
  margin: number;
}

export interface Emissions {
  expectedKg: number;
  /** On the worst-case wind path. */
  worstCaseKg: number;
  allowanceKg: number;
  /** Price tiers reached, counted from 1. */
  expectedTier: number;
  worstCaseTier: number;
}

/**
 * Real-time set-points, one value per step: `windKw` (available), `curtailedKw`, `unservedKw`, `realTimeBuyKw`,
 * `realTimeSellKw`, and the output of each device that can move, such as `gasTurbineKw`.
 */
export interface Response {
  windKw: number[];
  curtailedKw: number[];
  unservedKw: number[];
  realTimeBuyKw: number[];
  realTimeSellKw: number[];
  [column: string]: number[];
}

/** What to do at each step without knowing later ones. Between two levels, interpolate every column linearly. */
export interface ResponseTable {
  lower: Response;
  forecast: Response;
  upper: Response;
  /** The worst-case cost of following the table; above the microgrid's only where steps are linked. */
  worstCaseCost: number;
}

/** The microgrids whose schedules a plan holds: all but those whose owners keep theirs. */
export function localPlans({ microgrids }: Pick<Plan, "microgrids">): MicrogridPlan[] {
  return microgrids.filter((microgrid) => !microgrid.remote);
}
