/**
 * Wind learning, as pure stages whose results are JSON:
 * historyBefore → selectFeatures → clusterDays → trainWind → buildIntervals → forecastWind.
 */
export { forecastWind } from "./forecast.ts";
export { checkGan, type GanCheck, valuesByHour } from "./gan.ts";
export { historyBefore } from "./history.ts";
export type { TensorFlow } from "./learner.ts";
export {
  buildIntervals,
  type Evidence,
  gatherEvidence,
  generatedDays,
  learnSeries,
  realDays,
  type SeriesModel,
  type Trained,
  trainWind,
} from "./model.ts";
export { type FeatureSelection, selectFeatures } from "./selection.ts";
export type { TrainingCheckpoint, TrainingHooks } from "./training.ts";
export * from "./types.ts";
export { type Interval, wassersteinInterval } from "./wasserstein.ts";
export { clusterDays, type WeatherTypes } from "./weather-types.ts";
