import type { DaysOff } from "./calendar.ts";

export interface WeatherColumn {
  /** The header in the file. U/V pairs and directions in degrees are known by their names. */
  name: string;
  /** The neighbour whose forecast this is; absent for the site's own. */
  site?: string;
  /** One value per step; NaN where missing. */
  values: ArrayLike<number>;
}

/** Weather forecasts at their own step. Steps may be absent. */
export interface Weather {
  stepMinutes: number;
  /** Rising step starts, in milliseconds since 1970. */
  startsMs: ArrayLike<number>;
  columns: WeatherColumn[];
}

export type SeriesKind = "wind" | "solar" | "load";

/** A series' measured power beside the weather that was forecast for it. */
export interface SeriesHistory extends Weather {
  /** Absent for wind. */
  kind?: SeriesKind;
  /** What messages call this history, such as its file. */
  source: string;
  /** The zone whose calendar days are learnt and planned. */
  timezone: string;
  daysOff?: DaysOff;
  /** As a share of capacity, or for a load in kW; NaN where missing. */
  power: ArrayLike<number>;
}
