import { type Linear, sum, ZERO } from "./linear.ts";
import type { Label, Model, Scope } from "./model.ts";

/**
 * Writes the dual of a linear model into `scope`. Maximising `value` gives the model's minimum; `prices[i]` is the
 * rate at which that minimum changes with the bounds of row i.
 */
export function dualise(primal: Model, scope: Scope): { value: Linear; prices: Linear[] } {
  const terms: Linear[] = [];
  const priceOf = ({ name, step, lower, upper }: Label & { lower: number; upper: number }): Linear => {
    if (lower === upper) {
      const free = scope.variable(name, step, -Infinity);
      terms.push(free.times(lower));
      return free;
    }
    const below = lower > -Infinity ? scope.variable(name, step) : ZERO;
    const above = upper < Infinity ? scope.variable(name, step) : ZERO;
    if (lower > -Infinity) terms.push(below.times(lower));
    if (upper < Infinity) terms.push(above.times(-upper));
    return below.minus(above);
  };

  const uses: Linear[][] = primal.columns.map(() => []);
  const prices = primal.rows.map((row) => {
    if (row.columns.length === 0) return ZERO;
    const price = priceOf(row);
    row.columns.forEach((column, term) => {
      uses[column].push(price.times(row.factors[term]));
    });
    return price;
  });
  const costs = primal.costs();
  primal.columns.forEach((column, index) => {
    scope.require(column.name, column.step, sum([...uses[index], priceOf(column)]).equals(costs[index]));
  });
  return { value: sum([...terms, primal.objective.constant]), prices };
}
