import type { ArtifactRef } from "../core/artifact.ts";
import type { Engine } from "./engine.ts";
import type { ForecastRequest, ForecastResult } from "./requests.ts";
import type { SeriesDays } from "./stages/forecast.ts";
import type { Activities } from "./stages/index.ts";
import { trainModel } from "./training.ts";

/** Learns each site's series from all its history before the first day, and forecasts every day with that model. */
export async function forecastDays(engine: Engine, request: ForecastRequest): Promise<ForecastResult> {
  const activities = engine.activities();
  const forecast = async (site: ArtifactRef) =>
    activities.forecastSeries({ site, model: await trainModel(activities, site) });
  return { forecasts: await Promise.all((await ingestDays(activities, request)).map(forecast)) };
}

/** For each learnt series, or each that is called `series`, its history before the first day and its record of all. */
export async function ingestDays(
  activities: Activities,
  request: Omit<SeriesDays, "id" | "series"> & { series?: string },
): Promise<ArtifactRef[]> {
  const { inputs, from, to, seed, isPast, variant, plannedAt, knownUntil } = request;
  const days = { inputs, from, to, seed, isPast, variant, plannedAt, knownUntil };
  const { learnt } = await activities.describeCase({ inputs });
  const wanted = learnt.filter(({ series }) => series === (request.series ?? series));
  return Promise.all(wanted.map((name) => activities.ingestSeries({ ...days, ...name })));
}
