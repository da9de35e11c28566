import type { ArtifactRef } from "../core/artifact.ts";
import type { Engine } from "./engine.ts";
import type { ForecastRequest, ForecastResult } from "./requests.ts";
import type { Activities } from "./stages/index.ts";
import type { WindDays } from "./stages/wind.ts";
import { trainWindModel } from "./wind.ts";

/** Learns each site's wind from all its history before the first day, and forecasts every day with that model. */
export async function forecastDays(engine: Engine, request: ForecastRequest): Promise<ForecastResult> {
  const activities = engine.activities();
  const forecast = async (site: ArtifactRef) =>
    activities.forecastWind({ site, model: await trainWindModel(activities, site) });
  return { forecasts: await Promise.all((await ingestDays(activities, request)).map(forecast)) };
}

/** For each site with learnt wind, its history before the first day and its weather on all of them. */
export async function ingestDays(activities: Activities, request: Omit<WindDays, "id">): Promise<ArtifactRef[]> {
  const { inputs, from, to, seed, isPast, variant } = request;
  const { learners } = await activities.describeCase({ inputs });
  return Promise.all(learners.map((id) => activities.ingestWind({ inputs, id, from, to, seed, isPast, variant })));
}
