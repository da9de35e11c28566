import { planAtMs } from "../../core/forecast/forecast.ts";
import type * as forecast from "../../core/forecast/index.ts";
import { METHOD_VERSION } from "../../core/forecast/types.ts";
import { dayHorizon, daysFromTo } from "../../core/series/index.ts";
import { type ArtifactRef, type Artifacts, hashOf, recordAt } from "../../infra/store/index.ts";
import type { ForecastActivities, Refs, SeriesDays, TrainedSeries } from "../../workflows/stages/forecast.ts";
import { openSnapshot } from "../inputs/snapshot.ts";
import type { Job, Resources, Stages } from "../runtime/stage.ts";
import type { TrainingReport } from "../tasks/forecast.ts";
import { findModel, keepModel } from "./models.ts";
import { getSeriesTable, type IngestedSeries, labelOf, putSeriesTable } from "./series.ts";

/** What `forecastSeries` stores. */
export interface SiteForecast {
  id: string;
  series: string;
  days: (forecast.DayForecast & { times: string[] })[];
}

export function forecastStages(resources: Resources): Stages<ForecastActivities> {
  const { artifacts, pools } = resources;
  const siteAt = (ref: ArtifactRef) => artifacts.getJson<IngestedSeries>(ref);

  /** Runs `build` on the site's history unless it has been run on this history and these other inputs before. */
  function once(
    kind: string,
    site: IngestedSeries,
    inputs: object,
    build: (history: forecast.SeriesHistory) => Promise<unknown>,
  ) {
    return artifacts.once(kind, keyOf(site, inputs), async () =>
      artifacts.putJson(kind, await build(await getSeriesTable(artifacts, site.history))),
    );
  }

  async function earlier(refs: Refs<"selection" | "types">) {
    const selection = await artifacts.getJson<forecast.FeatureSelection>(refs.selection);
    return { selection, types: await artifacts.getJson<forecast.WeatherTypes>(refs.types) };
  }

  return {
    ingestSeries: (days: SeriesDays, job: Job) => ingestSeries(resources, days, job),

    findModel: async ({ site }: Refs<"site">) => findModel(artifacts, await siteAt(site)),

    async selectFeatures(refs: Refs<"site">, { report, signal }: Job) {
      const site = await siteAt(refs.site);
      return once("features", site, {}, (history) => {
        report({ task: `${labelOf(site)}: selecting features` });
        return pools.forecast.run("selectFeatures", { history }, { signal });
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
          report({ task: `${labelOf(site)}: clustering days` });
          const selection = await artifacts.getJson<forecast.FeatureSelection>(refs.selection);
          return pools.forecast.run("clusterDays", { history, selection, settings }, { signal });
        },
      );
    },

    async trainForecast({ site: ref, ...refs }: Refs<"site" | "selection" | "types">, { report, signal }: Job) {
      const site = await siteAt(ref);
      const { method, seed, trainingSteps } = site.settings;
      const backend = await pools.forecast.run("tensorFlowBackend", {}, { signal });
      const inputs = { ...refs, method, seed, trainingSteps, backend };
      const saved = recordAt<forecast.TrainingCheckpoint>(
        artifacts.store,
        `checkpoints/${hashOf(keyOf(site, inputs))}`,
      );
      const training = { task: `${labelOf(site)}: training`, detail: `TensorFlow.js, ${backend}` };
      const host = async ({ checkpoint, share }: TrainingReport) => {
        await saved.write(checkpoint);
        report({ ...training, share });
      };
      const trained = await once("networks", site, inputs, async (history) => {
        report(training);
        const input = { history, ...(await earlier(refs)), settings: site.settings, resume: await saved.read() };
        return pools.forecast.run("trainForecast", input, { signal, host });
      });
      await saved.remove();
      return trained;
    },

    async buildIntervals({ site: ref, ...refs }: Refs<"site" | "selection" | "types" | "trained">, job: Job) {
      const site = await siteAt(ref);
      const { settings } = site;
      const model = await once("model", site, { ...refs, settings }, async (history) => {
        job.report({ task: `${labelOf(site)}: building intervals` });
        const trained = await artifacts.getJson<forecast.Trained>(refs.trained);
        const input = { history, ...(await earlier(refs)), trained, settings };
        return pools.forecast.run("buildIntervals", input, { signal: job.signal });
      });
      await keepModel(artifacts, site, model);
      return model;
    },

    forecastSeries: async (served: TrainedSeries, job: Job) =>
      artifacts.putJson("forecast", await forecastSite(resources, served, job)),
  };
}

/** What a `Forecaster` of the series is made from. */
export async function forecastSource(artifacts: Artifacts, served: TrainedSeries): Promise<forecast.ForecastSource> {
  const site = await artifacts.getJson<IngestedSeries>(served.site);
  const model = await artifacts.getJson<forecast.SeriesModel>(served.model);
  const stored = await getSeriesTable<forecast.Weather & Partial<forecast.SeriesHistory>>(artifacts, site.weather);
  const record = { ...stored, source: model.source, timezone: site.timezone, power: stored.power ?? [] };
  const { capacityKw = 1, budgetHours } = site.learn;
  return { model, record, capacityKw, budgetHours, name: labelOf(site) };
}

/** Each of a series' days as it was forecast on the day before, on the steps of its case unless others are given. */
export async function forecastSite(
  { artifacts, pools }: Resources,
  served: TrainedSeries,
  { signal }: Job,
  asked: { stepMinutes?: number; paths?: number } = {},
): Promise<SiteForecast> {
  const site = await artifacts.getJson<IngestedSeries>(served.site);
  const { id, series, timezone, planAt, warnings } = site;
  const requests = daysFromTo(site.from, site.to).map((day) => ({
    horizon: dayHorizon(day, timezone, asked.stepMinutes ?? site.stepMinutes),
    knownMs: day === site.from ? site.plannedMs : planAtMs(day, timezone, planAt),
    paths: asked.paths,
    seed: site.settings.seed,
  }));
  const source = await forecastSource(artifacts, served);
  const { planBelowForecast } = site.learn;
  const forecasts = await pools.forecast.run("forecastDays", { source, requests, planBelowForecast }, { signal });
  const days = forecasts.map((day, index) => ({
    ...day,
    warnings: [...warnings, ...day.warnings],
    times: requests[index].horizon.times ?? [],
  }));
  return { id, series, days };
}

async function ingestSeries({ artifacts, pools }: Resources, days: SeriesDays, job: Job) {
  const { inputs, ...asked } = days;
  const { id, from, to, seed, variant } = days;
  job.report({ task: "reading files" });
  const { source, options } = await openSnapshot(artifacts, inputs, job);
  const { caseName, history, record, ...read } = await pools.read.run("readLearnt", { source, ...asked }, options);
  const { method, confidence, weatherTypes, samples, trainingSteps } = read.learn;
  const settings = { method, confidence, weatherTypes, samples, trainingSteps, seed, ...variant };
  const columns = history.columns.map(({ name, site }) => [name, site]);
  const shape = [history.source, history.timezone, history.stepMinutes, columns, history.daysOff];
  return artifacts.putJson("series", {
    ...read,
    id,
    from,
    to,
    settings,
    lineage: hashOf([METHOD_VERSION, caseName, id, read.series, history.kind, shape, settings]),
    history: await putSeriesTable(artifacts, "series-history", history),
    weather: await putSeriesTable(artifacts, "weather", record),
  } satisfies IngestedSeries);
}

function keyOf({ history }: IngestedSeries, inputs: object): object {
  return { version: METHOD_VERSION, history, ...inputs };
}
