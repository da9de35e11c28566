import { type Blocks, blocksAt, type Cover } from "../decide/model/cover.ts";
import { readSchedule } from "../decide/model/day-ahead.ts";
import { formulateSite } from "../decide/model/formulation.ts";
import type { Commitment } from "../decide/robust/candidate.ts";
import { effortOf, isThorough, quick } from "../decide/robust/effort.ts";
import { solveFast, tableIsExact } from "../decide/robust/fast.ts";
import { explainInfeasible } from "../decide/robust/infeasible.ts";
import { forecastOnly, solveTextbook } from "../decide/robust/textbook.ts";
import { filled } from "../numbers.ts";
import { withCostAlone } from "../plan/cost-alone.ts";
import { planMicrogrid } from "../plan/microgrid-plan.ts";
import type { MicrogridPlan } from "../plan/plan.ts";
import type { Rule } from "../site/devices/rules.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import type { Site } from "../site/problem.ts";
import { sum } from "../solver/linear.ts";
import { Scope } from "../solver/model.ts";
import { type Effort, type Solution, type Solver, withProgram } from "../solver/program.ts";
import { complete, minimise, rethink } from "../solver/search.ts";
import { boundBySteps } from "../solver/steps.ts";
import type { Coordinated, Reply, Request, Task } from "./messages.ts";
import type { Negotiator } from "./negotiator.ts";
import { typicalPrice } from "./network.ts";
import { releaseNegotiator, warmNegotiator } from "./warm.ts";

const BOUND_NODES = 100;
/** The penalty on the first proposal, in typical prices per the site's size. */
const OPENING_RHO = 3;

/** What an owner keeps between rounds. It is private, and plain JSON. */
export interface OwnerMemory {
  /** Its plans, by the coordinator's numbers. */
  candidates: Record<number, Commitment>;
  /** Its binaries as last chosen. */
  pattern?: number[];
  /** Where its worst case lay while its binaries were relaxed. */
  located?: Blocks;
  /** Under the textbook algorithm, the paths found so far. */
  blocks?: Blocks;
}

/** One owner's work on one request; `memory` is this request's own copy. */
interface Work {
  solver: Solver;
  site: Site;
  plant: Plant;
  effort: Effort;
  memory: OwnerMemory;
}

type Said = Omit<Reply, "owner">;

/** Answers a request from the owner's own data alone. `memory` is null for the first. */
export function answer(
  solver: Solver,
  site: Site,
  request: Request,
  memory: OwnerMemory | null,
): { reply: Reply; memory: OwnerMemory } {
  const { owner, task, settings } = request;
  const plant = plantOf(site);
  const kept =
    task.kind === "open" || !memory ? { candidates: {} } : { ...memory, candidates: { ...memory.candidates } };
  const work: Work = { solver, site, plant, effort: effortOf(solver, settings), memory: kept };
  if (settings.algorithm === "textbook")
    work.memory.blocks = structuredClone(work.memory.blocks ?? forecastOnly(plant));
  return { reply: { owner, ...perform(work, task) }, memory: work.memory };
}

/** The owner's verified plan for the agreed flows. */
export function finishOwner(solver: Solver, site: Site, memory: OwnerMemory, outcome: Coordinated): MicrogridPlan {
  releaseNegotiator(solver, site);
  const commitment = memory.candidates[outcome.candidate] ?? memory.candidates[0];
  const plant = plantOf(site);
  return withCostAlone(solver, plant, planMicrogrid(solver, plant, commitment), memory.candidates[0]);
}

function perform(work: Work, task: Task): Said {
  switch (task.kind) {
    case "open":
      return task.trading ? open(work) : solveAlone(work);
    case "propose":
      return propose(work, task);
    case "bound":
      return bound(work, task.price, task.branch);
    case "settle":
      return settle(work, task.importKw, task.candidate);
  }
}

function solveAlone({ solver, plant, effort, memory }: Work): Said {
  const group = { plants: [plant], lines: [] };
  const solved = memory.blocks ? solveTextbook(solver, group, effort) : solveFast(solver, group, effort);
  if (!solved) throw explainInfeasible(solver, group);
  const { best, lowerBound, status, rounds } = solved;
  memory.candidates[0] = best.commitments[0];
  return { objective: best.objective, lowerBound, search: { status, rounds } };
}

