/** From a day's problem to the one that is dispatched: restarted if it is a replan, and guided by looking ahead. */

import { problemOfDay } from "../../core/case/day.ts";
import type { CaseDay } from "../../core/case/index.ts";
import { isRemote } from "../../core/case/schema.ts";
import type { LaterDays } from "../../core/decide/knowledge.ts";
import { looksBeyond } from "../../core/decide/knowledge.ts";
import { InputError } from "../../core/errors.ts";
import { type Restarted, restart, startsFromPlan } from "../../core/plan/restart.ts";
import type { Problem } from "../../core/site/problem.ts";
import { needsTuning, tuneYardstick } from "../../core/yardstick/tune.ts";
import type { Yardstick } from "../../core/yardstick/words.ts";
import { readPlan } from "../../migrations/plan.ts";
import type { Ingredients, Replan } from "../../workflows/stages/problem.ts";
import type { IngestedSeries } from "../forecast/series.ts";
import { hostOf, servedOf } from "../forecast/served.ts";
import { openSnapshot } from "../inputs/snapshot.ts";
import type { Job, Resources } from "../runtime/stage.ts";
import { logbookOf } from "../schedules/logbook.ts";
import { restartedDay } from "../schedules/starts.ts";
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
  const [{ problem, prospect }, yardstick] = await Promise.all([
    pools.solve.run("guide", input, { lane: 0, signal: job.signal, host: hostOf(artifacts, trained) }),
    restarted?.yardstick ?? yardstickOf(resources, whole, ingredients, job),
  ]);
  const saving = { yardstick, tomorrow: input.later?.days[1] };
  const said = replan &&
    restarted && { replan: { at: replan.at, assumed: restarted.assumed, dayAhead: restarted.dayAhead } };
  return { ...day, ...problem, prospect: await artifacts.putJson("prospect", { ...prospect, ...saving, ...said }) };
}

/** Undefined where an owner keeps its data. */
async function yardstickOf(
  { artifacts, pools }: Resources,
  problem: Problem,
  { inputs, day: ref, seed, isOwner }: Ingredients,
  job: Job,
): Promise<Yardstick | undefined> {
  if (isOwner || (await artifacts.getJson<CaseDay>(ref)).microgrids.some(isRemote)) return undefined;
  if (!needsTuning(problem)) return tuneYardstick([], problem, seed);
  const { day } = problem.market.horizon;
  const { source, options } = await openSnapshot(artifacts, inputs, job);
  const earlier = day === null ? [] : await pools.read.run("earlierDays", { source, day }, options);
  return pools.solve.run("tuneYardstick", { earlier, problem, seed }, { signal: job.signal });
}

async function restartedAt(
  resources: Resources,
  day: Problem,
  replan: Replan,
  { scheduleId }: Ingredients,
): Promise<Restarted & { dayAhead?: string }> {
  const { artifacts } = resources;
  const [atMs, { state }] = [Date.parse(replan.at), replan];
  const plan = replan.plan && (await readPlan(artifacts, replan.plan));
  if (scheduleId !== undefined) return restartedDay(logbookOf(artifacts.store, scheduleId), day, atMs, { plan, state });
  if (!plan) throw new InputError(`No plan is in force at ${replan.at}, so there is nothing to replan.`);
  return restart(day, plan, atMs, startsFromPlan(day, plan, atMs, state ?? {}));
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
