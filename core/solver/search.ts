import type { Row } from "./model.ts";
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
  let best = start ? complete(program, start) : dive(program, relaxed);
  if (start && !closed(best)) best = better(best, dive(program, relaxed));
  if (best && (closed(best) || effort.nodes === 0 || program.solver.now() >= effort.deadline)) return { best, bound };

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

/** The best solution with these binaries. */
export function complete(program: Program, pattern: readonly number[]): Whole | null {
  program.hold(pattern);
  const solution = program.relax();
  return solution && { ...solution, pattern: [...pattern] };
}

export function isWithin(upper: number, lower: number, gap: number): boolean {
  return upper - lower <= gap * Math.abs(upper) + TOLERANCE;
}

export function better<Candidate extends { objective: number }>(
  first: Candidate | null,
  second: Candidate | null,
): Candidate | null {
  return second && (!first || second.objective < first.objective) ? second : first;
}

/** Fixes one undecided binary after another on its cheaper side, until the rest can be rounded at no cost. */
export function dive(program: Program, relaxed: Solution): Whole | null {
  const held: (number | null)[] = program.binaries.map(() => null);
  const rounder = new Rounder(program);
  let current = relaxed;
  for (;;) {
    const rounded = rounder.round(current.values);
    const undecided = rounded.flatMap((value, index) => (value === null ? [index] : []));
    if (undecided.length === 0) return complete(program, rounded as number[]);
    const leaning = (index: number): number => current.values[program.binaries[index]];
    const doubt = (index: number): number => Math.min(leaning(index), 1 - leaning(index));
    const next = undecided.reduce((most, index) => (doubt(index) > doubt(most) ? index : most));
    const nearer = Math.round(leaning(next));
    const sides = [1 - nearer, nearer].map((side) => {
      held[next] = side;
      program.hold(held);
      const solution = program.relax();
      return solution && { ...solution, side };
    });
    const chosen = better(sides[1], sides[0]);
    if (!chosen) return null;
    held[next] = chosen.side;
    current = chosen;
  }
}

/** Rounds the binaries that can be made whole without moving any other variable. */
export class Rounder {
  private readonly binaries: number[];
  private readonly rowsOf = new Map<number, Row[]>();

  constructor({ binaries, model }: Program) {
    this.binaries = binaries;
    for (const column of binaries) this.rowsOf.set(column, []);
    for (const row of model.rows) for (const column of row.columns) this.rowsOf.get(column)?.push(row);
  }

  /** 0 or 1 for each binary, or null where neither fits. */
  round(relaxed: Float64Array): (number | null)[] {
    const values = relaxed.slice();
    return this.binaries.map((column) => {
      const nearer = values[column] > 0.5 ? 1 : 0;
      if (Math.abs(values[column] - nearer) < 1e-9) return nearer;
      for (const side of [nearer, 1 - nearer]) {
        values[column] = side;
        if (this.rowsOf.get(column)?.every((row) => holds(row, values))) return side;
      }
      values[column] = relaxed[column];
      return Math.min(values[column], 1 - values[column]) < TOLERANCE ? nearer : null;
    });
  }
}

function holds(row: Row, values: Float64Array): boolean {
  let activity = 0;
  for (let term = 0; term < row.columns.length; term++) activity += row.factors[term] * values[row.columns[term]];
  return activity >= row.lower - TOLERANCE && activity <= row.upper + TOLERANCE;
}