function open(work: Work): Said {
  const none = filled(work.plant.steps.length, 0);
  const { objective } = settle(work, none, 0);
  const negotiator = negotiatorOf(work);
  const rho = (OPENING_RHO * typicalPrice(work.plant.market)) / work.plant.sizeKw;
  const terms = { importKw: none, price: none, rho: filled(none.length, rho) };
  negotiator.setTerms(terms);
  negotiator.program.hold();
  const free =
    objective === null ? minimise(negotiator.program, { ...work.effort, nodes: 0 })?.best : negotiator.program.relax();
  if (!free) throw explainInfeasible(work.solver, { plants: [work.plant], lines: [] }, true);
  work.memory.located = locate(work, negotiator, free);
  work.memory.pattern = undefined;
  return { objective, ...negotiator.proposalAt(free, terms) };
}

function propose(work: Work, task: Extract<Task, { kind: "propose" }>): Said {
  const { memory, effort } = work;
  const negotiator = negotiatorOf(work);
  const { program } = negotiator;
  negotiator.setTerms(task, task.phase === "closing");
  if (task.phase === "relaxed") {
    program.hold();
    const relaxed = program.solve();
    memory.located = locate(work, negotiator, relaxed);
    return negotiator.proposalAt(relaxed, task);
  }
  const held = memory.pattern && complete(program, memory.pattern);
  const rethought = held && task.rethink.length > 0 ? rethink(program, held, task.rethink) : held;
  const chosen = rethought ?? minimise(program, { ...effort, nodes: 0 })?.best;
  if (!chosen) throw explainInfeasible(work.solver, { plants: [work.plant], lines: [] }, true);
  memory.pattern = chosen.pattern;
  return negotiator.proposalAt(chosen, task);
}

/** Nothing where the table needs no relaxing to give a bound. */
function locate({ plant }: Work, { site }: Negotiator, solution: Solution): Blocks | undefined {
  const located = tableIsExact(plant) ? undefined : site.locate?.(solution);
  return located && blocksAt(plant, located.binding, located.likely, located.shares);
}

/** The model here is a relaxation of the two-stage one, so that the bound is valid. */
function bound({ solver, plant, effort, memory }: Work, price: number[], branch: boolean): Said {
  const scope = new Scope<Rule>().within(plant.microgrid.id);
  const importKw = plant.steps.map((step) => scope.variable("import", step, -plant.importLimitKw, plant.importLimitKw));
  const located = memory.located && branch ? { ...memory.located, shares: undefined } : memory.located;
  const cover = memory.blocks ?? located ?? "table";
  const paid = sum(importKw.map((kw, step) => kw.times(price[step] * plant.stepHours)));
  scope.model.objective = formulateSite(scope, plant, importKw, cover).objective.plus(paid);
  return withProgram(solver, scope.model, (program) => {
    const relaxed = program.solve();
    if (solver.now() >= effort.deadline) return { lowerBound: relaxed.objective };
    const bySteps = boundBySteps(program, relaxed);
    const branched = branch ? minimise(program, { ...effort, gap: effort.gap / 4, nodes: BOUND_NODES }) : null;
    return { lowerBound: Math.max(bySteps, branched?.bound ?? bySteps) };
  });
}

function settle(work: Work, importKw: number[], candidate: number): Said {
  const planned = work.memory.blocks
    ? settleByPaths(work, importKw, work.memory.blocks)
    : settleByTable(work, importKw);
  if (planned) work.memory.candidates[candidate] = planned.commitment;
  return { objective: planned?.objective ?? null };
}

type Planned = { objective: number; commitment: Commitment } | null;

function settleByTable(work: Work, importKw: number[]): Planned {
  const negotiator = negotiatorOf(work);
  negotiator.setImport(importKw);
  const { pattern } = work.memory;
  // The flows were agreed for these binaries, so others seldom suit them better.
  const held = pattern && !isThorough(work.effort, [work.plant]) && complete(negotiator.program, pattern);
  const best = held || minimise(negotiator.program, quick(work.effort, work.plant), pattern)?.best;
  if (!best) return null;
  work.memory.pattern = best.pattern;
  return { objective: best.objective, commitment: { schedule: readSchedule(negotiator.site.schedule, best.values) } };
}

function settleByPaths({ solver, plant, effort }: Work, importKw: number[], blocks: Blocks): Planned {
  const best = solveTextbook(solver, { plants: [plant], lines: [], importKw }, effort, [blocks])?.best;
  return best ? { objective: best.objective, commitment: best.commitments[0] } : null;
}

function negotiatorOf({ solver, site, memory }: Work): Negotiator {
  const cover: Cover = memory.blocks ?? "table";
  return warmNegotiator(solver, site, cover);
}
