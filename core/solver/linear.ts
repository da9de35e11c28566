export type Operand = Linear | number;

/** lower ≤ expression ≤ upper. */
export interface Constraint {
  expression: Linear;
  lower: number;
  upper: number;
}

/** An immutable linear expression: `constant` + Σ `factors[i]` · variable `columns[i]`. A column may repeat. */
export class Linear {
  readonly constant: number;
  readonly columns: readonly number[];
  readonly factors: readonly number[];

  constructor(constant: number, columns: readonly number[] = [], factors: readonly number[] = []) {
    this.constant = constant;
    this.columns = columns;
    this.factors = factors;
  }

  get isConstant(): boolean {
    return this.columns.length === 0;
  }

  plus(...others: Operand[]): Linear {
    return sum([this, ...others]);
  }

  minus(other: Operand): Linear {
    if (typeof other === "number") return new Linear(this.constant - other, this.columns, this.factors);
    return other === ZERO ? this : sum([this, other.times(-1)]);
  }

  times(factor: number): Linear {
    if (factor === 0 || this === ZERO) return ZERO;
    if (factor === 1) return this;
    return new Linear(
      this.constant * factor,
      this.columns,
      this.factors.map((own) => own * factor),
    );
  }

  between(lower: number, upper: number): Constraint {
    return { expression: this, lower, upper };
  }

  atMost(other: Operand): Constraint {
    return this.minus(other).between(-Infinity, 0);
  }

  atLeast(other: Operand): Constraint {
    return this.minus(other).between(0, Infinity);
  }

  equals(other: Operand): Constraint {
    return this.minus(other).between(0, 0);
  }

  valueAt(values: ArrayLike<number>): number {
    let value = this.constant;
    for (let term = 0; term < this.columns.length; term++) value += this.factors[term] * values[this.columns[term]];
    return value;
  }
}

export const ZERO = new Linear(0);

export function linear(operand: Operand): Linear {
  return typeof operand === "number" ? new Linear(operand) : operand;
}

export function sum(operands: readonly Operand[]): Linear {
  let constant = 0;
  const columns: number[] = [];
  const factors: number[] = [];
  for (let index = 0; index < operands.length; index++) {
    const operand = operands[index];
    if (typeof operand === "number") {
      constant += operand;
      continue;
    }
    constant += operand.constant;
    for (let term = 0; term < operand.columns.length; term++) {
      columns.push(operand.columns[term]);
      factors.push(operand.factors[term]);
    }
  }
  return constant === 0 && columns.length === 0 ? ZERO : new Linear(constant, columns, factors);
}
