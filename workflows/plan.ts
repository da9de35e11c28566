import type { ArtifactRef } from "../core/artifact.ts";
import { DAMAGED, failureOf } from "../core/failures.ts";
import type { SolveSettings } from "../core/site/problem.ts";
import type { Engine } from "./engine.ts";
import { absenceOf, type Owner, prepareDay } from "./prepare.ts";
import type { PlanRequest, PlanResult } from "./requests.ts";
import type { Absence, Answer, Ask, SolveStep } from "./stages/solve.ts";

/** Once a scheduled run is out of time, an owner has at most this long for each of the rounds that close the plan. */
const LATE_ANSWER_MS = 20_000;

/** Where a solve stands between rounds. */
export interface Solving {
  inputs: ArtifactRef;
  problem: ArtifactRef;
  owners: Owner[];
  step: SolveStep;
}

/** The main job: from a case to a verified plan. */
export async function planDay(engine: Engine<Solving>, request: PlanRequest, resume?: Solving): Promise<PlanResult> {
  try {
    return await solve(engine, request, resume ?? (await start(engine, request)));
  } catch (error) {
    engine.throwIfStopping(error);
    if (failureOf(error).name !== DAMAGED) throw error;
    // Each stage checks a result before it reuses it, so a second pass rebuilds just what is damaged.
    return solve(engine, request, await start(engine, request));
  }
}

async function start(engine: Engine<Solving>, request: PlanRequest): Promise<Solving> {
  const { inputs, day, problem, owners, absent } = await prepareDay(engine, request);
  const { runId, daily } = request;
  const settings = settingsByDeadline(request, engine.now());
  const step = await engine.activities().startSolve({ runId, day, problem, settings, absent, hasDeadline: !!daily });
  return { inputs, problem, owners, step };
}

async function solve(engine: Engine<Solving>, request: PlanRequest, from: Solving): Promise<PlanResult> {
  const { inputs, problem } = from;
  let { owners, step } = from;
  while (!("plan" in step)) {
    await engine.checkpoint({ inputs, problem, owners, step });
    const { asks, state } = step;
    const heard = await Promise.all(owners.map((owner) => askOwner(engine, request, owner, asks)));
    const present = heard.filter((reply) => "owner" in reply);
    const absent = heard.filter((reply) => "fault" in reply);
    owners = present.map(({ owner }) => owner);
    step = await engine
      .activities()
      .runRounds({ state, answers: present.flatMap(({ answer }) => answer ?? []), absent });
  }
  return { inputs, problem, plan: step.plan, undelivered: await publish(engine, request, owners, step.plan) };
}

async function askOwner(
  engine: Engine,
  { ownerTimeoutSeconds, daily }: PlanRequest,
  owner: Owner,
  asks: Ask[],
): Promise<{ owner: Owner; answer?: Answer } | Absence> {
  const ask = asks.find(({ taskQueue }) => taskQueue === owner.taskQueue);
  if (!ask) return { owner };
  const nowMs = engine.now();
  const lastMs = daily ? Math.max(daily.solveUntilMs, nowMs + LATE_ANSWER_MS) : Infinity;
  const untilMs = Math.min(nowMs + ownerTimeoutSeconds * 1000, lastMs);
  try {
    const activities = engine.owner(owner.taskQueue, ownerTimeoutSeconds, untilMs);
    const { answer, memory } = await activities.answerRound({ problem: owner.problem, memory: owner.memory, ask });
    return { owner: { ...owner, memory }, answer };
  } catch (error) {
    return absenceOf(engine, owner.taskQueue, error);
  }
}

/** Gives the task queues of the owners that could not be reached. The plan stands without them: they have agreed to it. */
async function publish(engine: Engine, request: PlanRequest, owners: Owner[], plan: ArtifactRef): Promise<string[]> {
  const { daily, ownerTimeoutSeconds } = request;
  if (daily) await engine.activities().publishPlan({ plan, scheduleId: daily.scheduleId, outDir: daily.outDir });
  const deliver = async ({ taskQueue, ids, problem, memory }: Owner) => {
    const shared = await engine.activities().sharePlan({ plan, ids });
    try {
      const owner = engine.owner(taskQueue, ownerTimeoutSeconds);
      await owner.publishOwnerPlan({ problem, memory, shared, scheduleId: daily?.scheduleId });
      return [];
    } catch (error) {
      engine.throwIfStopping(error);
      return [taskQueue];
    }
  };
  return (await Promise.all(owners.map(deliver))).flat();
}

function settingsByDeadline({ settings, daily }: PlanRequest, nowMs: number): SolveSettings {
  if (!daily) return settings;
  const secondsLeft = Math.max(1, daily.solveUntilMs - nowMs) / 1000;
  return { ...settings, timeLimitSeconds: Math.min(settings.timeLimitSeconds ?? secondsLeft, secondsLeft) };
}
