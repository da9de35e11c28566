import type { ArtifactRef } from "../core/artifact.ts";
import { DAMAGED, failureOf, TIMED_OUT } from "../core/failures.ts";
import type { Engine } from "./engine.ts";
import type { ForecastActivities, TrainedSeries } from "./stages/forecast.ts";

/** The stages from a site's ingested history to its model. Each reuses what an earlier run finished. */
export async function trainModel(activities: ForecastActivities, site: ArtifactRef): Promise<ArtifactRef> {
  return activities.buildIntervals(await trainNetworks(activities, site));
}

export async function trainNetworks(activities: ForecastActivities, site: ArtifactRef) {
  const selection = await activities.selectFeatures({ site });
  const types = await activities.clusterDays({ site, selection });
  return { site, selection, types, trained: await activities.trainForecast({ site, selection, types }) };
}

/** A model for the site: one that is still young, else a new one, else the last good one, marked as a stand-in. */
export async function modelFor(
  engine: Pick<Engine, "throwIfStopping">,
  activitiesUntil: (untilMs?: number) => ForecastActivities,
  site: ArtifactRef,
  trainUntilMs?: number,
): Promise<TrainedSeries> {
  const { model, isCurrent } = await activitiesUntil().findModel({ site });
  if (model && isCurrent) return { site, model };
  try {
    // With no model to fall back on, a late plan is better than none.
    return { site, model: await trainModel(activitiesUntil(model ? trainUntilMs : undefined), site) };
  } catch (error) {
    engine.throwIfStopping(error);
    const { name, message } = failureOf(error);
    if (!model || name === "InputError" || name === DAMAGED) throw error;
    return { site, model, trainingFailure: name === TIMED_OUT ? "Time ran out." : message };
  }
}
