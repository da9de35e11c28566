/** The learning stages. During training, the host keeps each checkpoint. */
import * as forecast from "../../core/forecast/index.ts";
import { loadTensorFlow } from "../../infra/tensorflow/index.ts";
import { askHost } from "../../infra/threads/ask-host.ts";

export { studyWind } from "../../core/study/wind.ts";

interface Learning {
  history: forecast.SeriesHistory;
  selection: forecast.FeatureSelection;
  types: forecast.WeatherTypes;
  settings: forecast.LearningSettings;
}

export interface TrainingReport {
  checkpoint: forecast.TrainingCheckpoint;
  share: number;
}

export async function tensorFlowBackend(_: object): Promise<string> {
  return (await loadTensorFlow()).backend;
}

export function selectFeatures({ history }: Pick<Learning, "history">): forecast.FeatureSelection {
  return forecast.selectFeatures(history);
}

export function clusterDays({ history, selection, settings }: Omit<Learning, "types">): forecast.WeatherTypes {
  return forecast.clusterDays(history, selection, settings);
}

export async function trainForecast({
  settings,
  resume,
  ...data
}: Learning & { resume?: forecast.TrainingCheckpoint }) {
  return forecast.trainForecast(await loadTensorFlow(), data, settings, {
    resume,
    onCheckpoint: (checkpoint, share) => askHost<void>({ checkpoint, share } satisfies TrainingReport),
  });
}

export function buildIntervals({ settings, trained, ...data }: Learning & { trained: forecast.Trained }) {
  return forecast.buildIntervals(data, trained, settings);
}

export function forecastDays(input: {
  source: forecast.ForecastSource;
  requests: forecast.OutlookRequest[];
  planBelowForecast?: boolean;
}) {
  return forecast.forecastDays(input.source, input.requests, input.planBelowForecast);
}
