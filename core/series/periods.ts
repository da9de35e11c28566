/** Billing periods as numbers, so that a part of one has its share. */

import type { Horizon } from "./horizon.ts";
import { wallTimes } from "./horizon.ts";
import { DAY_MS, MINUTE_MS } from "./zone.ts";

export type BillingPeriod = "day" | "month" | "year";

/** The periods that have passed by a wall time. Each month is a twelfth of its year. */
export function periodsBy(wall: number, period: BillingPeriod): number {
  if (period === "day") return wall / DAY_MS;
  const date = new Date(wall);
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth()];
  const [from, to] = [Date.UTC(year, month), Date.UTC(year, month + 1)];
  const months = 12 * (year - 1970) + month + (wall - from) / (to - from);
  return period === "month" ? months : months / 12;
}

/** The wall time at which each step begins, and last that at which the horizon ends. */
export function wallEdges(horizon: Horizon): number[] {
  const walls = wallTimes(horizon);
  return [...walls, walls[walls.length - 1] + horizon.stepMinutes * MINUTE_MS];
}

/** The local day of each step, such as 2026-03-04. A horizon without dates has none. */
export function datesOf(horizon: Horizon): string[] {
  let [day, date] = [Number.NaN, ""];
  return wallTimes(horizon).map((wall) => {
    if (horizon.times && day !== Math.floor(wall / DAY_MS)) {
      day = Math.floor(wall / DAY_MS);
      date = new Date(wall).toISOString().slice(0, 10);
    }
    return date;
  });
}

/** A month such as 2026-03, so many later. */
export function addMonths(month: string, count: number): string {
  const [year, own] = month.split("-").map(Number);
  return new Date(Date.UTC(year, own - 1 + count)).toISOString().slice(0, 7);
}
