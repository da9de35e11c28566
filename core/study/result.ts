export const STUDY_FORMAT_VERSION = 1;

/** The content of study.json. Each table is also a CSV file; one that the case cannot give is empty. */
export interface Study {
  formatVersion: typeof STUDY_FORMAT_VERSION;
  runId: string;
  name: string;
  currency: string;
  /** The days that wind is tested on; training ends before them. Null where all intervals are given. */
  heldOut: { from: string; to: string } | null;
  /** The days that are planned, over which costs are means. Empty for a case without dates. */
  days: string[];
  /** How the experiments were run and what was left out, a sentence each. */
  notes: string[];
  tables: StudyTables;
}

export interface StudyTables {
  /** Fig. 5 in figures, over all held-out days. */
  intervals: IntervalRow[];
  /** Fig. 5 as drawn: up to four held-out days. */
  intervalDays: IntervalStepRow[];
  /** Fig. 6 as drawn. */
  distributions: DistributionRow[];
  /** Fig. 6 in figures. */
  generator: GeneratorRow[];
  /** Figs. 7 and 8. */
  samples: SampleRow[];
  /** Fig. 9. */
  methods: MethodRow[];
  /** Table 4. */
  times: TimeRow[];
  /** Table 6 and Fig. 10. */
  trading: TradingRow[];
}

export const WIND_MODELS = {
  withoutTypes: "Without weather types",
  withTypes: "With weather types",
  calibrated: "Calibrated",
};

export type WindModelName = keyof typeof WIND_MODELS;

export const METHODS = {
  ro: "RO, ±20 %",
  aro: "ARO, ±20 %",
  dataDriven: "Data-driven ARO",
  calibrated: "Leeway, calibrated",
};

export type Method = keyof typeof METHODS;

/** Width and score are shares of capacity; a lower score is better. Null where no step was measured. */
export interface IntervalScores {
  coverage: number | null;
  width: number | null;
  intervalScore: number | null;
}

export interface IntervalRow extends IntervalScores {
  microgrid: string;
  model: WindModelName;
}

export interface IntervalStepRow {
  microgrid: string;
  model: WindModelName;
  day: string;
  /** Since the day began. */
  hour: number;
  lowerKw: number;
  forecastKw: number;
  upperKw: number;
  measuredKw: number | null;
}

/** One bin of a histogram of hourly power. Weather types are counted from 1. */
export interface DistributionRow {
  microgrid: string;
  weatherType: number;
  /** The bin's edges, as shares of capacity. */
  from: number;
  to: number;
  realShare: number;
  generatedShare: number;
}

export interface GeneratorRow {
  microgrid: string;
  weatherType: number;
  realDays: number;
  /** The Wasserstein distance between real and generated power, as a share of capacity. */
  distance: number;
  /** Generated over real standard deviation. */
  spread: number;
  verdict: "sound" | "collapsed" | "diverged";
}

/** Means over the planned days. All are null where a day has no feasible plan; settled ones also without measurements. */
export interface Costs {
  worstCaseCost: number | null;
  /** On the worst-case wind path. */
  emissionsKg: number | null;
  /** Against the wind that came. */
  settledCost: number | null;
  settledEmissionsKg: number | null;
}

/** One microgrid alone, with intervals from this many days of each weather type. */
export interface SampleRow extends IntervalScores, Costs {
  microgrid: string;
  samples: number | "real";
}

/** One microgrid alone. */
export interface MethodRow extends Costs {
  microgrid: string;
  method: Method;
}

/** One microgrid alone, on the first planned day. */
export interface TimeRow {
  microgrid: string;
  method: Method;
  algorithm: "fast" | "textbook";
  seconds: number | null;
  /** Relative, between the plan's objective and the lower bound. */
  gap: number | null;
  status: "converged" | "roundLimit" | "timeLimit" | "infeasible";
}

/** One microgrid within the group. The items sum to `worstCaseCost`. */
export interface TradingRow extends Costs {
  /** As in the article's Table 5, from 1 to 4. */
  case: number;
  trading: boolean;
  carbon: boolean;
  microgrid: string;
  /** Grid and gas. */
  externalCost: number | null;
  exchangeCost: number | null;
  /** Regulation, starts, curtailment and unserved load. */
  deviceCost: number | null;
  carbonCost: number | null;
}
