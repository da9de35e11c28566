import type { ArtifactRef } from "../core/artifact.ts";
import { DAMAGED, failureOf, REVISED } from "../core/failures.ts";
import type { SolveSettings } from "../core/site/problem.ts";
import type { Engine } from "./engine.ts";
import { type Ingested, prepareDay } from "./prepare.ts";
import type { PlanRequest, PlanResult } from "./requests.ts";
import type { SolveStep } from "./stages/solve.ts";

/** Where a solve stands between rounds. */
export interface Solving {
  inputs: ArtifactRef;
  problem: ArtifactRef;
  step: SolveStep;
}

/** The main job: from a case to a verified plan. */
export async function planDay(engine: Engine<Solving>, request: PlanRequest, resume?: Solving): Promise<PlanResult> {
  try {
    return await solve(engine, request, resume ?? (await start(engine, request)));
  } catch (error) {
    engine.throwIfStopping(error);
    if (![DAMAGED, REVISED].includes(failureOf(error).name)) throw error;
    // Each stage checks a result before it reuses it, so a second pass rebuilds just what is damaged or out of date.
    return solve(engine, request, await start(engine, request));
  }
}

async function start(engine: Engine<Solving>, request: PlanRequest): Promise<Solving> {
  const {
    inputs,
    day,
    problem,
    owners: negotiation,
  } = await prepareDay(engine, request, (read) => callOwners(engine, request, read));
  const { runId, daily } = request;
  const settings = settingsByDeadline(request, engine.now());
  const step = await engine
    .activities()
    .startSolve({ runId, day, problem, settings, negotiation, hasDeadline: !!daily });
  return { inputs, problem, step };
}

async function callOwners(engine: Engine, request: PlanRequest, { day, hasOwners }: Ingested) {
  const { runId, seed, ownerTimeoutSeconds, daily, replan } = request;
  const invitation = { runId, day, seed, ownerTimeoutSeconds, daily, replan };
  return hasOwners ? engine.activities().inviteOwners(invitation) : undefined;
}

async function solve(engine: Engine<Solving>, request: PlanRequest, from: Solving): Promise<PlanResult> {
  const { inputs, problem } = from;
  const { daily } = request;
  let { step } = from;
  while (!("plan" in step)) {
    await engine.checkpoint({ inputs, problem, step });
    step = await engine.activities().runRounds({ state: step.state });
  }
  const { plan, agreement } = step;
  if (daily) {
    // Every replan has the same time to solve, counted from when it is asked for.
    const { scheduleId, outDir, solveUntilMs: rank, askedMs } = daily;
    await engine.activities().publishPlan({ plan, scheduleId, outDir, rank, askedMs });
  }
  const undelivered = agreement ? await engine.activities().deliverPlan({ agreement }) : [];
  return { inputs, problem, plan, agreement, undelivered };
}

function settingsByDeadline({ settings, daily }: PlanRequest, nowMs: number): SolveSettings {
  if (!daily) return settings;
  const secondsLeft = Math.max(1, daily.solveUntilMs - nowMs) / 1000;
  return { ...settings, timeLimitSeconds: Math.min(settings.timeLimitSeconds ?? secondsLeft, secondsLeft) };
}
