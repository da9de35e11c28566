import { type Effort, type Solution, type Solver, withProgram } from "../solver/program.ts";
import { complete, minimise } from "../solver/search.ts";
import { type Fixed, findWorstCase, type WorstCase } from "./assess.ts";
import { type Candidate, readCandidate, type Solved } from "./candidate.ts";
import type { BindingTiers } from "./cover.ts";
import { isThorough } from "./effort.ts";
import { formulateTable, type Group } from "./formulation.ts";
import { addLine, Generation } from "./generation.ts";
import type { Plant } from "./plant.ts";

/** Unless the search is thorough: the rounds of generation. */
const BOUNDED_ROUNDS = 1;

/**
 * Closes in from both sides with models that cover all wind paths at once: a response table from above, and one carbon
 * line from below. Single paths are generated only for what gap those leave.
 */
export function solveFast(solver: Solver, group: Group, effort: Effort): Solved | null {
  const table = formulateTable(group);
  return withProgram(solver, table.model, (program) => {
    const exact = group.plants.every(tableIsExact);
    const relaxed = program.relax();
    if (!relaxed) return null;
    const linesAt = (solution: Solution): BindingTiers[] => table.sites.map((site) => site.carbonLines(solution));
    const blocks = linesAt(relaxed).map(({ mean }) => ({ lines: [mean], paths: [] }));
    const generation = new Generation(solver, group, effort, blocks);

    // The model with one carbon line is the smaller, so it chooses the binaries; the table then prices that choice.
    const pattern = exact ? undefined : generation.master()?.pattern;
    const completed = pattern && complete(program, pattern);
    if (completed) {
      generation.offer(readCandidate(table, completed));
      generation.record("carbonLine");
      if (generation.over) return generation.result();
    }

    const searched = minimise(program, effort, pattern);
    if (!searched) return null;
    const proposal = readCandidate(table, searched.best);
    generation.offer(proposal);
    if (exact) generation.raise(searched.bound);
    generation.record("table");
    if (exact || generation.over) return generation.result();

    linesAt(searched.best).forEach(({ binding }, index) => {
      for (const line of binding) addLine(blocks[index], line);
    });
    generate(solver, group, generation, effort, proposal, searched.best.pattern);
    return generation.result();
  });
}

/** The best schedule that a response table can follow, with no lower bound. */
export function solveTable(solver: Solver, group: Group, effort: Effort, start?: readonly number[]): Candidate | null {
  const table = formulateTable(group);
  const found = withProgram(solver, table.model, (program) => minimise(program, effort, start));
  return found && readCandidate(table, found.best);
}

function tableIsExact({ market, budgetSteps, ramped, tiers }: Plant): boolean {
  return market.worstCaseWeight === 0 || budgetSteps === 0 || (!ramped && tiers.length === 1);
}

function generate(
  solver: Solver,
  group: Group,
  generation: Generation,
  effort: Effort,
  first: Candidate,
  start: number[],
): void {
  const findWorst = (plant: Plant, ahead: Fixed): WorstCase => findWorstCase(solver, plant, ahead, effort);
  const rounds = isThorough(effort, group.plants) ? Infinity : BOUNDED_ROUNDS;
  generation.examine(first, findWorst);
  for (let round = 0, added = true; round < rounds && added && !generation.over; round++) {
    const master = generation.master(start);
    added = master !== null && !generation.over && generation.examine(master.proposal, findWorst);
    generation.record("generation");
  }
}
