/** Bills side by side, split into their parts. */

import { total } from "../../core/numbers.ts";
import { COST_PARTS, type CostParts } from "../../core/simulate/ledger.ts";
import { COLOURS } from "../page/colours.ts";
import { figure, figures } from "../page/figure.ts";
import { fixed } from "../page/format.ts";
import type { Content } from "../page/html.ts";

export const PART_LABELS: Record<keyof CostParts, string> = {
  energy: "Energy",
  peak: "Peak",
  fixed: "Fixed",
  fuel: "Fuel",
  carbon: "Carbon",
  other: "Other",
};

const PART_COLOURS = {
  energy: COLOURS.blue,
  peak: COLOURS.vermilion,
  fixed: COLOURS.indigo,
  fuel: COLOURS.orange,
  carbon: COLOURS.green,
  other: COLOURS.grey,
};

export interface NamedBill {
  name: string;
  parts: CostParts;
}

export function sumOf(parts: CostParts): number {
  return total(COST_PARTS.map((part) => parts[part]));
}

export function combined(of: (part: keyof CostParts) => number): CostParts {
  return Object.fromEntries(COST_PARTS.map((part) => [part, of(part)])) as CostParts;
}

/** The parts that the site has. */
export function partsIn(bills: readonly CostParts[]): (keyof CostParts)[] {
  return COST_PARTS.filter((part) => bills.some((bill) => Math.abs(bill[part]) >= 0.005));
}

/** Cents only where the amounts are small enough for them to matter. */
export function moneyFor(amounts: readonly number[]): (amount: number) => string {
  const digits = amounts.some((amount) => Math.abs(amount) >= 1000) ? 0 : 2;
  return (amount) => fixed(amount, digits);
}

export function billsFigure(title: string, bills: readonly NamedBill[], unit: string): Content {
  const series = partsIn(bills.map(({ parts }) => parts)).map((part) => ({
    label: PART_LABELS[part],
    colour: PART_COLOURS[part],
    values: bills.map(({ parts }) => parts[part]),
  }));
  const note = series.some(({ values }) => values.some((cost) => cost < -0.005)) ? "Below zero: income." : "";
  const rows = bills.map(({ name }) => name);
  const totals = bills.map(({ parts }) => sumOf(parts));
  return (
    series.length > 0 && figures(figure({ title, note }, { kind: "bars", rows, unit, series, stacked: true, totals }))
  );
}
