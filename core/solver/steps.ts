/** A model taken a step at a time. The relaxed optimum's duals give each step an objective of its own. */
import { range, total } from "../numbers.ts";
import { Linear } from "./linear.ts";
import { Model } from "./model.ts";
import { type Program, type Solution, withProgram } from "./program.ts";

const FRACTIONAL = 1e-6;
/** The most binaries that one step's search holds at once. */
const DEPTH = 5;

/** 0 or 1 for each binary, or null for one that is not decided. */
export type Choices = (number | null)[];

/** One step's rows, on copies of the columns that they use. `columns` gives each copy's place in the whole model. */
interface Block {
  model: Model;
  columns: number[];
}

/**
 * A lower bound for whole binaries, by Lagrangean decomposition. The relaxed optimum minimises each step's objective
 * over that step's rows. With whole binaries each small model's least value is higher, and the rises add up. This gives
 * what HiGHS's root cuts give, in a fraction of the time.
 */
export function boundBySteps(program: Program, relaxed: Solution): number {
  const undecided = program.binaries.filter((column) => isFractional(relaxed.values[column]));
  const steps = new Set(undecided.flatMap((column) => program.model.columns[column].step ?? []));
  const rises = [...steps].map((step) => {
    const block = blockOf(program, relaxed, step, false);
    const least = withProgram(program.solver, block.model, (small) => leastWhole(small, [], null));
    const now = block.model.objective.valueAt(Float64Array.from(block.columns, (column) => relaxed.values[column]));
    return least ? Math.max(0, least.objective - now) : 0;
  });
  return relaxed.objective + total(rises);
}

/** `held`, with the binaries of each of these steps as its own small model would have them, other steps standing still. */
export function chooseBySteps(program: Program, relaxed: Solution, held: Choices, steps: Iterable<number>): Choices {
  const chosen = [...held];
  const placeOf = new Map(program.binaries.map((column, index) => [column, index]));
  for (const step of steps) {
    const { model, columns } = blockOf(program, relaxed, step, true);
    const least = withProgram(program.solver, model, (small) => leastWhole(small, [], null));
    model.binaries().forEach((copy) => {
      const value = least?.values[copy];
      if (value !== undefined && !isFractional(value)) chosen[placeOf.get(columns[copy]) ?? 0] = Math.round(value);
    });
  }
  return chosen;
}

function blockOf(program: Program, { values, duals, reducedCosts }: Solution, step: number, isStill: boolean): Block {
  const whole = program.model;
  const model = new Model();
  const copies = new Map<number, number>();
  const costs: number[] = [];
  const copyOf = (column: number): number => {
    if (!copies.has(column)) {
      const isOwn = whole.columns[column].step === step;
      const [lower, upper] = isStill && !isOwn ? [values[column], values[column]] : program.boundsOf(column);
      const binary = isOwn && whole.columns[column].binary && lower < upper;
      copies.set(column, model.columns.push({ ...whole.columns[column], lower, upper, binary }) - 1);
      costs.push(isOwn ? reducedCosts[column] : 0);
    }
    return copies.get(column) as number;
  };
  for (const index of program.rowsAt(step)) {
    const row = whole.rows[index];
    const columns = row.columns.map(copyOf);
    model.rows.push({ ...row, columns });
    columns.forEach((copy, term) => {
      costs[copy] += duals[index] * row.factors[term];
    });
  }
  model.objective = new Linear(0, range(costs.length), costs);
  return { model, columns: [...copies.keys()] };
}

/** The least solution below `best`, by plain branch and bound on a few of the binaries. It may leave others relaxed. */
function leastWhole(program: Program, held: Choices, best: Solution | null): Solution | null {
  program.hold(held);
  const solution = program.relax();
  if (!solution || (best && solution.objective >= best.objective)) return best;
  const next = program.binaries.findIndex((column) => isFractional(solution.values[column]));
  if (next < 0 || held.filter((value) => value !== null).length >= DEPTH) return solution;
  const holding = (side: number) => program.binaries.map((_, index) => (index === next ? side : (held[index] ?? null)));
  const nearer = Math.round(solution.values[program.binaries[next]]);
  return leastWhole(program, holding(1 - nearer), leastWhole(program, holding(nearer), best));
}

function isFractional(value: number): boolean {
  return Math.min(value, 1 - value) > FRACTIONAL;
}
