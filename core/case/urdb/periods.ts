/** The periods of a URDB structure, with the times at which each applies as a rate would give them. */

import { range } from "../../numbers.ts";
import { MONTHS } from "../../series/calendar.ts";
import { refusal, type Urdb } from "./record.ts";
import { type PricedTier, pricedTiers } from "./tiers.ts";

export interface Times {
  season?: string[];
  days?: string;
  hours?: string[];
  timezone?: string;
}

export interface UrdbPeriod {
  /** Such as `energyratestructure[2]`. */
  field: string;
  /** From 0. */
  place: number;
  tiers: PricedTier[];
  times: Times[];
}

export function seasonOf(months: readonly number[]): Pick<Times, "season"> {
  return months.length < 12 ? { season: months.map((month) => MONTHS[month].slice(0, 3)) } : {};
}

/** Those that some hour of the year uses. */
export function scheduledPeriods(
  file: string,
  urdb: Urdb,
  of: "energy" | "demand",
  warnings: string[],
  timezone?: string,
): UrdbPeriod[] {
  const structure = urdb[`${of}ratestructure`];
  if (!structure) return [];
  const schedules = (["weekday", "weekend"] as const).map((days) => {
    const field = `${of}${days}schedule` as const;
    const months = urdb[field] ?? (structure.length === 1 ? range(12).map(() => range(24).fill(0)) : undefined);
    if (!months) throw refusal(file, field, `is missing, but ${of}ratestructure has ${structure.length} periods.`);
    for (const [month, hours] of months.entries()) requireKnown(file, `${field}[${month}]`, hours, structure);
    return { days, months };
  });
  return structure.flatMap((tiers, place) => {
    const times = schedules.flatMap(({ days, months }) => {
      const spans = months.map((hours) => hourSpans(hours, place).join());
      return [...new Set(spans.filter(Boolean))].map((own) => ({
        ...seasonOf(range(12).filter((month) => spans[month] === own)),
        ...{ days, hours: own.split(","), ...(timezone && { timezone }) },
      }));
    });
    const field = `${of}ratestructure[${place}]`;
    return times.length > 0 ? { field, place, tiers: pricedTiers(file, field, tiers, warnings), times } : [];
  });
}

export function requireKnown(file: string, field: string, periods: readonly number[], structure: unknown[]): void {
  const at = periods.findIndex((period) => period >= structure.length);
  if (at < 0) return;
  const cause = `names period ${periods[at]}, but the rates have ${structure.length}, counted from 0.`;
  throw refusal(file, `${field}[${at}]`, cause);
}

function hourSpans(periods: readonly number[], period: number): string[] {
  const edges = range(25).filter((hour) => (periods[hour] === period) !== (periods[hour - 1] === period));
  return range(edges.length / 2).map((span) => `${edges[2 * span]}:00-${edges[2 * span + 1]}:00`);
}
