/** Solving. Each thread has one instance of HiGHS, which keeps its owners' models warm between rounds. */

import { LRUCache } from "lru-cache";
import * as advice from "../../core/advice/index.ts";
import * as members from "../../core/backtest/members.ts";
import type { PastDay } from "../../core/backtest/past.ts";
import type { ByWay } from "../../core/backtest/result.ts";
import type { SimulatedDay } from "../../core/backtest/simulated.ts";
import type { Prospect } from "../../core/control/guide.ts";
import type { Coordinated, Coordination, OwnerMemory, Reply, Request } from "../../core/coordination/index.ts";
import * as coordination from "../../core/coordination/index.ts";
import type { LetterOf } from "../../core/owners/letters.ts";
import * as owners from "../../core/owners/own-plan.ts";
import { appraise } from "../../core/plan/appraise.ts";
import type { Plan } from "../../core/plan/plan.ts";
import type { Period } from "../../core/simulate/simulator.ts";
import { type Problem, type Site, type SolveSettings, sitesOf } from "../../core/site/problem.ts";
import * as study from "../../core/study/trial.ts";
import * as yardstick from "../../core/yardstick/tune.ts";
import { loadSolver } from "../../infra/highs.ts";
import { askHost } from "../../infra/threads/ask-host.ts";
import * as control from "./control.ts";

/** A thread keeps the sites of this many problems, for runs and owners that go on side by side. */
const KEPT_PROBLEMS = 64;

const solver = await loadSolver();
const kept = new LRUCache<string, Site[]>({
  max: KEPT_PROBLEMS,
  dispose(sites) {
    for (const site of sites) coordination.releaseNegotiator(solver, site);
  },
});

/** Ends once the thread is up and has loaded the solver. */
export function ready(_: object): void {}

/** WebAssembly is compiled as it first runs, which doubles the time of a small plan. So a tiny one is made ahead of it. */
export async function warmUp(_: object): Promise<void> {
  const { problemOf } = await import("../../core/case/index.ts");
  const site = {
    id: "site",
    load: { electric: [60, 90], heat: 40 },
    wind: { forecast: 30, lower: 10, upper: 50, budgetHours: 1 },
    grid: { maxKw: 100 },
    gasTurbine: { minKw: 50, maxKw: 100, efficiency: 0.35, heatRecovery: 0.6 },
    gasBoiler: { maxKw: 100, efficiency: 0.9 },
  };
  const prices = { dayAhead: { buy: [0.05, 0.13], sell: 0.02 }, realTime: { buy: 0.25, sell: 0.01 }, gas: 0.5 };
  const problem = problemOf({ prices, microgrids: [site] });
  coordination.dispatchInProcess(solver, problem, { coordination: "admm", algorithm: "fast" });
}

/** Microgrids of one problem, by their places in it. The problem is named by its hash, and the host has it. */
interface Batch<Work> {
  problem: string;
  batch: ({ place: number } & Work)[];
}

export async function answer({ problem, batch }: Batch<{ request: Request; memory: OwnerMemory | null }>) {
  const sites = await keptSites(problem);
  return batch.map(({ place, request, memory }) => coordination.answer(solver, sites[place], request, memory));
}

export async function finishOwners({
  problem,
  batch,
  outcome,
}: Batch<{ memory: OwnerMemory }> & { outcome: Coordinated }) {
  const sites = await keptSites(problem);
  return batch.map(({ place, memory }) => coordination.finishOwner(solver, sites[place], memory, outcome));
}

export function advance(round: { state: Coordination; replies: Reply[]; elapsedSeconds: number }) {
  return coordination.advance(round.state, round.replies, round.elapsedSeconds);
}

export function assemblePlan({ prospect, ...parts }: coordination.PlanParts & { prospect?: Prospect }) {
  const plan = coordination.assemblePlan(parts);
  return prospect ? advise({ plan: appraise(plan, prospect) }) : plan;
}

export function advise({ plan }: { plan: Plan }) {
  return advice.advise(solver, plan);
}

export function ownPlan(parts: {
  runId: string;
  problem: Problem;
  finished: owners.Finished[];
  agreed: LetterOf<"agreed">;
}) {
  return owners.ownPlan(parts.runId, parts.problem, parts.finished, parts.agreed);
}

export function solveCentral({ problem, settings }: { problem: Problem; settings: SolveSettings }) {
  return coordination.solveCentral(solver, problem, settings);
}

export function guide(input: control.GuideInput) {
  return control.guide(solver, input);
}

export function tuneYardstick({ earlier, problem, seed }: { earlier: Period[]; problem: Problem; seed: number }) {
  return yardstick.tuneYardstick(earlier, problem, seed);
}

export function closeBacktest({ days, ways }: { days: PastDay[]; ways: ByWay<SimulatedDay[]> }) {
  return members.closeBacktest(days, ways);
}

export function foresee(input: Parameters<typeof control.foresee>[1]) {
  return control.foresee(solver, input);
}

export function simulateDay(input: control.SimulateInput) {
  return control.simulateDay(solver, input);
}

export function runTrial(trial: study.Trial) {
  return study.runTrial(solver, trial);
}

/** The same objects for every round, since a warm model is found by its site. */
async function keptSites(hash: string): Promise<Site[]> {
  const sites = kept.get(hash) ?? sitesOf(await askHost<Problem>(hash));
  kept.set(hash, sites);
  return sites;
}

export function chooseBids(input: control.BidInput) {
  return control.chooseBids(solver, input);
}
