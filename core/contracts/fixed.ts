/** Fixed and minimum charges. Both accrue with time, so that a part of a period has its share. */

import { total } from "../numbers.ts";
import { datesOf, periodsBy, wallEdges } from "../series/periods.ts";
import type { Plant } from "../site/plant.ts";
import type { StandingCharge } from "../site/problem.ts";
import type { Readings } from "./bill.ts";
import { periodOf, periodsOf } from "./bill.ts";
import type { Contract } from "./contract.ts";
import { dueUnder } from "./contract.ts";

export function fixedContract({ market }: Plant, { name = "Fixed charge", amount, period }: StandingCharge): Contract {
  const walls = wallEdges(market.horizon);
  return {
    part: "fixed",
    bills: [],
    lines({ length }) {
      const quantity = periodsBy(walls[length], period) - periodsBy(walls[0], period);
      return [{ name, quantity, unit: period, amount: amount * quantity }];
    },
  };
}

/**
 * What `others` fall short of a least bill. It is paid back within the period, if they catch up. No invoice is for less
 * than a month, so an amount for each day is held against the month's bill.
 */
export function minimumContract(plant: Plant, charge: StandingCharge, others: readonly Contract[]): Contract {
  const { name = "Minimum charge", amount, period } = charge;
  const { horizon } = plant.market;
  const settled = period === "day" ? "month" : period;
  const [walls, dates, periods] = [wallEdges(horizon), datesOf(horizon), periodsOf(horizon, settled)];
  const register = `above minimum ${period}`;
  const known = plant.microgrid.registers?.[register] ?? {};

  /** By how much the others stand above the minimum, before and after each period's readings. */
  const marginsOf = (readings: readonly Readings[]) =>
    periods.flatMap(([first, ...rest]) => {
      if (first >= readings.length) return [];
      const [key, end] = [periodOf(dates[first], settled), Math.min(readings.length, first + rest.length + 1)];
      const marginBy = (steps: number): number =>
        total(others.map((one) => dueUnder(one, readings.slice(0, steps), {}))) -
        amount * periodsBy(walls[steps], period);
      const before = known[key] ?? 0;
      return { key, before, after: before + marginBy(end) - marginBy(first) };
    });

  return {
    part: "fixed",
    bills: [],
    lines: (readings) =>
      marginsOf(readings).map(({ before, after }) => ({
        name,
        amount: Math.min(0, before) - Math.min(0, after),
        ...(period === "year" && { isYearly: true }),
      })),
    carried(readings) {
      const last = marginsOf(readings).at(-1);
      return { registers: { [register]: last ? { [last.key]: last.after } : known } };
    },
  };
}
