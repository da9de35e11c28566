/** What a site has used up of its plan's promise. */

import type { Readings } from "../contracts/bill.ts";
import { unmodelled } from "../contracts/index.ts";
import { total } from "../numbers.ts";
import type { Moment, SitePolicy } from "../policies/offers.ts";
import type { Row } from "../policies/policy.ts";
import { placeInTable } from "../policies/table.ts";
import { billSteps, readingsOf } from "../simulate/ledger.ts";
import type { Numbers } from "../site/devices/device.ts";

/** Since the plan's first step. */
export interface Spent {
  /** All but the charges that follow from the readings, such as for carbon and the peak. */
  cost: number;
  /** Of the set's `budgetHours`. Null once the day has left the set. */
  hours: number | null;
  /** One for each step. */
  readings: Readings[];
}

export const NOTHING_SPENT: Spent = { cost: 0, hours: 0, readings: [] };

const TOLERANCE_HOURS = 1e-6;

export function billRow({ plant, firm }: SitePolicy, step: number, row: Row): { cost: number; readings: Readings } {
  const ran: Record<string, number[]> = {};
  for (const name in row) ran[name] = [row[name]];
  const { items } = billSteps(plant, firm, ran, step);
  return { cost: total(Object.values(items)), readings: readingsOf(plant, firm, ran, step)[0] };
}

export function spend(before: Spent, { site, step, measured }: Omit<Moment, "state">, row: Row): Spent {
  const { series, stepHours, budgetSteps } = site.plant;
  const cameKw = series.map(({ id, outlook }) => measured(id) ?? outlook.forecast[step]);
  const { weights, isWithin } = placeInTable(site.plant, step, cameKw);
  const hours = (before.hours ?? Infinity) + (1 - weights[0]) * stepHours;
  const { cost, readings } = billRow(site, step, row);
  return {
    cost: before.cost + cost,
    hours: isWithin && hours <= budgetSteps * stepHours + TOLERANCE_HOURS ? hours : null,
    readings: [...before.readings, readings],
  };
}

export function leftSteps({ plant }: SitePolicy, { hours }: Spent): number {
  return Math.max(0, plant.budgetSteps - (hours ?? 0) / plant.stepHours);
}

/** The guard counts charges as the model does. This is the rest of a day's bill, such as fixed charges and tiers. */
export function unguarded({ plant, firm }: SitePolicy, ran: Numbers): number {
  return unmodelled(plant, readingsOf(plant, firm, ran));
}
