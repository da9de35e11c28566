import { type Effort, type Solver, withProgram } from "../solver/program.ts";
import { complete, minimise } from "../solver/search.ts";
import { type Fixed, findWorstCase, type WorstCase } from "./assess.ts";
import { type Candidate, readCandidate, type Solved } from "./candidate.ts";
import { formulateGroup, type Group, type GroupModel } from "./formulation.ts";
import { Generation } from "./generation.ts";
import type { Plant } from "./plant.ts";

/** Rounds of generation when no gap is stated. Where ramps bind, later ones move the lower bound very little. */
const DEFAULT_ROUNDS = 2;

/**
 * Closes in from both sides with models that cover all wind paths at once: a response table from above, and one carbon
 * line from below. Single paths are generated only for what gap those leave.
 */
export function solveFast(solver: Solver, group: Group, effort: Effort): Solved | null {
  const table = formulateTable(group);
  return withProgram(solver, table.model, (program) => {
    const exact = group.plants.every(tableIsExact);
    const first = minimise(program, exact ? effort : { ...effort, nodes: 0 });
    if (!first) return null;
    const blocks = table.sites.map((site) => ({ lines: [site.carbonLine(first.best)], paths: [] }));
    const generation = new Generation(solver, group, effort, blocks);
    generation.offer(readCandidate(table, first.best));
    if (exact) {
      generation.raise(first.bound);
      generation.record("table");
      return generation.result();
    }

    let pattern = generation.master(first.best.pattern)?.pattern ?? first.best.pattern;
    const completed = generation.closed ? null : complete(program, pattern);
    if (completed) generation.offer(readCandidate(table, completed));
    generation.record("carbonLine");
    if (generation.over) return generation.result();

    if (!completed || first.best.objective < completed.objective) pattern = first.best.pattern;
    const searched = minimise(program, effort, pattern)?.best ?? first.best;
    const proposal = readCandidate(table, searched);
    generation.offer(proposal);
    generation.record("table");
    generate(solver, generation, effort, proposal, searched.pattern);
    return generation.result();
  });
}

/** The best schedule that a response table can follow, with no lower bound. */
export function solveTable(solver: Solver, group: Group, effort: Effort, start?: readonly number[]): Candidate | null {
  const table = formulateTable(group);
  const found = withProgram(solver, table.model, (program) => minimise(program, effort, start));
  return found && readCandidate(table, found.best);
}

export function formulateTable(group: Group): GroupModel {
  return formulateGroup(
    group,
    group.plants.map(() => "table"),
  );
}

function tableIsExact({ market, budgetSteps, ramped, tiers }: Plant): boolean {
  return market.worstCaseWeight === 0 || budgetSteps === 0 || (!ramped && tiers.length === 1);
}

function generate(solver: Solver, generation: Generation, effort: Effort, first: Candidate, start: number[]): void {
  const findWorst = (plant: Plant, ahead: Fixed): WorstCase => findWorstCase(solver, plant, ahead, effort);
  const rounds = effort.nodes === Infinity ? Infinity : DEFAULT_ROUNDS;
  let added = !generation.over && generation.examine(first, findWorst);
  for (let round = 0; round < rounds && added && !generation.over; round++) {
    const master = generation.master(start);
    added = master !== null && !generation.over && generation.examine(master.proposal, findWorst);
    generation.record("path");
  }
}
