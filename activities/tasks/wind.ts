/** The wind stages. During training, the host keeps each checkpoint. */
import * as wind from "../../core/forecast/index.ts";
import { loadTensorFlow } from "../../infra/tensorflow/index.ts";
import { askHost } from "../../infra/threads/ask-host.ts";

export { studyWind } from "../../core/study/wind.ts";

interface Learning {
  history: wind.SeriesHistory;
  selection: wind.FeatureSelection;
  types: wind.WeatherTypes;
  settings: wind.LearningSettings;
}

export interface TrainingReport {
  checkpoint: wind.TrainingCheckpoint;
  share: number;
}

export async function tensorFlowBackend(_: object): Promise<string> {
  return (await loadTensorFlow()).backend;
}

export function selectFeatures({ history }: Pick<Learning, "history">): wind.FeatureSelection {
  return wind.selectFeatures(history);
}

export function clusterDays({ history, selection, settings }: Omit<Learning, "types">): wind.WeatherTypes {
  return wind.clusterDays(history, selection, settings);
}

export async function trainWind({ settings, resume, ...data }: Learning & { resume?: wind.TrainingCheckpoint }) {
  return wind.trainWind(await loadTensorFlow(), data, settings, {
    resume,
    onCheckpoint: (checkpoint, share) => askHost<void>({ checkpoint, share } satisfies TrainingReport),
  });
}

export function buildIntervals({ settings, trained, ...data }: Learning & { trained: wind.Trained }) {
  return wind.buildIntervals(data, trained, settings);
}

export function forecastDays(input: {
  source: wind.ForecastSource;
  requests: wind.OutlookRequest[];
  planBelowForecast?: boolean;
}) {
  return wind.forecastDays(input.source, input.requests, input.planBelowForecast);
}
