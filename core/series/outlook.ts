/** One way in which an uncertain series may turn out, in kW for each step. */
export interface WeightedPath {
  probability: number;
  kw: number[];
}

/** What is believed of an uncertain series over a horizon, in kW: lower ≤ forecast ≤ upper. */
export interface Outlook {
  forecast: number[];
  lower: number[];
  upper: number[];
  /** Departures from the forecast, each as a share of the way to its edge, sum to at most this many hours (Γ, Eq. 17). */
  budgetHours: number;
  /** A few rising levels, each held over the whole horizon, whose probabilities sum to 1. Absent for given intervals. */
  distribution?: WeightedPath[];
  /** Whole days, equally likely. Path n of one series goes with path n of every other. They replace `distribution`. */
  paths?: number[][];
}
