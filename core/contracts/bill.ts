import { filled, range, total } from "../numbers.ts";
import type { Horizon } from "../series/horizon.ts";
import { wallTimes } from "../series/horizon.ts";
import { datesOf } from "../series/periods.ts";
import { MINUTE_MS } from "../series/zone.ts";
import type { PeakCharge } from "../site/problem.ts";

export const METERS = ["emissionsKg", "purchaseKw"] as const;

export type Meter = (typeof METERS)[number];

/** What the meters read in one step: the emissions that are billed, and the net purchase from the grid. */
export type Readings<Value = number> = Record<Meter, Value> & {
  /** Where a real meter gave them: the purchase in equal parts of the step, null in one that it missed. */
  partsKw?: (number | null)[];
};

/** `price` · metered amount + `offset`. */
export interface Tier {
  price: number;
  offset: number;
}

/**
 * A convex charge on a meter: the largest of its tiers, for the window that meters most. A window meters `weight` times
 * the sum of its steps' readings. Carbon has one window and many tiers; a peak charge has many windows and two tiers.
 */
export interface Bill {
  name: "carbon" | "peak";
  meter: Meter;
  windows: { steps: number[]; weight: number }[];
  tiers: Tier[];
}

/** A price on each reading of each step, which with its offset nowhere comes to more than the bills. */
export interface BillLine {
  rates: Readings<number[]>;
  offset: number;
}

/** The characters of an ISO date that name a period. */
const PERIOD_LENGTH = { day: 10, month: 7, year: 4, whole: 0 };

/** The steps of each calendar period that a horizon touches. One without dates lies in a single period. */
export function periodsOf(horizon: Horizon, period: PeakCharge["period"]): number[][] {
  const dates = datesOf(horizon);
  return runsOf(range(horizon.steps), (step) => periodOf(dates[step], period));
}

/** Some steps in a row, by a meter's intervals. These follow the clock, so the hour which autumn repeats comes twice. */
export function intervalsOf(horizon: Horizon, steps: readonly number[], minutes: number): number[][] {
  const walls = wallTimes(horizon);
  return runsOf(steps, (step) => step * horizon.stepMinutes - ((walls[step] / MINUTE_MS) % minutes));
}

/** The same text for all days of one billing period. */
export function periodOf(day: string, period: PeakCharge["period"]): string {
  return day.slice(0, PERIOD_LENGTH[period]);
}

/** What the window that meters most comes to. Steps beyond the last reading read nothing. */
export function metered({ meter, windows }: Bill, readings: readonly Readings[]): number {
  return Math.max(...windows.map(({ steps, weight }) => weight * total(steps.map((at) => readings[at]?.[meter] ?? 0))));
}

export function amountDue({ tiers }: Pick<Bill, "tiers">, amount: number): number {
  return Math.max(...tiers.map((tier) => tier.price * amount + tier.offset));
}

export function dueOn(bills: readonly Bill[], readings: readonly Readings[]): number {
  return total(bills.map((bill) => amountDue(bill, metered(bill, readings))));
}

/** The tier that prices the last unit, counted from 1. */
export function tierReached(bill: Pick<Bill, "tiers">, amount: number): number {
  const due = amountDue(bill, amount);
  return 1 + bill.tiers.findIndex((tier) => tier.price * amount + tier.offset >= due - 1e-7);
}

/** One line for each window and tier. The bill is the largest of them. */
export function linesOf({ meter, windows, tiers }: Bill, steps: number): BillLine[] {
  return tiers.flatMap(({ price, offset }) =>
    (price === 0 ? windows.slice(0, 1) : windows).map((window) => {
      const line = { ...addLines([], [], steps), offset };
      for (const step of window.steps) line.rates[meter][step] = price * window.weight;
      return line;
    }),
  );
}

export function addLines(lines: readonly BillLine[], weights: readonly number[], steps: number): BillLine {
  const sum = { rates: { emissionsKg: filled(steps, 0), purchaseKw: filled(steps, 0) }, offset: 0 };
  lines.forEach(({ rates, offset }, index) => {
    sum.offset += weights[index] * offset;
    for (const meter of METERS) {
      for (let step = 0; step < steps; step++) sum.rates[meter][step] += weights[index] * rates[meter][step];
    }
  });
  return sum;
}

/** The weighted mean of some lines; the first where no weight is positive. */
export function blendLines(lines: readonly BillLine[], weights: readonly number[]): BillLine {
  const shares = lines.map((_, index) => Math.max(0, weights[index] ?? 0));
  const whole = total(shares);
  if (!(whole > 0)) return lines[0];
  return addLines(
    lines,
    shares.map((share) => share / whole),
    lines[0].rates.emissionsKg.length,
  );
}

/** Splits steps wherever their key changes. */
export function runsOf(steps: readonly number[], keyOf: (step: number) => unknown): number[][] {
  const keys = steps.map(keyOf);
  const runs: number[][] = [];
  steps.forEach((step, index) => {
    if (index === 0 || keys[index] !== keys[index - 1]) runs.push([]);
    runs[runs.length - 1].push(step);
  });
  return runs;
}
