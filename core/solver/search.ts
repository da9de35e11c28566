import { dive, explore } from "./dive.ts";
import type { Effort, Program, Solution } from "./program.ts";

/** A solution whose binaries are whole. */
export interface Whole extends Solution {
  pattern: number[];
}

export interface Found {
  best: Whole;
  /** No solution of the program has a lower objective. */
  bound: number;
}

const TOLERANCE = 1e-6;

/**
 * Minimises with whole binaries: a dive on the warm program first, and branch and bound only if that leaves the gap
 * open. A first solution is sought whatever the effort allows, so null means that there is none.
 */
export function minimise(program: Program, effort: Effort, start?: readonly number[]): Found | null {
  program.hold();
  const relaxed = program.relax();
  if (!relaxed) return null;
  let bound = relaxed.objective;
  const closed = (found: Whole | null): boolean => found !== null && isWithin(found.objective, bound, effort.gap);
  let best = start ? complete(program, start) : null;
  const enough = (): boolean => closed(best) || (best !== null && program.solver.now() >= effort.deadline);
  if (!enough()) best = better(best, completeDive(program, relaxed, [], best ? effort.deadline : Infinity));
  if (best && (enough() || effort.nodes === 0)) return { best, bound };

  if (best) {
    const { objective } = best;
    const isLate = (): boolean => program.solver.now() >= effort.deadline;
    const explored = explore(program, relaxed, (lower) => isWithin(objective, lower, effort.gap) || isLate());
    best = better(best, explored.pattern && complete(program, explored.pattern)) as Whole;
    bound = Math.min(explored.bound, best.objective);
    if (enough()) return { best, bound };
  }

  program.hold();
  let branched = program.branch(effort, best ?? undefined);
  if (!best && !branched.pattern && branched.bound < Infinity) {
    branched = program.branch({ gap: 1e9, deadline: Infinity, nodes: Infinity });
  }
  if (branched.pattern) best = better(best, complete(program, branched.pattern));
  if (!best) return null;
  if (branched.bound < Infinity) bound = Math.max(bound, branched.bound);
  return { best, bound: Math.min(bound, best.objective) };
}

/** Chooses the binaries of some steps again, and keeps the new choice only if it is better. */
export function rethink(program: Program, current: Whole, steps: readonly number[]): Whole {
  const { binaries, model } = program;
  const kept = current.pattern.map((value, index) =>
    steps.includes(model.columns[binaries[index]].step ?? -1) ? null : value,
  );
  program.hold(kept);
  const relaxed = program.solve();
  const found = isWithin(current.objective, relaxed.objective, 0) ? null : completeDive(program, relaxed, kept);
  return found && !isWithin(current.objective, found.objective, 0) ? found : current;
}

/** The best solution with these binaries. */
export function complete(program: Program, pattern: readonly number[]): Whole | null {
  const solution = program.relaxAt(pattern);
  return solution && { ...solution, pattern: [...pattern] };
}

export function isWithin(upper: number, lower: number, gap: number): boolean {
  return upper - lower <= gap * Math.abs(upper) + TOLERANCE;
}

function better(first: Whole | null, second: Whole | null): Whole | null {
  return second && (!first || second.objective < first.objective) ? second : first;
}

function completeDive(program: Program, relaxed: Solution, kept: (number | null)[], deadline = Infinity): Whole | null {
  const pattern = dive(program, relaxed, kept, deadline);
  return pattern && complete(program, pattern);
}
