/** From a day's problem to the one that is dispatched: restarted if it is a replan, and guided by looking ahead. */

import { problemOfDay } from "../../core/case/day.ts";
import type { CaseDay } from "../../core/case/index.ts";
import type { LaterDays } from "../../core/decide/knowledge.ts";
import { looksBeyond } from "../../core/decide/knowledge.ts";
import { InputError } from "../../core/errors.ts";
import { type Restarted, restart } from "../../core/plan/restart.ts";
import type { Problem } from "../../core/site/problem.ts";
import { readPlan } from "../../migrations/plan.ts";
import type { Ingredients, Replan } from "../../workflows/stages/problem.ts";
import type { IngestedSeries } from "../forecast/series.ts";
import { hostOf, servedOf } from "../forecast/served.ts";
import { openSnapshot } from "../inputs/snapshot.ts";
import type { Job, Resources } from "../runtime/stage.ts";
import { planInForce } from "../schedules/in-force.ts";
import { stateForReplan } from "../schedules/measured.ts";
import type { DayProblem } from "./warnings.ts";

export async function guided(
  resources: Resources,
  day: DayProblem,
  ingredients: Ingredients,
  job: Job,
): Promise<DayProblem> {
  const { artifacts, pools } = resources;
  const { trained, replan, seed, isAlone } = ingredients;
  const { name, market, microgrids, tieLines } = day;
  const whole = { name, market, microgrids, tieLines };
  const restarted = replan && (await restartedAt(resources, whole, replan, ingredients));
  const site = trained.length > 0 ? await artifacts.getJson<IngestedSeries>(trained[0].site) : undefined;
  const input = {
    problem: restarted?.problem ?? whole,
    plannedKw: restarted?.plannedKw,
    inForce: restarted?.inForce,
    served: await servedOf(artifacts, trained),
    knownMs: replan ? Date.parse(replan.at) : (site?.plannedMs ?? 0),
    later: await daysAfter(resources, ingredients, job),
    seed,
    isAlone,
  };
  const { problem, prospect } = await pools.solve.run("guide", input, {
    lane: 0,
    signal: job.signal,
    host: hostOf(artifacts, trained),
  });
  const said = replan && restarted && { replan: { at: replan.at, assumed: restarted.assumed } };
  return { ...day, ...problem, prospect: await artifacts.putJson("prospect", { ...prospect, ...said }) };
}

async function restartedAt(
  resources: Resources,
  day: Problem,
  replan: Replan,
  { scheduleId }: Ingredients,
): Promise<Restarted> {
  const { artifacts } = resources;
  const atMs = Date.parse(replan.at);
  const inForce = () =>
    scheduleId === undefined ? undefined : planInForce(artifacts, scheduleId, day.market.horizon.day ?? "", atMs);
  const earlier = replan.plan ? await readPlan(artifacts, replan.plan) : await inForce();
  if (!earlier) throw new InputError(`No plan is in force at ${replan.at}, so there is nothing to replan.`);
  const measured = () => (scheduleId === undefined ? {} : stateForReplan(artifacts, scheduleId, day, earlier, atMs));
  return restart(day, earlier, atMs, replan.state ?? (await measured()));
}

async function daysAfter(
  { artifacts, pools }: Resources,
  { inputs, day: ref, replan, isOwner }: Ingredients,
  job: Job,
): Promise<LaterDays | undefined> {
  const today = problemOfDay(await artifacts.getJson<CaseDay>(ref));
  if (!looksBeyond(today)) return undefined;
  const { source, options } = await openSnapshot(artifacts, inputs, job);
  return pools.read.run("laterDays", { source, today, isOwner, atMs: replan && Date.parse(replan.at) }, options);
}
