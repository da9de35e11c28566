/** Solving. Each thread has one instance of HiGHS, which keeps its owners' models warm between rounds. */
import * as backtest from "../../core/backtest/day.ts";
import * as coordination from "../../core/coordination/index.ts";
import type { Problem, Site, SolveSettings } from "../../core/site/problem.ts";
import * as study from "../../core/study/trial.ts";
import { loadSolver } from "../../infra/highs.ts";

const solver = await loadSolver();

/** Ends once the thread is up and has loaded the solver. */
export function ready(_: object): void {}

export function answer(input: { site: Site; request: coordination.Request; memory: coordination.OwnerMemory | null }) {
  return coordination.answer(solver, input.site, input.request, input.memory);
}

export function finishOwner(input: { site: Site; memory: coordination.OwnerMemory; outcome: coordination.Outcome }) {
  return coordination.finishOwner(solver, input.site, input.memory, input.outcome);
}

export function solveCentral({ problem, settings }: { problem: Problem; settings: SolveSettings }) {
  return coordination.solveCentral(solver, problem, settings);
}

export function liveDay(day: backtest.DayToLive) {
  return backtest.liveDay(solver, day);
}

export function runTrial(trial: study.Trial) {
  return study.runTrial(solver, trial);
}
