import type { DispatchScope } from "../site/devices/rules.ts";
import { type Linear, sum } from "../solver/linear.ts";
import type { Solution } from "../solver/program.ts";
import { addLines, type Bill, type BillLine, blendLines, linesOf, type Readings } from "./bill.ts";

/** A bill in a model. */
export interface Charged {
  cost: Linear;
  /** The line that a solution's duals put in its place. */
  lineAt(solution: Solution): BillLine;
}

/** Charges a bill on the highest of each step's readings. */
export function charge(outer: DispatchScope, bill: Bill, choices: readonly (readonly Readings<Linear>[])[]): Charged {
  const scope = outer.within(bill.name);
  const at = (step: number): Linear[] => choices[step].map((readings) => readings[bill.meter]);
  const candidates = bill.windows.flatMap(({ steps, weight }, window) => {
    const sums =
      steps.length === 1 ? at(steps[0]) : [sum(steps.map((step) => scope.largest("meter", at(step), step).value))];
    return sums.map((value) => ({ window, value: value.times(weight) }));
  });
  const values = candidates.map(({ value }) => value);
  const highest = scope.largest("meter", values);
  const amount =
    values.length === 1 && bill.tiers.length > 1 ? scope.define("meter", null, highest.value) : highest.value;
  const tiers = bill.tiers.map(({ price, offset }) => amount.times(price).plus(offset));
  const due = scope.largest("bill", tiers);
  return {
    cost: due.value,
    lineAt({ duals }) {
      const weightsOf = (rows: number[]): number[] => rows.map((row) => duals[row]);
      const byWindow = candidates.map(({ window }) =>
        blendLines(linesOf({ ...bill, windows: [bill.windows[window]] }, choices.length), weightsOf(due.rows)),
      );
      return blendLines(byWindow, weightsOf(highest.rows));
    },
  };
}

/** Several bills as one. */
export function chargeAll(
  scope: DispatchScope,
  bills: readonly Bill[],
  choices: readonly (readonly Readings<Linear>[])[],
): Charged {
  const charged = bills.map((bill) => charge(scope, bill, choices));
  return {
    cost: sum(charged.map(({ cost }) => cost)),
    lineAt: (solution) =>
      addLines(
        charged.map((one) => one.lineAt(solution)),
        charged.map(() => 1),
        choices.length,
      ),
  };
}

/** What a line makes of one step's readings. */
export function priced({ rates }: Pick<BillLine, "rates">, step: number, readings: Readings<Linear>): Linear {
  return readings.emissionsKg.times(rates.emissionsKg[step]).plus(readings.purchaseKw.times(rates.purchaseKw[step]));
}
