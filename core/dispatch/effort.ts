import type { Effort, Solver } from "../solver/program.ts";
import type { SolveSettings } from "./problem.ts";

export const DEFAULT_GAP = 1e-4;
const DEFAULT_NODES = 300;

/**
 * With a stated gap the search goes on until it is met or time is up. Without one it aims at the default gap with a
 * bounded number of nodes, which unlike a time limit gives the same plan on every machine.
 */
export function effortOf(
  solver: Solver,
  { algorithm, gap, timeLimitSeconds }: Omit<SolveSettings, "coordination">,
): Effort {
  return {
    gap: gap ?? DEFAULT_GAP,
    deadline: solver.now() + (timeLimitSeconds ?? Infinity),
    nodes: gap === undefined && algorithm === "fast" ? DEFAULT_NODES : Infinity,
  };
}
