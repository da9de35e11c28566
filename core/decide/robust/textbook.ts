import { total } from "../../numbers.ts";
import type { Plant } from "../../site/plant.ts";
import type { Effort, Solver } from "../../solver/program.ts";
import { isWithin } from "../../solver/search.ts";
import type { Blocks } from "../model/cover.ts";
import type { FirstStage } from "../model/day-ahead.ts";
import type { Group } from "../model/formulation.ts";
import { fix, followPath, objectiveOf, respond } from "./assess.ts";
import type { Candidate, Solved } from "./candidate.ts";
import { solveTable } from "./fast.ts";
import { Generation } from "./generation.ts";
import { forecastPath, searchBigM, type WorstCase } from "./worst-case.ts";

/** Appendix A as printed: one more path each round, found by big-M. It adds its paths to `blocks`. */
export function solveTextbook(
  solver: Solver,
  group: Group,
  effort: Effort,
  blocks: Blocks[] = group.plants.map(forecastOnly),
): Solved | null {
  const generation = new Generation(solver, group, effort, blocks);
  const findWorst = (plant: Plant, ahead: FirstStage): WorstCase => {
    const { path, bound } =
      plant.budgetSteps > 0
        ? searchBigM(solver, plant, ahead, effort)
        : { path: forecastPath(plant), bound: -Infinity };
    if (path && bound < Infinity) return { path, bound: Math.max(bound, followPath(solver, plant, ahead, path).cost) };
    // Time ran out before the search had a path.
    const worst = respond(solver, plant, ahead)?.worst;
    return { path: worst?.path ?? forecastPath(plant), bound: worst?.cost ?? Infinity };
  };
  let pattern: number[] | undefined;
  for (let added = true; added && !(generation.best && generation.over); ) {
    const master = generation.master(pattern);
    if (!master) break;
    pattern = master.pattern;
    added = generation.examine(master, findWorst);
    generation.record("generation");
  }
  const solved = generation.result();
  const best = solved && followable(solver, group, effort, solved.best, pattern);
  return best && { ...solved, best };
}

export function forecastOnly(plant: Plant): Blocks {
  return { lines: [], paths: [forecastPath(plant)] };
}

/**
 * The rounds assume that real time knows its whole path, and an operator has only a response table. Where that costs
 * more, the schedule is chosen again for the table, starting from the binaries that the rounds chose.
 */
function followable(
  solver: Solver,
  group: Group,
  effort: Effort,
  found: Candidate,
  start?: number[],
): Candidate | null {
  const objectives = group.plants.map((plant, index) => {
    const ahead = fix(plant, found.commitments[index].schedule);
    return objectiveOf(solver, plant, ahead, respond(solver, plant, ahead)?.worst.cost ?? Infinity);
  });
  const objective = total(objectives);
  if (objective < Infinity && isWithin(objective, found.objective, effort.gap)) return { ...found, objective };
  const again = solveTable(solver, group, effort, start);
  return again && again.objective < objective ? again : objective < Infinity ? { ...found, objective } : null;
}
