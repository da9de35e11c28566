import { fillGaps } from "../../core/backtest/measured.ts";
import { problemOfDay } from "../../core/case/day.ts";
import type { SeriesModel } from "../../core/forecast/index.ts";
import { designExperiments, type Experiment, type StudyDay } from "../../core/study/design.ts";
import { designNotes, infeasibleNotes } from "../../core/study/notes.ts";
import { PLANNING_TASK } from "../../core/study/progress.ts";
import { STUDY_FORMAT_VERSION, type Study, type WindModelName } from "../../core/study/result.ts";
import { fillTables } from "../../core/study/tables.ts";
import type { Trial, TrialResult } from "../../core/study/trial.ts";
import type { SiteToStudy, StudiedSite } from "../../core/study/wind.ts";
import type { ArtifactRef } from "../../infra/store/index.ts";
import type {
  DesignInputs,
  LearntSite,
  StudyActivities,
  StudyAsked,
  StudyPlan,
  TrialToRun,
} from "../../workflows/stages/study.ts";
import { getSeriesTable, type IngestedSeries } from "../forecast/series.ts";
import { openSnapshot } from "../inputs/snapshot.ts";
import { methodHash } from "../runtime/method-hash.ts";
import type { Job, Resources, Stages } from "../runtime/stage.ts";

interface Design extends Omit<Study, "formatVersion" | "runId" | "tables"> {
  sites: ArtifactRef[];
  experiments: Experiment<ArtifactRef>[];
  /** Each once, though experiments may share one. */
  trials: ArtifactRef[];
}

export function studyStages(resources: Resources): Stages<StudyActivities> {
  const { artifacts } = resources;
  return {
    planStudy: (request: StudyAsked, job: Job) => planStudy(resources, request, job),

    studyWind: async (site: LearntSite, job: Job) =>
      artifacts.putJson("studied-site", await studyWind(resources, site, job)),

    async designStudy(inputs: DesignInputs, job: Job) {
      const design = await designStudy(resources, inputs, job);
      return { design: await artifacts.putJson("study-design", design), trials: design.trials.length };
    },

    async runTrial({ design, index, done = 0 }: TrialToRun, job: Job) {
      const { trials } = await artifacts.getJson<Design>(design);
      job.report({ task: PLANNING_TASK, share: done / trials.length });
      return resultOf(resources, trials[index], job);
    },

    finishStudy: async ({ runId, design }: { runId: string; design: ArtifactRef }, job: Job) =>
      artifacts.putJson("study", await finishStudy(resources, runId, await artifacts.getJson(design), job)),
  };
}

async function planStudy({ artifacts, pools }: Resources, request: StudyAsked, job: Job): Promise<StudyPlan> {
  job.report({ task: "reading files" });
  const { source, options } = await openSnapshot(artifacts, request.inputs, job);
  const { learnt } = await pools.read.run("describeCase", { source, nowMs: Date.now() }, options);
  const learners = learnt.map(({ id }) => id);
  if (learners.length > 0)
    return { learners, ...(await pools.read.run("chooseStudyDays", { source, ...request.days }, options)) };
  const { day = null } = request.days;
  await pools.read.run("resolveDay", { source, day }, options);
  return { learners, heldOut: null, days: day === null ? [] : [day] };
}

async function studyWind({ artifacts, pools }: Resources, { inputs, plan, networks, models }: LearntSite, job: Job) {
  const { id, learn, settings, history, from } = await artifacts.getJson<IngestedSeries>(networks.site);
  job.report({ task: `${id}: testing intervals` });
  const { source, options } = await openSnapshot(artifacts, inputs, job);
  const model = (name: WindModelName) => artifacts.getJson<SeriesModel>(models[name]);
  const input: SiteToStudy = {
    microgrid: id,
    site: { capacityKw: 1, planBelowForecast: true, ...learn },
    models: {
      withoutTypes: await model("withoutTypes"),
      withTypes: await model("withTypes"),
      calibrated: await model("calibrated"),
    },
    evidence: {
      history: await getSeriesTable(artifacts, history),
      selection: await artifacts.getJson(networks.selection),
      types: await artifacts.getJson(networks.types),
    },
    trained: await artifacts.getJson(networks.trained),
    settings,
    heldOut: await pools.read.run("readHeldOut", { source, id, from, to: plan.heldOut?.to ?? from }, options),
    plannedDays: plan.days,
  };
  return pools.forecast.run("studyWind", input, { signal: job.signal });
}

async function designStudy(
  resources: Resources,
  { inputs, plan, sites, settings }: DesignInputs,
  job: Job,
): Promise<Design> {
  const { artifacts } = resources;
  const studied = await Promise.all(sites.map((ref) => artifacts.getJson<StudiedSite>(ref)));
  const dates = plan.days.length > 0 ? plan.days : [null];
  const days = await Promise.all(dates.map((day) => readStudyDay(resources, inputs, day, job)));
  const experiments: Design["experiments"] = [];
  for (const { label, trials } of designExperiments(days, studied, settings)) {
    experiments.push({ label, trials: await Promise.all(trials.map((trial) => artifacts.putJson("trial", trial))) });
  }
  const trials = new Map(experiments.flatMap((experiment) => experiment.trials).map((ref) => [ref.sha256, ref]));
  const { problem, warnings } = days[0];
  return {
    name: problem.name,
    currency: problem.market.currency,
    heldOut: plan.heldOut,
    days: plan.days,
    notes: [...designNotes(problem, studied, plan.heldOut, settings), ...warnings],
    sites,
    experiments,
    // The slowest, for the whole group and by the textbook, are designed last. Starting them first keeps all threads busy.
    trials: [...trials.values()].reverse(),
  };
}

async function readStudyDay(
  { artifacts, pools }: Resources,
  inputs: ArtifactRef,
  day: string | null,
  job: Job,
): Promise<StudyDay & { warnings: string[] }> {
  const { source, options } = await openSnapshot(artifacts, inputs, job);
  const read =
    day === null
      ? { ...(await pools.read.run("resolveDay", { source, day }, options)), measuredKw: [] }
      : await pools.read.run("readStudyDay", { source, day }, options);
  // A day is planned only if each site has some measurement on it, so no forecast is needed to fill it.
  const came = read.microgrids
    .map((_, index) => read.measuredKw[index])
    .map((kw) =>
      kw
        ? fillGaps(
            kw,
            kw.map(() => 0),
          )
        : null,
    );
  return { problem: problemOfDay(read), came, warnings: read.warnings };
}

function resultOf({ artifacts, pools }: Resources, trial: ArtifactRef, { signal }: Job): Promise<ArtifactRef> {
  return artifacts.once("trial-result", { method: methodHash(), trial }, async () => {
    const result = await pools.solve.run("runTrial", await artifacts.getJson<Trial>(trial), { signal });
    return artifacts.putJson("trial-result", result);
  });
}

async function finishStudy(resources: Resources, runId: string, design: Design, job: Job): Promise<Study> {
  const { artifacts } = resources;
  const { sites, experiments, trials: _trials, notes, ...about } = design;
  const read = async (trial: ArtifactRef) => artifacts.getJson<TrialResult>(await resultOf(resources, trial, job));
  const results: Experiment<TrialResult>[] = [];
  for (const { label, trials } of experiments) results.push({ label, trials: await Promise.all(trials.map(read)) });
  const studied = await Promise.all(sites.map((ref) => artifacts.getJson<StudiedSite>(ref)));
  return {
    formatVersion: STUDY_FORMAT_VERSION,
    runId,
    ...about,
    notes: [...notes, ...infeasibleNotes(results)],
    tables: fillTables(studied, results),
  };
}
