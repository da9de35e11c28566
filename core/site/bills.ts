import { filled, range, total } from "../numbers.ts";
import { wallTimes } from "../series/horizon.ts";
import { MINUTE_MS } from "../series/zone.ts";
import type { Carbon, PeakCharge, Site } from "./problem.ts";

export const METERS = ["emissionsKg", "purchaseKw"] as const;

export type Meter = (typeof METERS)[number];

/** What the meters read in one step: the emissions that are billed, and the net purchase from the grid. */
export type Readings<Value = number> = Record<Meter, Value>;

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
const PERIOD_LENGTH = { day: 10, month: 7, year: 4 };

/** A carbon bill for each day of the horizon, the first day's first; then a peak charge for each of its periods. */
export function billsOf({ market, microgrid }: Pick<Site, "market" | "microgrid">): Bill[] {
  const { horizon, carbon } = market;
  const { carbonAllowanceKg, emittedKg = 0, grid } = microgrid;
  const walls = wallTimes(horizon);
  const periods = (period: PeakCharge["period"]): number[][] =>
    runsOf(range(horizon.steps), (step) => horizon.times && periodOf(new Date(walls[step]).toISOString(), period));
  const bills = periods("day").map(
    (steps, day): Bill => ({
      name: "carbon",
      meter: "emissionsKg",
      windows: [{ steps, weight: 1 }],
      tiers: carbonTiers(carbon, carbonAllowanceKg - (day === 0 ? emittedKg : 0)),
    }),
  );
  if (!grid.peakCharge) return bills;
  const { price, period, soFarKw, averageMinutes = horizon.stepMinutes, when } = grid.peakCharge;
  const startsMs = horizon.times?.map(Date.parse) ?? walls;
  // By the clock's place in the interval, so that the hour which autumn repeats is metered twice.
  const intervalStart = (step: number): number => startsMs[step] - (walls[step] % (averageMinutes * MINUTE_MS));
  periods(period).forEach((own, index) => {
    const windows = runsOf(own, intervalStart)
      .filter((steps) => steps.some((step) => when?.[step] ?? 1))
      .map((steps) => ({ steps, weight: 1 / steps.length }));
    const tiers = [
      { price: 0, offset: 0 },
      { price, offset: index === 0 ? -price * soFarKw : 0 },
    ];
    if (windows.length > 0) bills.push({ name: "peak", meter: "purchaseKw", windows, tiers });
  });
  return bills;
}

/** The same text for all days of one billing period. */
export function periodOf(day: string, period: PeakCharge["period"]): string {
  return day.slice(0, PERIOD_LENGTH[period]);
}

/** The bill of Eq. 38 is convex, and so the largest of one line for each tier. */
export function carbonTiers(carbon: Carbon, allowanceKg: number): Tier[] {
  const { price, stepKg, stepGrowth, steps } = carbon;
  return range(price > 0 && stepGrowth > 0 ? steps : 1).map((tier) => {
    const marginal = price * (1 + tier * stepGrowth);
    return { price: marginal, offset: -marginal * allowanceKg - (price * stepGrowth * stepKg * tier * (tier + 1)) / 2 };
  });
}

/** What the window that meters most comes to. Steps beyond the last reading read nothing. */
export function metered({ meter, windows }: Bill, readings: readonly Readings[]): number {
  return Math.max(...windows.map(({ steps, weight }) => weight * total(steps.map((at) => readings[at]?.[meter] ?? 0))));
}

export function amountDue({ tiers }: Pick<Bill, "tiers">, amount: number): number {
  return Math.max(...tiers.map((tier) => tier.price * amount + tier.offset));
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

/** Each way of taking one line from every bill. All the bills together are the largest of these. */
export function jointLines(bills: readonly Bill[], steps: number): BillLine[] {
  return bills.reduce(
    (joint, bill) => linesOf(bill, steps).flatMap((line) => joint.map((rest) => addLines([rest, line], [1, 1], steps))),
    [addLines([], [], steps)],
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
function runsOf(steps: readonly number[], keyOf: (step: number) => unknown): number[][] {
  const keys = steps.map(keyOf);
  const runs: number[][] = [];
  steps.forEach((step, index) => {
    if (index === 0 || keys[index] !== keys[index - 1]) runs.push([]);
    runs[runs.length - 1].push(step);
  });
  return runs;
}
