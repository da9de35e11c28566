import type { Horizon } from "../series/horizon.ts";
import type { Outlook } from "../series/outlook.ts";

/** Part of every learnt artifact's key. Raise it whenever a stage gives another result for the same input. */
export const METHOD_VERSION = 3;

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
  /** As a share of capacity, or for a load in kW; NaN where missing. */
  power: ArrayLike<number>;
}

export interface LearningSettings {
  method: LearntWind["method"];
  /** The share of steps that an interval should cover. */
  confidence: number;
  seed: number;
  /** The number of weather types. Default: chosen by how well they predict days left out. */
  weatherTypes?: number;
  /** Days generated for each type by the article's method. Default: 3,000. */
  samples?: number;
  /** Optimiser steps for each network. Default: set by the method. */
  trainingSteps?: number;
}

/** The day to forecast. */
export interface DayRequest {
  /** A horizon with dates. */
  horizon: Horizon;
  capacityKw: number;
  /** Default: the learnt budget. */
  budgetHours?: number;
  planBelowForecast: boolean;
}

export interface DayForecast {
  outlook: Outlook & Pick<DayRequest, "planBelowForecast">;
  learnt: LearntWind;
  /** q01 … q99, each with one value in kW per step. */
  percentilesKw: number[][];
  /** About the history, the model and this day's weather; a sentence each. */
  warnings: string[];
}

/** How an outlook was learnt. */
export interface LearntWind {
  method: "calibrated" | "article";
  confidence: number;
  capacityKw: number;
  backend: string;
  /** The last day of history that training saw, and the number of days. */
  trainedThrough: string;
  trainingDays: number;
  features: { name: string; relevance: number; selected: boolean }[];
  weatherTypes: { days: number; meanKw: number[] }[];
  /** The planned day's place in `weatherTypes`. */
  weatherType: number;
  /** The rule that stood in where the history could not be learnt from. */
  fallback?: string;
  /** What was left out of the history and needs no attention. */
  notes?: string[];
}
