import type { Round, SearchStatus } from "../decide/robust/candidate.ts";
import type { StoreValues } from "../decide/values/published.ts";
import type { ModelSummary } from "../forecast/types.ts";
import type { PartTerms } from "../guard/parts.ts";
import type { Share } from "../shares/shares.ts";
import type { Items } from "../simulate/ledger.ts";
import type { Numbers } from "../site/devices/device.ts";
import type {
  Carbon,
  LineFlow,
  Market,
  Microgrid,
  PeakCharge,
  Prices,
  SolveSettings,
  TieLine,
} from "../site/problem.ts";
import type { SiteState } from "../site/state.ts";
import type { SavingPart, Yardstick } from "../yardstick/words.ts";

export type { Round };

/** A change that a plan of the last release would not fit needs a step in migrations/plan.ts. */
export const PLAN_FORMAT_VERSION = 3;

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
  /** The most that any day in the stated set costs, simulated through `step`; the sum over microgrids. */
  worstCaseCost: number;
  /** `storesHeld` where some part of that sum is proven for a response table, with its stores and lines held. */
  worstCaseHolds?: "step" | "storesHeld";
  expectedCost: number;
  /** The 5 % and 95 % points of the cost. This and `rulesCost` are absent where an owner keeps its data. */
  likelyCost?: { low: number; high: number };
  /** Where the carbon price only steers: `expectedCost` without it. */
  cashCost?: number;
  /** The expected cost under the yardstick, from the same states and with any difference in how the day ends priced in. */
  rulesCost?: number;
  /** `rulesCost` less `cashCost` or else `expectedCost`, which is the sum of its parts' means. */
  saving?: number;
  /** `peak` is on a charge that is paid once a month or a year, and so does not come again the next day. */
  savingParts?: { recurring: SavingPart; peak?: SavingPart };
  yardstick?: Yardstick;
  /** The schedule in words, in order of time. */
  actions?: Action[];
  /** The limits that cost this plan something, the dearest first. A replan has none. */
  limits?: Limit[];
  worstCaseWeight: number;
  objective: number;
  /** No plan has a lower objective. */
  lowerBound: number;
  /** (objective − lowerBound) / |objective|. */
  gap: number;
  /**
   * Expected emissions of the microgrids whose schedules are in this plan: as billed, and by their meters and fuels.
   * Null where one buys from a grid whose factor the case does not give.
   */
  emissionsKg: number | null;
  physicalEmissionsKg: number | null;
  /** What their net sales spare the grid, if anything. */
  displacedKg?: number;
  /** Wall time from building the first model to the verified plan. */
  solveSeconds: number;
  search: Search;
  prices: Prices;
  /** Whether day-ahead trades bind. If not, the bill follows the meter. */
  isFirm: boolean;
  carbon: Carbon;
  tieLines: LineFlow[];
  microgrids: (MicrogridPlan | RemoteMicrogridPlan)[];
  settlement: Share[];
  /** What needs the operator's attention, a sentence each. */
  warnings: string[];
  /** Why this plan is less than a full run gives; absent when it is not. */
  degraded?: string[];
  /** For a replan: its first instant, what its state left out and, in a schedule, the run whose firm trades it keeps. */
  replan?: { at: string; assumed: string[]; dayAhead?: string };
  control?: Control;
}

/** Something to do from `step` until `endStep`, and why. */
export interface Action {
  microgrid: string;
  device?: string;
  step: number;
  endStep: number;
  /** The local time of `step`, as HH:MM. */
  time: string;
  text: string;
  reason: string;
}

/** A size in the case, of a microgrid's grid or device or of a line, at which the plan stands for some `hours`. */
export interface Limit {
  microgrid?: string;
  device?: string;
  line?: Pick<TieLine, "from" | "to">;
  field: string;
  name: string;
  size: number;
  unit: "kW" | "kWh";
  hours: number;
  /** What `more` would save on the forecast day. Null for a line to an owner whose costs are not known here. */
  more: number;
  saving: number | null;
  /** The part of that on a month's or a year's peak. */
  onPeak?: number;
}

/** All that a controller needs besides the schedules, to act within a step with no solver. */
export interface Control {
  market: Market;
  /** `site` is the microgrid as it was planned. `follows` says where its set-points come from. */
  microgrids: Record<string, Terms & { site: Microgrid; follows: "table" | "meritOrder" }>;
  /** What `step` gives way to, where the worst case of a merit order is at risk. */
  fallbacks?: PartTerms[];
}

/** The prices in a site's merit order that no tariff gives. */
export interface Terms {
  /** What each step is decided against. */
  values: StoreValues[];
  /** For each store that responds: the marginal value of its content as each step ends, if the forecast comes true. */
  worth: Record<string, number[]>;
  /** Likewise, the purchase up to which the peak is taken as paid. */
  peakKw?: number[];
  /** What one kg more of emissions costs. */
  kgPrice: number;
}

/** How the search went and how it ended. */
export interface Search extends Pick<SolveSettings, "coordination" | "algorithm"> {
  status: SearchStatus;
  rounds: Round[];
}

/** The totals that an owner discloses. */
export interface CostTotals {
  id: string;
  worstCaseCost: number;
  expectedCost: number;
  objective: number;
  /** Where it trades and could stand alone: its expected cost then, with any difference in how the day ends priced in. */
  standAloneCost?: number;
}

/** A microgrid whose owner keeps its schedule. */
export interface RemoteMicrogridPlan extends CostTotals {
  remote: true;
}

