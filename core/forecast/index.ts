/**
 * Learning wind, solar power or a load, as pure stages whose results are JSON:
 * historyBefore → selectFeatures → clusterDays → trainWind → buildIntervals. A `Forecaster` then serves any instant.
 */
export type { Evidence } from "./examples.ts";
export { forecastDays, forecastWind, planAtMs } from "./forecast.ts";
export { Forecaster, type ForecastSource, type OutlookRequest } from "./forecaster.ts";
export { checkGan, type GanCheck, valuesByHour } from "./gan.ts";
export { historyBefore } from "./history.ts";
export type { TensorFlow } from "./learner.ts";
export {
  buildIntervals,
  gatherEvidence,
  generatedDays,
  learnSeries,
  realDays,
  type SeriesModel,
  type Trained,
  trainWind,
} from "./model.ts";
export { pathsWithin } from "./paths.ts";
export { type FeatureSelection, selectFeatures } from "./selection.ts";
export type { TrainingCheckpoint, TrainingHooks } from "./training.ts";
export * from "./types.ts";
export { type Interval, wassersteinInterval } from "./wasserstein.ts";
export { clusterDays, type WeatherTypes } from "./weather-types.ts";
