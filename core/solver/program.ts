import type { Model as Handle, Highs, ModelData } from "highs";
import { filled, range } from "../numbers.ts";
import type { Linear } from "./linear.ts";
import type { Model } from "./model.ts";

/** The two things that solving needs from outside. */
export interface Solver {
  highs: Highs;
  /** Seconds on any steady clock. */
  now(): number;
}

export interface Solution {
  objective: number;
  values: Float64Array;
  /** One for each row. */
  duals: Float64Array;
  /** One for each column. */
  reducedCosts: Float64Array;
}

/** When branch and bound may stop. */
export interface Effort {
  gap: number;
  /** On the solver's clock. */
  deadline: number;
  /** For a model of `NODE_ROWS` rows. */
  nodes: number;
}

/** A node's work grows steeply with the rows, so other models get more or fewer, by the cube of their size. */
const NODE_ROWS = 1500;
const MOST_NODE_FACTOR = 10;
const FEASIBILITY = 1e-6;
const WHOLE = 1e-9;
/** On fewer rows than this, presolve takes longer than it saves. */
const PRESOLVE_ROWS = 1000;
const QUIET = { output_flag: false };
/** Steepest edges halve the pivots of a model whose rows link its steps. */
const STEEPEST_EDGE = { simplex_dual_edge_weight_strategy: 2 };
/** The heuristics cost more than they find once a dive has given a start. */
const WITH_START = {
  mip_heuristic_effort: 0,
  mip_heuristic_run_feasibility_jump: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_rins: false,
  mip_heuristic_run_root_reduced_cost: false,
  mip_allow_restart: false,
  mip_detect_symmetry: false,
  mip_pscost_minreliable: 2,
};
/** Where nodes are cheap, many plain ones get further than a few with cuts and trial branches. */
const PLAIN_NODES = { mip_pscost_minreliable: 0, mip_allow_cut_separation_at_nodes: false };

/** Runs `use` on a program and frees the program's memory afterwards. */
export function withProgram<Result>(solver: Solver, model: Model, use: (program: Program) => Result): Result {
  const program = new Program(solver, model);
  try {
    return use(program);
  } finally {
    program.dispose();
  }
}

/** A model loaded into HiGHS. It stays warm: each solve starts from the last one's basis. */
export class Program {
  readonly solver: Solver;
  readonly model: Model;
  readonly binaries: number[];
  private readonly handle: Handle;
  /** The columns' bounds as they stand. */
  private readonly lower: number[];
  private readonly upper: number[];
  private rowsByStep?: Map<number | null, number[]>;

  constructor(solver: Solver, model: Model) {
    this.solver = solver;
    this.model = model;
    this.binaries = model.binaries();
    this.lower = model.columns.map(({ lower }) => lower);
    this.upper = model.columns.map(({ upper }) => upper);
    this.handle = solver.highs.createModel(modelData(model));
    this.handle.options.set({ ...QUIET, ...STEEPEST_EDGE, primal_feasibility_tolerance: FEASIBILITY });
    if (model.rows.length < PRESOLVE_ROWS) this.handle.options.set("presolve", "off");
  }

  setObjective(objective: Linear): void {
    const to = Math.max(0, this.model.columns.length - 1);
    if (this.model.columns.length)
      this.handle.changeColsCost({ kind: "range", from: 0, to }, this.model.costs(objective));
    this.handle.changeObjectiveOffset(objective.constant);
  }

  /** Here and below, indices must rise. */
  setCosts(indices: number[], costs: number[]): void {
    if (indices.length) this.handle.changeColsCost({ kind: "set", indices }, costs);
  }

  setBounds(indices: number[], lower: number[], upper: number[]): void {
    const changed = range(indices.length).filter(
      (at) => this.lower[indices[at]] !== lower[at] || this.upper[indices[at]] !== upper[at],
    );
    for (const at of changed) {
      this.lower[indices[at]] = lower[at];
      this.upper[indices[at]] = upper[at];
    }
    const pick = (values: number[]): number[] => changed.map((at) => values[at]);
    if (changed.length) this.handle.changeColsBounds({ kind: "set", indices: pick(indices) }, pick(lower), pick(upper));
  }

  boundsOf(column: number): [number, number] {
    return [this.lower[column], this.upper[column]];
  }

  /** The indices of one step's rows. */
  rowsAt(step: number): number[] {
    if (!this.rowsByStep) {
      this.rowsByStep = new Map(this.model.rows.map((row) => [row.step, []]));
      for (const [index, row] of this.model.rows.entries()) this.rowsByStep.get(row.step)?.push(index);
    }
    return this.rowsByStep.get(step) ?? [];
  }

  setRows(indices: number[], lower: number[], upper: number[]): void {
    for (const [at, index] of indices.entries())
      Object.assign(this.model.rows[index], { lower: lower[at], upper: upper[at] });
    if (indices.length) this.handle.changeRowsBounds({ kind: "set", indices }, lower, upper);
  }

  /** Runs `use` with these rows lifted. */
  without<Result>(rows: number[], use: () => Result): Result {
    const [lower, upper] = (["lower", "upper"] as const).map((side) => rows.map((row) => this.model.rows[row][side]));
    this.setRows(rows, filled(rows.length, -Infinity), filled(rows.length, Infinity));
    const result = use();
    this.setRows(rows, lower, upper);
    return result;
  }

  /** Holds each binary at its value; one that is null, or all when none are given, may range from 0 to 1. */
  hold(pattern: readonly (number | null)[] = []): void {
    const bounds = (free: number): number[] => this.binaries.map((_, index) => pattern[index] ?? free);
    this.setBounds(this.binaries, bounds(0), bounds(1));
  }