export interface MicrogridPlan extends CostTotals {
  remote?: false;
  /** What `objective` holds besides the costs, and nobody pays today. */
  steering: number;
  /** Where stores or lines respond: the mean over `scenarios`, with them held. It is the one in `objective`. */
  heldExpectedCost?: number;
  devices: PlannedDevice[];
  /** The site's own, each in place of the plan's. */
  prices?: Microgrid["prices"];
  /** By carrier. That of an uncertain load is its forecast. */
  load: { electric: number[]; heat: number[]; [carrier: string]: number[] };
  /** All its wind together; zeros if it has none. */
  wind: PlannedWind;
  uncertain: UncertainSet;
  schedule: Schedule;
  /** What each device, the grid and the lines add to (+) or take from (−) each carrier, day ahead. */
  balance: { electricity: Contribution[]; heat: Contribution[]; [carrier: string]: Contribution[] };
  /** The worst-case cost by item; the items sum to it. */
  costs: CostItems;
  /** The same for the expected cost. */
  expectedCosts?: Items;
  /** Under a merit order: what `step` does on the dearest day that was found, by the columns of a backtest's steps. */
  worstDay?: Numbers;
  emissions: Emissions;
  peak?: PlannedPeak;
  /** Where there are several demand charges: each that counts on this day. `peak` is the dearest of them. */
  peaks?: PlannedPeak[];
  response: ResponseTable;
  /** What `expectedCost` is the mean of. */
  scenarios: { probability: number; response: Response }[];
  /** Steps at which some path in the set leaves electric load unserved, and the most that it leaves. */
  unserved: { step: number; kwh: number }[];
  /** The same for everything that can give way. */
  shortfalls: Shortfall[];
  /** How the day ends if the forecast comes true. */
  endState: SiteState;
  warnings: string[];
}

export interface PlannedDevice {
  id: string;
  kind: string;
  label: string;
  /** What its column `…Kw` measures. */
  carrier: string;
}

/**
 * What the worst case is proven for. In each step the series may depart from their forecasts by a share of the way to
 * their edges; the step's share is the largest, and the shares of all steps sum to at most `budgetHours`.
 */
export interface UncertainSet {
  budgetHours: number;
  series: PlannedSeries[];
  /** The ids of series that the response table moves together. */
  axes: string[][];
  /** The dearest path: in each step, a place in `levelsOf(response)`. */
  worstLevels: number[];
}

export interface PlannedSeries extends PlannedWind {
  /** A device's id, or `load.CARRIER`. */
  id: string;
  role: "supply" | "load";
  carrier: string;
  /** Its column in a response. */
  column: string;
}

export interface PlannedPeak extends Pick<PeakCharge, "price" | "period" | "soFarKw" | "statedKw"> {
  /** Where the site has several charges. */
  name?: string;
  /** This day's own highest purchase if the forecast comes true, and on the dearest path. */
  plannedKw: number;
  worstCaseKw: number;
}

export interface Shortfall {
  kind: "unserved" | "surplus" | "undeliveredSale" | "undeliveredExport";
  carrier: string;
  steps: { step: number; kwh: number }[];
}

export interface PlannedWind {
  forecast: number[];
  lower: number[];
  upper: number[];
  /** The path in the set that costs this plan most. */
  worstCase: number[];
  budgetHours: number;
  /** Absent where the intervals were given. */
  learnt?: ModelSummary;
}

export type GridDirection = "buy" | "sell";

/** One value per step and column. Devices add their own, such as `batteryKw` and `batteryKwh`. */
export interface Schedule {
  gasTurbineKw?: number[];
  gasTurbineOn?: boolean[];
  gasBoilerKw?: number[];
  electricBoilerKw?: number[];
  windKw?: number[];
  gridBuyKw: number[];
  gridSellKw: number[];
  /** Net import over all tie lines. */
  importKw: number[];
  gridDirection?: GridDirection[];
  [column: string]: number[] | boolean[] | GridDirection[] | undefined;
}

export interface Contribution {
  /** A device's id, `grid` or `tieLines`. */
  key: string;
  label: string;
  kw: number[];
}

export interface CostItems extends Items {
  /** By how much the bound exceeds the dearest day that was found. */
  margin: number;
}

export interface Emissions {
  /** As billed: where trades are firm, every purchase counts, even one that is sold back. */
  expectedKg: number;
  /** On the dearest path. */
  worstCaseKg: number;
  /** Of the fuel burnt and the net purchase at the meter. */
  physicalExpectedKg: number;
  physicalWorstCaseKg: number;
  /** What its expected net sales spare the grid, if anything. */
  displacedKg?: number;
  allowanceKg: number;
  /** Price tiers reached, counted from 1. */
  expectedTier: number;
  worstCaseTier: number;
}

/**
 * Real-time set-points, one value per step: each uncertain series as it comes (`windKw`, `heatLoadKw`), what gives way
 * (`curtailedKw`, `unservedKw`, `heatUnservedKw`), the departures from the day-ahead trade, and the output of each
 * device that can move.
 */
export interface Response {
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
  /** With several axes: each corner at which some are at their lower edge and the rest at their upper. */
  others?: Response[];
  /** The table's own dearest day, where `uncertain` has that of a merit order. */
  worstLevels?: number[];
  /** The worst-case cost of following the table, with stores and lines held. It is the one in `objective`. */
  worstCaseCost: number;
}

/** A table's rows, the forecast's first. */
export function levelsOf({ forecast, lower, upper, others = [] }: ResponseTable): Response[] {
  return [forecast, lower, upper, ...others];
}

/** The microgrids whose schedules a plan holds: all but those whose owners keep theirs. */
export function localPlans({ microgrids }: Pick<Plan, "microgrids">): MicrogridPlan[] {
  return microgrids.filter((microgrid) => !microgrid.remote);
}
