import { type CaseDay, isRemote } from "../core/case/index.ts";
import { carryOver } from "../core/plan/carry-over.ts";
import { addDays } from "../core/series/index.ts";
import { withOutlook } from "../core/site/problem.ts";
import type { Ingredients, ProblemActivities } from "../workflows/stages/problem.ts";
import { startedAsMeasured } from "./measured.ts";
import { publishedPlan } from "./publish.ts";
import type { DayProblem } from "./remarks.ts";
import type { Job, Resources, Stages } from "./stage.ts";
import { forecastSite } from "./wind.ts";

export function problemStages(resources: Resources): Stages<ProblemActivities> {
  return {
    buildProblem: async (ingredients: Ingredients, job: Job) =>
      resources.artifacts.putJson("problem", await buildProblem(resources, ingredients, job)),
  };
}

async function buildProblem(
  resources: Resources,
  { day, winds, scheduleId }: Ingredients,
  job: Job,
): Promise<DayProblem> {
  const {
    name,
    market,
    tieLines,
    microgrids,
    warnings,
    degraded = [],
  } = await resources.artifacts.getJson<CaseDay>(day);
  const { horizon } = market;
  const dayBefore = scheduleId !== undefined && horizon.day !== null && addDays(horizon.day, -1);
  const previous = dayBefore ? await publishedPlan(resources.artifacts, scheduleId, dayBefore) : undefined;
  const problem: DayProblem = { name, market, tieLines, microgrids: [], remarks: [], warnings, degraded };
  if (dayBefore && !previous)
    warnings.push(`There is no plan for ${dayBefore}, so units and stores start as the case says.`);

  const forecasts = await Promise.all(winds.map((served) => forecastSite(resources, served, job, horizon)));
  for (const entry of microgrids) {
    if (isRemote(entry)) continue;
    const forecast = forecasts.find(({ id }) => id === entry.id)?.days[0];
    const started = previous ? carryOver(market, entry.microgrid, previous) : entry.microgrid;
    problem.microgrids.push(forecast ? withOutlook(started, "wind", forecast.outlook) : started);
    const doubts = (forecast?.warnings ?? []).map((warning) => `${entry.id}: ${warning}`);
    problem.remarks.push({ id: entry.id, place: entry.place, learnt: forecast?.learnt, warnings: doubts });
  }
  winds.forEach(({ trainingFailure }, index) => {
    const { id, days } = forecasts[index];
    const standIn = `so the model learnt up to ${days[0].learnt.trainedThrough} serves`;
    if (trainingFailure !== undefined) problem.degraded.push(`${id}: training failed, ${standIn}. ${trainingFailure}`);
  });
  return {
    ...problem,
    microgrids: await startedAsMeasured(resources.artifacts, scheduleId, horizon, problem.microgrids),
  };
}
