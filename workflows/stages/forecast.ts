import type { ArtifactRef } from "../../core/artifact.ts";
import type * as forecast from "../../core/forecast/index.ts";

/** A site and the model that serves it. */
export interface TrainedSeries {
  site: ArtifactRef;
  model: ArtifactRef;
  /** Why an older model stands in. */
  trainingFailure?: string;
}

export interface SeriesDays {
  inputs: ArtifactRef;
  id: string;
  /** A device's id or `load.CARRIER`. */
  series: string;
  from: string;
  to: string;
  seed: number;
  /** The instant at which `from` is planned, where training stops. Default: the case's `planAt` on the day before. */
  plannedAt?: string;
  /** The instant up to which forecasts may be asked to read measurements. Default: when `to` is planned. */
  knownUntil?: string;
  /** Past days may take their weather from the history, where the `weather` file no longer has them. */
  isPast?: boolean;
  /** In place of the case's settings. */
  variant?: Partial<Pick<forecast.LearningSettings, "method" | "weatherTypes">>;
}

export interface FoundModel {
  /** The newest model whose training saw nothing of the days to forecast. */
  model?: ArtifactRef;
  /** Whether it is young enough, and was learnt from the history that the site still has. */
  isCurrent: boolean;
}

export type Refs<Name extends string> = Record<Name, ArtifactRef>;

export interface ForecastActivities {
  /** Gives the `site` that the other stages start from. */
  ingestSeries(days: SeriesDays): Promise<ArtifactRef>;
  findModel(refs: Refs<"site">): Promise<FoundModel>;
  selectFeatures(refs: Refs<"site">): Promise<ArtifactRef>;
  clusterDays(refs: Refs<"site" | "selection">): Promise<ArtifactRef>;
  trainForecast(refs: Refs<"site" | "selection" | "types">): Promise<ArtifactRef>;
  buildIntervals(refs: Refs<"site" | "selection" | "types" | "trained">): Promise<ArtifactRef>;
  forecastSeries(served: TrainedSeries): Promise<ArtifactRef>;
}
