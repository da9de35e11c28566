import type { Plant } from "../../site/plant.ts";
import type { SolveSettings } from "../../site/problem.ts";
import type { Effort, Solver } from "../../solver/program.ts";

const DEFAULT_GAP = 1e-4;
const RAMP_GAP = 0.003;
const DEFAULT_NODES = 300;
/** Up to this many steps in all, even the slow searches are quick. */
const SMALL_STEPS = 12;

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

/** Whether slow searches are worth their time: a gap was stated, or the model is small. */
export function isThorough(effort: Effort, plants: readonly Plant[]): boolean {
  return effort.nodes === Infinity || plants.length * plants[0].steps.length <= SMALL_STEPS;
}

/** Where ramps link the steps, the last thousandths of a gap cost many times the rest and seldom change the plan. */
export function acceptedGap(effort: Effort, plants: readonly Plant[]): number {
  return !isThorough(effort, plants) && plants.some(({ ramped }) => ramped) ? RAMP_GAP : effort.gap;
}

/** A dive alone, unless the model is small. */
export function quick(effort: Effort, plant: Plant): Effort {
  return plant.steps.length <= SMALL_STEPS
    ? { ...effort, gap: Math.min(effort.gap, DEFAULT_GAP) }
    : { ...effort, nodes: 0 };
}
