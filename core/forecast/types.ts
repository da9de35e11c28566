import type { Horizon } from "../series/horizon.ts";
import type { Outlook } from "../series/outlook.ts";

export type * from "../series/record.ts";

/** Part of every learnt artifact's key. Raise it whenever a stage gives another result for the same input. */
export const METHOD_VERSION = 8;

export interface LearningSettings {
  method: ModelSummary["method"];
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
  learnt: ModelSummary;
  /** q01 … q99, each with one value in kW per step. */
  percentilesKw: number[][];
  /** About the history, the model and this day's weather; a sentence each. */
  warnings: string[];
}

/** How an outlook was learnt. */
export interface ModelSummary {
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
