/**
 * Learning wind, solar power or a load, as pure stages whose results are JSON:
 * historyBefore → selectFeatures → clusterDays → trainForecast → buildIntervals. A `Forecaster` then serves any instant.
 */
export type { Evidence } from "./examples.ts";
export { forecastDays, forecastWind, planAtMs } from "./forecast.ts";
export { Forecaster, type ForecastSource, type OutlookRequest } from "./forecaster.ts";
export { historyBefore } from "./history/history.ts";
export { type FeatureSelection, selectFeatures } from "./history/selection.ts";
export { clusterDays, type WeatherTypes } from "./history/weather-types.ts";
export { checkGan, type GanCheck, valuesByHour } from "./maths/gan.ts";
export type { TensorFlow } from "./maths/learner.ts";
export type { TrainingCheckpoint, TrainingHooks } from "./maths/training.ts";
export { type Interval, wassersteinInterval } from "./maths/wasserstein.ts";
export {
  buildIntervals,
  gatherEvidence,
  generatedDays,
  learnSeries,
  realDays,
  type SeriesModel,
  type Trained,
  trainForecast,
} from "./model.ts";
export { pathsWithin } from "./paths.ts";
export * from "./types.ts";
