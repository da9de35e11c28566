import { billsOf } from "../../contracts/index.ts";
import type { Plant } from "../../site/plant.ts";
import { type Effort, type Solution, type Solver, withProgram } from "../../solver/program.ts";
import { complete, minimise, type Whole } from "../../solver/search.ts";
import { blocksAt } from "../model/cover.ts";
import { formulateTable, type Group } from "../model/formulation.ts";
import { type Candidate, readCandidate, type Solved } from "./candidate.ts";
import { isThorough } from "./effort.ts";
import { addLine, Generation } from "./generation.ts";
import { findWorstCase } from "./worst-case.ts";

/** Unless the search is thorough: the rounds of generation. */
const BOUNDED_ROUNDS = 1;

/**
 * Closes in from both sides with models that cover all paths at once: a response table from above, and one line of the
 * bills from below. Single paths are generated only for what gap those leave. The plan is always one for the table.
 */
export function solveFast(solver: Solver, group: Group, effort: Effort): Solved | null {
  const table = formulateTable(group);
  const { plants } = group;
  return withProgram(solver, table.model, (program) => {
    const exact = plants.every(tableIsExact);
    const relaxed = program.relax();
    if (!relaxed) return null;
    const located = (solution: Solution) => table.sites.map((site) => site.locate(solution));
    const atFirst = exact ? [] : located(relaxed);
    const blocks = atFirst.map(({ mean, likely }, index) => blocksAt(plants[index], [mean], likely));
    const generation = new Generation(solver, group, effort, blocks);
    let best: Candidate | undefined;
    const offer = (solution: Whole): Candidate => {
      const candidate = readCandidate(table, solution);
      if (!best || candidate.objective <= best.objective + 1e-7) best = candidate;
      generation.offer(candidate);
      return candidate;
    };
    const result = (): Solved | null => {
      const solved = generation.result();
      return solved && best ? { ...solved, best } : null;
    };

    // A model with one line chooses the binaries and gives the bound; the table then prices that choice.
    const chooseOnOneLine = (): number[] | undefined => {
      if (plants.some(isLinkedInTime) || atFirst.some(({ binding }) => binding.length > 1)) {
        return generation.master()?.pattern;
      }
      // Without its other tiers the table is that model, and solved already.
      const slackRows = atFirst.flatMap(({ slackRows }) => slackRows);
      const found = program.without(slackRows, () => minimise(program, generation.masterEffort));
      if (found) generation.raise(found.bound);
      return found?.best.pattern;
    };
    const pattern = exact ? undefined : chooseOnOneLine();
    const completed = pattern && complete(program, pattern);
    if (completed) {
      offer(completed);
      generation.record("carbonLine");
      if (generation.over) return result();
    }

    const searched = minimise(program, effort, pattern);
    if (!searched) return null;
    const proposal = offer(searched.best);
    if (exact) generation.raise(searched.bound);
    generation.record("table");
    if (exact || generation.over) return result();

    located(searched.best).forEach(({ binding }, index) => {
      if (plants[index].budgetSteps > 0) for (const line of binding) addLine(blocks[index], line);
    });
    const examine = (candidate: Candidate): boolean =>
      generation.examine(candidate, (plant, ahead) => findWorstCase(solver, plant, ahead, effort));
    const rounds = isThorough(effort, plants) ? Infinity : BOUNDED_ROUNDS;
    examine(proposal);
    for (let round = 0, added = true; round < rounds && added && !generation.over; round++) {
      const master = generation.master(searched.best.pattern);
      const priced = master && complete(program, master.pattern);
      if (priced) offer(priced);
      added = master !== null && !generation.over && examine(master);
      generation.record("generation");
    }
    return result();
  });
}

/** The best schedule that a response table can follow, with no lower bound. */
export function solveTable(solver: Solver, group: Group, effort: Effort, start?: readonly number[]): Candidate | null {
  const table = formulateTable(group);
  const found = withProgram(solver, table.model, (program) => minimise(program, effort, start));
  return found && readCandidate(table, found.best);
}

/** Whether knowing the whole path would gain real time nothing. */
export function tableIsExact(plant: Plant): boolean {
  const isLinked = isLinkedInTime(plant) || billsOf(plant)[0].tiers.length > 1;
  return plant.market.worstCaseWeight === 0 || plant.budgetSteps === 0 || !isLinked;
}

/** Whether anything but the carbon tiers links the steps of real time. */
function isLinkedInTime(plant: Plant): boolean {
  return plant.ramped || billsOf(plant).length > 1;
}
