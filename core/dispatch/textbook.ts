import type { Effort, Solver } from "../solver/program.ts";
import { type Fixed, respond, type WorstCase } from "./assess.ts";
import type { Solved } from "./candidate.ts";
import type { Blocks } from "./cover.ts";
import type { Group } from "./formulation.ts";
import { Generation } from "./generation.ts";
import type { Plant } from "./plant.ts";
import { searchBigM } from "./worst-case.ts";

/** Appendix A as printed: one more wind path each round, found by big-M. It adds its paths to `blocks`. */
export function solveTextbook(
  solver: Solver,
  group: Group,
  effort: Effort,
  blocks: Blocks[] = group.plants.map(forecastOnly),
): Solved | null {
  const generation = new Generation(solver, group, effort, blocks);
  const findWorst = (plant: Plant, ahead: Fixed): WorstCase => {
    const { path, bound } = searchBigM(solver, plant, ahead, effort);
    if (path && Number.isFinite(bound)) return { path, bound };
    // Time ran out before the search had a path, and the plan still needs a proven cost.
    const { worst } = respond(solver, plant, ahead);
    return { path: worst.path, bound: worst.cost };
  };
  let pattern: number[] | undefined;
  for (;;) {
    const master = generation.master(pattern);
    if (!master) return generation.result();
    pattern = master.pattern;
    const added = generation.examine(master.proposal, findWorst);
    generation.record("generation");
    if (generation.over || !added) return generation.result();
  }
}

export function forecastOnly(plant: Plant): Blocks {
  return { lines: [], paths: [plant.steps.map(() => "forecast")] };
}
