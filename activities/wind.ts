import type * as wind from "../core/forecast/index.ts";
import { METHOD_VERSION } from "../core/forecast/types.ts";
import { dayHorizon, daysFromTo } from "../core/series/index.ts";
import { type ArtifactRef, hashOf, recordAt } from "../infra/store/index.ts";
import type { Refs, SiteWind, WindActivities, WindDays } from "../workflows/stages/wind.ts";
import { openSnapshot } from "./snapshot.ts";
import type { Job, Resources, Stages } from "./stage.ts";
import type { TrainingReport } from "./tasks/wind.ts";
import { findModel, keepModel } from "./wind-models.ts";
import { getWindTable, putWindTable, type WindSite } from "./wind-site.ts";

/** What `forecastWind` stores. */
export interface SiteForecast {
  id: string;
  days: (wind.DayForecast & { times: string[] })[];
}

export function windStages(resources: Resources): Stages<WindActivities> {
  const { artifacts, pools } = resources;
  const siteAt = (ref: ArtifactRef) => artifacts.getJson<WindSite>(ref);

  /** Runs `build` on the site's history unless it has been run on this history and these other inputs before. */
  function once(
    kind: string,
    site: WindSite,
    inputs: object,
    build: (history: wind.SeriesHistory) => Promise<unknown>,
  ) {
    return artifacts.once(kind, keyOf(site, inputs), async () =>
      artifacts.putJson(kind, await build(await getWindTable(artifacts, site.history))),
    );
  }

  async function earlier(refs: Refs<"selection" | "types">) {
    const selection = await artifacts.getJson<wind.FeatureSelection>(refs.selection);
    return { selection, types: await artifacts.getJson<wind.WeatherTypes>(refs.types) };
  }

  return {
    ingestWind: (days: WindDays, job: Job) => ingestWind(resources, days, job),

    findWindModel: async ({ site }: Refs<"site">) => findModel(artifacts, await siteAt(site)),

    async selectFeatures(refs: Refs<"site">, { report, signal }: Job) {
      const site = await siteAt(refs.site);
      return once("features", site, {}, (history) => {
        report({ task: `${site.id}: selecting features` });
        return pools.wind.run("selectFeatures", { history }, { signal });
      });
    },

    async clusterDays(refs: Refs<"site" | "selection">, { report, signal }: Job) {
      const site = await siteAt(refs.site);
      const { settings } = site;
      return once(
        "weather-types",
        site,
        { selection: refs.selection, count: settings.weatherTypes },
        async (history) => {
          report({ task: `${site.id}: clustering days` });
          const selection = await artifacts.getJson<wind.FeatureSelection>(refs.selection);
          return pools.wind.run("clusterDays", { history, selection, settings }, { signal });
        },
      );
    },

    async trainWind({ site: ref, ...refs }: Refs<"site" | "selection" | "types">, { report, signal }: Job) {
      const site = await siteAt(ref);
      const { method, seed, trainingSteps } = site.settings;
      const backend = await pools.wind.run("tensorFlowBackend", {}, { signal });
      const inputs = { ...refs, method, seed, trainingSteps, backend };
      const saved = recordAt<wind.TrainingCheckpoint>(artifacts.store, `checkpoints/${hashOf(keyOf(site, inputs))}`);
      const training = { task: `${site.id}: training`, detail: `TensorFlow.js, ${backend}` };
      const host = async ({ checkpoint, share }: TrainingReport) => {
        await saved.write(checkpoint);
        report({ ...training, share });
      };
      const trained = await once("networks", site, inputs, async (history) => {
        report(training);
        const input = { history, ...(await earlier(refs)), settings: site.settings, resume: await saved.read() };
        return pools.wind.run("trainWind", input, { signal, host });
      });
      await saved.remove();
      return trained;
    },

    async buildIntervals({ site: ref, ...refs }: Refs<"site" | "selection" | "types" | "trained">, job: Job) {
      const site = await siteAt(ref);
      const { settings } = site;
      const model = await once("wind-model", site, { ...refs, settings }, async (history) => {
        job.report({ task: `${site.id}: building intervals` });
        const trained = await artifacts.getJson<wind.Trained>(refs.trained);
        const input = { history, ...(await earlier(refs)), trained, settings };
        return pools.wind.run("buildIntervals", input, { signal: job.signal });
      });
      await keepModel(artifacts, site, model);
      return model;
    },

    forecastWind: async (served: SiteWind, job: Job) =>
      artifacts.putJson("forecast", await forecastSite(resources, served, job)),
  };
}

/** The wind of each of a site's days, on the steps of its case unless others are given. */
export async function forecastSite(
  { artifacts, pools }: Resources,
  served: SiteWind,
  { signal }: Job,
  stepMinutes?: number,
): Promise<SiteForecast> {
  const site = await artifacts.getJson<WindSite>(served.site);
  const { capacityKw, budgetHours, planBelowForecast } = site.learn;
  const horizons = daysFromTo(site.from, site.to).map((day) =>
    dayHorizon(day, site.timezone, stepMinutes ?? site.stepMinutes),
  );
  const requests = horizons.map((horizon) => ({ horizon, capacityKw, budgetHours, planBelowForecast }));
  const model = await artifacts.getJson<wind.SeriesModel>(served.model);
  const weather = await getWindTable(artifacts, site.weather);
  const days = await pools.wind.run("forecastWind", { model, weather, requests }, { signal });
  return { id: site.id, days: days.map((day, index) => ({ ...day, times: horizons[index].times ?? [] })) };
}

async function ingestWind({ artifacts, pools }: Resources, days: WindDays, job: Job) {
  const { inputs, id, from, to, seed, isPast, variant } = days;
  job.report({ task: "reading files" });
  const { source, options } = await openSnapshot(artifacts, inputs, job);
  const { caseName, history, weather, ...read } = await pools.read.run(
    "readWind",
    { source, id, from, to, isPast },
    options,
  );
  const { method, confidence, weatherTypes, samples, trainingSteps } = read.learn;
  const settings = { method, confidence, weatherTypes, samples, trainingSteps, seed, ...variant };
  const columns = history.columns.map(({ name, site }) => [name, site]);
  const shape = [history.source, history.timezone, history.stepMinutes, columns];
  return artifacts.putJson("wind-site", {
    ...read,
    id,
    from,
    to,
    settings,
    lineage: hashOf([METHOD_VERSION, caseName, id, shape, settings]),
    history: await putWindTable(artifacts, "wind-history", history),
    weather: await putWindTable(artifacts, "weather", weather),
  } satisfies WindSite);
}

function keyOf({ history }: WindSite, inputs: object): object {
  return { version: METHOD_VERSION, history, ...inputs };
}
