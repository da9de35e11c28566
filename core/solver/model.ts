import { type Constraint, Linear, ZERO } from "./linear.ts";

/** Where a variable or a row belongs, such as `gasTurbine` of `mg1` at step 6. */
export interface Label {
  name: string;
  path: readonly string[];
  step: number | null;
}

export interface Column extends Label {
  lower: number;
  upper: number;
  binary: boolean;
}

/** lower ≤ Σ factor · column ≤ upper, each column once. */
export interface Row extends Label {
  lower: number;
  upper: number;
  columns: number[];
  factors: number[];
}

/** A mixed-integer linear model that minimises `objective`. */
export class Model {
  readonly columns: Column[] = [];
  readonly rows: Row[] = [];
  objective: Linear = ZERO;
  /** Where each column stood in the last row that used it, so that a row merges its terms without a map. */
  readonly slots: number[] = [];

  /** The indices of the binary columns. */
  binaries(): number[] {
    return this.columns.flatMap((column, index) => (column.binary ? [index] : []));
  }

  /** The objective's factor for every column. */
  costs(objective: Linear = this.objective): Float64Array {
    const costs = new Float64Array(this.columns.length);
    objective.columns.forEach((column, term) => {
      costs[column] += objective.factors[term];
    });
    return costs;
  }
}

/** Adds variables and rows to a model under one path. `Rule` is the set of names that rows may have. */
export class Scope<Rule extends string = string> {
  readonly model: Model;
  readonly path: readonly string[];

  constructor(model: Model = new Model(), path: readonly string[] = []) {
    this.model = model;
    this.path = path;
  }

  within(part: string): Scope<Rule> {
    return new Scope(this.model, [...this.path, part]);
  }

  variable(name: string, step: number | null, lower = 0, upper = Infinity): Linear {
    return this.add({ name, path: this.path, step, lower, upper, binary: false });
  }

  /** A variable from 0 to `upper`, or plain 0 where that leaves no choice. */
  amount(name: string, step: number | null, upper: number): Linear {
    return upper > 0 ? this.variable(name, step, 0, upper) : ZERO;
  }

  /** A variable from 0 to a limit, which takes a row only where the limit is no constant. */
  upTo(name: string, rule: Rule, step: number | null, limit: Linear): Linear {
    if (limit.isConstant) return this.amount(name, step, limit.constant);
    const variable = this.variable(name, step);
    this.require(rule, step, variable.atMost(limit));
    return variable;
  }

  binary(name: string, step: number | null): Linear {
    return this.add({ name, path: this.path, step, lower: 0, upper: 1, binary: true });
  }

  /** Adds a row and returns its index. */
  require(name: Rule, step: number | null, { expression, lower, upper }: Constraint): number {
    const { constant } = expression;
    const { slots } = this.model;
    const columns: number[] = [];
    const sums: number[] = [];
    for (let term = 0; term < expression.columns.length; term++) {
      const column = expression.columns[term];
      if (columns[slots[column]] !== column) slots[column] = columns.push(column) - 1;
      sums[slots[column]] = (sums[slots[column]] ?? 0) + expression.factors[term];
    }
    const row: Row = {
      name,
      path: this.path,
      step,
      lower: lower - constant,
      upper: upper - constant,
      columns,
      factors: sums,
    };
    if (sums.some(isNegligible)) {
      row.columns = columns.filter((_, term) => !isNegligible(sums[term]));
      row.factors = sums.filter((factor) => !isNegligible(factor));
    }
    return this.model.rows.push(row) - 1;
  }

  /** A variable that stands for an expression, which keeps the rows that use it sparse. */
  define(name: Rule, step: number | null, expression: Linear): Linear {
    if (expression.isConstant) return expression;
    const variable = this.variable(name, step, -Infinity);
    this.require(name, step, variable.equals(expression));
    return variable;
  }

  /** The largest of some expressions, for use where smaller is better; and the rows whose duals say which bind. */
  largest(name: Rule, expressions: readonly Linear[], step: number | null = null): { value: Linear; rows: number[] } {
    if (expressions.length === 1) return { value: expressions[0], rows: [] };
    const value = this.variable(name, step, -Infinity);
    return { value, rows: expressions.map((expression) => this.require(name, step, value.atLeast(expression))) };
  }

  /** max(0, expression), for use where smaller is better. */
  positivePart(name: Rule, step: number | null, expression: Linear): Linear {
    if (expression.isConstant) return new Linear(Math.max(0, expression.constant));
    const value = this.variable(name, step);
    this.require(name, step, value.atLeast(expression));
    return value;
  }

  private add(column: Column): Linear {
    this.model.slots.push(0);
    return new Linear(0, [this.model.columns.push(column) - 1], [1]);
  }
}

function isNegligible(factor: number): boolean {
  return Math.abs(factor) < 1e-12;
}
