import { type CaseDay, isRemote, type LocalMicrogrid } from "../../core/case/index.ts";
import { plannedPaths, withOpenEnd } from "../../core/decide/knowledge.ts";
import { withOutlook } from "../../core/site/problem.ts";
import type { Ingredients, ProblemActivities } from "../../workflows/stages/problem.ts";
import { type IngestedSeries, labelOf } from "../forecast/series.ts";
import { forecastSite } from "../forecast/stages.ts";
import type { Job, Resources, Stages } from "../runtime/stage.ts";
import { logbookOf } from "../schedules/logbook.ts";
import { startedDay } from "../schedules/starts.ts";
import { afterAuction } from "./firm.ts";
import { guided } from "./guide.ts";
import type { DayProblem } from "./warnings.ts";

export function problemStages(resources: Resources): Stages<ProblemActivities> {
  return {
    async buildProblem(ingredients: Ingredients, job: Job) {
      const day = await afterAuction(resources.artifacts, await buildProblem(resources, ingredients, job), ingredients);
      return resources.artifacts.putJson("problem", await guided(resources, day, ingredients, job));
    },
  };
}

export async function buildProblem(
  resources: Resources,
  { day: caseDay, trained, scheduleId, replan }: Ingredients,
  job: Job,
): Promise<DayProblem> {
  const {
    name,
    market,
    tieLines,
    microgrids,
    warnings,
    degraded = [],
  } = await resources.artifacts.getJson<CaseDay>(caseDay);
  const { horizon } = market;
  const problem: DayProblem = { name, market, tieLines, microgrids: [], notes: [], warnings, degraded };

  const sites = await Promise.all(trained.map(({ site }) => resources.artifacts.getJson<IngestedSeries>(site)));
  const forecasts = await Promise.all(
    trained.map(async (served, index) => {
      const entry = microgrids.find(({ id }) => id === sites[index].id) as LocalMicrogrid;
      const asked = { stepMinutes: horizon.stepMinutes, paths: plannedPaths(entry.microgrid, entry.learnt) };
      const { id, series, days } = await forecastSite(resources, served, job, asked);
      return { id, series, ...days[0], trainingFailure: served.trainingFailure };
    }),
  );
  for (const entry of microgrids) {
    if (isRemote(entry)) continue;
    const own = forecasts.filter(({ id }) => id === entry.id);
    const given = withOpenEnd(market, entry.microgrid);
    problem.microgrids.push(
      own.reduce((microgrid, { series, outlook }) => withOutlook(microgrid, series, outlook), given),
    );
    problem.notes.push({
      id: entry.id,
      place: entry.place,
      learntSeries: Object.fromEntries(own.map(({ series, learnt }) => [series, learnt])),
      warnings: own.flatMap((forecast) => forecast.warnings.map((warning) => `${labelOf(forecast)}: ${warning}`)),
    });
  }
  for (const { trainingFailure, learnt, ...name } of forecasts) {
    const standIn = `so the model learnt up to ${learnt.trainedThrough} serves`;
    if (trainingFailure !== undefined)
      problem.degraded.push(`${labelOf(name)}: training failed, ${standIn}. ${trainingFailure}`);
  }
  if (replan || scheduleId === undefined || horizon.day === null) return problem;
  const day = { name, market, tieLines, microgrids: problem.microgrids };
  const started = await startedDay(logbookOf(resources.artifacts.store, scheduleId), day);
  return { ...problem, ...started.problem, warnings: [...warnings, ...started.warnings] };
}