  /** The optimum with binaries relaxed, or null where there is none. */
  relax(): Solution | null {
    const { optimal, infeasible, unbounded, unboundedOrInfeasible } = this.solver.highs.constants.modelStatus;
    const conclusive: number[] = [optimal, infeasible, unbounded, unboundedOrInfeasible];
    let status = this.attempt();
    if (!conclusive.includes(status)) {
      // A basis left by many small changes can be too ill-conditioned to go on from.
      this.handle.clearSolver();
      status = this.handle.run().modelStatus;
    }
    if (!conclusive.includes(status)) throw new Error(`HiGHS ended a linear program with status ${status}.`);
    if (status !== optimal) return null;
    const { colValue, rowDual, colDual } = this.handle.getSolution();
    return { objective: this.handle.getObjectiveValue(), values: colValue, duals: rowDual, reducedCosts: colDual };
  }

  /** The optimum with every binary exactly at its value, or null where there is none. */
  relaxAt(pattern: readonly number[]): Solution | null {
    this.hold(pattern);
    const warm = this.relax();
    if (!warm || this.binaries.every((column, index) => Math.abs(warm.values[column] - pattern[index]) <= WHOLE)) {
      return warm;
    }
    // A held binary that is still basic may stray by the tolerance, which a big-M row multiplies. From cold it cannot.
    this.handle.clearSolver();
    return this.relax();
  }

  /** Makes a new program's first, cold solve, unless that takes past the deadline. */
  warmUpBy(deadline: number): boolean {
    if (deadline === Infinity) return true;
    this.handle.options.set("time_limit", Math.max(0.01, deadline - this.solver.now()));
    const status = this.attempt();
    this.handle.options.set("time_limit", Number.MAX_VALUE);
    return status !== this.solver.highs.constants.modelStatus.timeLimit;
  }

  /** As `relax`, for a program that holds numbers which another chose. */
  relaxOrLoosen(): Solution | null {
    return this.relax() ?? this.relaxLoosely();
  }

  /** As `relax`, for a program that is feasible by construction. */
  solve(): Solution {
    const solution = this.relaxOrLoosen();
    if (!solution) throw new Error("HiGHS found no solution to a linear program that has one.");
    return solution;
  }

  /** Branch and bound on a copy, which keeps this program's basis. The bound is Infinity where nothing is feasible. */
  branch(effort: Effort, start?: Solution): { pattern: number[] | null; bound: number } {
    const { highs } = this.solver;
    const integrality = new Int32Array(Math.max(1, this.model.columns.length));
    for (const column of this.binaries) integrality[column] = 1;
    const { hessian: _, ...relaxed } = this.handle.getLp();
    return highs.withModel({ ...relaxed, integrality }, (copy) => {
      const factor = Math.min(MOST_NODE_FACTOR, (NODE_ROWS / this.model.rows.length) ** 3);
      const tuned = start && { ...WITH_START, ...(factor === MOST_NODE_FACTOR && PLAIN_NODES) };
      copy.options.set({ ...QUIET, ...tuned, mip_rel_gap: effort.gap });
      const nodes = Math.ceil(effort.nodes * factor);
      if (nodes < Infinity) copy.options.set("mip_max_nodes", nodes);
      if (effort.deadline < Infinity)
        copy.options.set("time_limit", Math.max(0.01, effort.deadline - this.solver.now()));
      if (start) copy.setSolution({ colValue: start.values });
      if (copy.run().modelStatus === highs.constants.modelStatus.infeasible) return { pattern: null, bound: Infinity };
      const found = copy.info.get("primal_solution_status") === highs.constants.solutionStatus.feasible;
      const pattern = found ? this.patternOf(copy.getSolution().colValue) : null;
      return { pattern, bound: Number(copy.info.get("mip_dual_bound")) };
    });
  }

  patternOf(values: Float64Array): number[] {
    return this.binaries.map((column) => (values[column] > 0.5 ? 1 : 0));
  }

  dispose(): void {
    this.handle.dispose();
  }

  /** Numbers that another program chose may use up its whole tolerance, which leaves none for this one. */
  private relaxLoosely(): Solution | null {
    this.handle.clearSolver();
    this.handle.options.set("primal_feasibility_tolerance", 100 * FEASIBILITY);
    try {
      return this.relax();
    } finally {
      this.handle.options.set("primal_feasibility_tolerance", FEASIBILITY);
    }
  }

  private attempt(): number {
    try {
      return this.handle.run().modelStatus;
    } catch (error) {
      if (!(error instanceof this.solver.highs.errors.HighsError)) throw error;
      return this.solver.highs.constants.modelStatus.solveError;
    }
  }
}

export function modelData(model: Model): ModelData {
  // HiGHS does not check the rows of a model without columns.
  const columns = model.columns.length ? model.columns : [{ lower: 0, upper: 0 }];
  const starts = new Int32Array(model.rows.length + 1);
  model.rows.forEach((row, index) => {
    starts[index + 1] = starts[index] + row.columns.length;
  });
  const indices = new Int32Array(starts[model.rows.length]);
  const values = new Float64Array(indices.length);
  model.rows.forEach((row, index) => {
    indices.set(row.columns, starts[index]);
    values.set(row.factors, starts[index]);
  });
  const size = { numCols: columns.length, numRows: model.rows.length };
  return {
    ...size,
    offset: model.objective.constant,
    colCost: model.columns.length ? model.costs() : [0],
    colLower: columns.map((column) => column.lower),
    colUpper: columns.map((column) => column.upper),
    rowLower: model.rows.map((row) => row.lower),
    rowUpper: model.rows.map((row) => row.upper),
    matrix: { format: "csr", ...size, starts, indices, values },
  };
}
