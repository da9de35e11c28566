import { range, total } from "../numbers.ts";
import { Linear } from "./linear.ts";
import { Model } from "./model.ts";
import { type Program, type Solution, withProgram } from "./program.ts";

const FRACTIONAL = 1e-6;
const DEPTH = 5;

/** One step's rows, on copies of the columns that they use. `columns` gives each copy's place in the whole model. */
interface Block {
  model: Model;
  columns: number[];
}

/**
 * A lower bound for whole binaries, by Lagrangean decomposition. The relaxed optimum's duals give each step an
 * objective of its own, which that optimum minimises over the step's rows. With whole binaries each small model's
 * least value is higher, and the rises add up. This gives what HiGHS's root cuts give, in a fraction of the time.
 */
export function boundBySteps(program: Program, relaxed: Solution): number {
  const { model, binaries, solver } = program;
  const undecided = binaries.filter((column) => isFractional(relaxed.values[column]));
  const steps = new Set(undecided.flatMap((column) => model.columns[column].step ?? []));
  const rises = [...steps].map((step) => {
    const block = blockOf(model, relaxed, step);
    const least = withProgram(solver, block.model, (small) => leastWhole(small, [], Infinity));
    const now = block.model.objective.valueAt(Float64Array.from(block.columns, (column) => relaxed.values[column]));
    return Number.isFinite(least) ? Math.max(0, least - now) : 0;
  });
  return relaxed.objective + total(rises);
}

function blockOf(whole: Model, { duals, reducedCosts }: Solution, step: number): Block {
  const model = new Model();
  const copies = new Map<number, number>();
  const costs: number[] = [];
  const copyOf = (column: number): number => {
    if (!copies.has(column)) {
      const own = whole.columns[column].step === step;
      copies.set(
        column,
        model.columns.push({ ...whole.columns[column], binary: own && whole.columns[column].binary }) - 1,
      );
      costs.push(own ? reducedCosts[column] : 0);
    }
    return copies.get(column) as number;
  };
  whole.rows.forEach((row, index) => {
    if (row.step !== step) return;
    const columns = row.columns.map(copyOf);
    model.rows.push({ ...row, columns });
    columns.forEach((copy, term) => {
      costs[copy] += duals[index] * row.factors[term];
    });
  });
  model.objective = new Linear(0, range(costs.length), costs);
  return { model, columns: [...copies.keys()] };
}

/** A lower bound, at most `ceiling`, by plain branch and bound on a few of the binaries. */
function leastWhole(program: Program, held: (number | null)[], ceiling: number): number {
  program.hold(held);
  const solution = program.relax();
  if (!solution || solution.objective >= ceiling) return ceiling;
  const next = program.binaries.findIndex((column) => isFractional(solution.values[column]));
  if (next < 0 || held.filter((value) => value !== null).length >= DEPTH) return solution.objective;
  const holding = (side: number) => program.binaries.map((_, index) => (index === next ? side : (held[index] ?? null)));
  return leastWhole(program, holding(0), leastWhole(program, holding(1), ceiling));
}

function isFractional(value: number): boolean {
  return Math.min(value, 1 - value) > FRACTIONAL;
}
