import { InputError } from "../../errors.ts";
import { clamp } from "../../numbers.ts";
import { dayAt } from "../../series/horizon.ts";
import type { SeriesHistory } from "../../series/record.ts";
import { MINUTE_MS, Zone } from "../../series/zone.ts";
import { type Bounds, SHARE } from "../maths/levels.ts";
import { countBelow, quantile, sortedFinite } from "../maths/statistics.ts";
import {
  bridgeGaps,
  byClockHour,
  type Calendar,
  calendarOf,
  type Day,
  onDay,
  resample,
  type Steps,
} from "./calendar.ts";

/** Fewer days of measured power than this are refused. */
const LEAST_DAYS = 7;
/** Older steps say little of today's turbines and forecasts, and would only lengthen training. */
const MOST_DAYS = 4 * 365;

/** The history as it was known at the cut-off: the steps that had ended. Later stages see nothing else. */
export function historyBefore(history: SeriesHistory, cutoffMs: number): SeriesHistory {
  let end = countBelow(history.startsMs, cutoffMs - history.stepMinutes * MINUTE_MS + 1);
  while (end > 0 && !Number.isFinite(history.power[end - 1])) end--;
  const first = end > 0 ? countBelow(history.startsMs, history.startsMs[end - 1] - MOST_DAYS * 1440 * MINUTE_MS) : 0;
  const cut = (values: ArrayLike<number>) => new Float64Array(values).slice(first, end);
  const power = cut(history.power);
  const days = (power.filter(Number.isFinite).length * history.stepMinutes) / 1440;
  if (days < LEAST_DAYS) {
    const before = dayAt(cutoffMs, history.timezone);
    throw new InputError(
      `${history.source}  too little history: ${Math.floor(days * 10) / 10} days of measured power before ${before}, ` +
        `and learning needs ${LEAST_DAYS}. Add history, or give the ${history.kind ?? "wind"}'s forecast, lower and upper.`,
    );
  }
  const columns = history.columns.map((column) => ({ ...column, values: cut(column.values) }));
  return { ...history, startsMs: cut(history.startsMs), power, columns };
}

/** A history's days, with its power in each hour. */
export interface HourlyPower {
  calendar: Calendar;
  power: Float64Array;
}

export function hourlyPower(history: SeriesHistory): HourlyPower {
  const calendar = calendarOf(history.startsMs, new Zone(history.timezone), history.kind);
  return { calendar, power: powerOn(history, calendar) };
}

/** Measured power on the given steps; a share of capacity stays within 0 and 1. */
export function powerOn(history: SeriesHistory, steps: Steps): Float64Array {
  const power = resample(history.power, history, steps);
  return history.kind === "load" ? power : power.map((share) => clamp(share, 0, 1));
}

/** What a series cannot leave. A load that has never been negative is taken to stay so. */
export function boundsOf({ kind, isSigned }: Pick<SeriesHistory, "kind"> & { isSigned?: boolean }): Bounds {
  return kind === "load" ? { least: isSigned ? -Infinity : 0, most: Infinity } : SHARE;
}

/** A finite range that holds the series: from 0 to capacity, or a little more than a load has been seen to take. */
export function spanOf({ kind, power }: SeriesHistory): Bounds {
  if (kind !== "load") return SHARE;
  const sorted = sortedFinite(power);
  return { least: 1.25 * Math.min(quantile(sorted, 0), 0), most: 1.25 * Math.max(quantile(sorted, 1), 1e-6) };
}

/** A day's power by clock hour, with short gaps bridged; undefined where over a quarter is missing. */
export function powerProfile(power: Float64Array, day: Day): number[] | undefined {
  const values = onDay(power, day).slice();
  return bridgeGaps(values, 0.75) ? byClockHour(values, { ...day, first: 0 }) : undefined;
}

/** Whether 98 % of the readings lie within a thousandth of capacity of each other. */
export function isFlat(history: SeriesHistory): boolean {
  if (history.kind === "load") return false;
  const sorted = sortedFinite(history.power);
  return clamp(quantile(sorted, 0.99), 0, 1) - clamp(quantile(sorted, 0.01), 0, 1) < 0.001;
}

/** What is odd about the measured power. */
export function powerWarnings(history: SeriesHistory): string[] {
  const sorted = sortedFinite(history.power);
  const warnings: string[] = [];
  const highest = quantile(sorted, 1);
  if ((history.kind ?? "wind") === "wind" && highest > 0 && highest < 0.1) {
    warnings.push(
      `The measured power in ${history.source} reaches ${(100 * highest).toPrecision(3)} % of capacity: ` +
        "check its unit and capacityKw.",
    );
  }
  return warnings;
}

/** Without weather, a standstill cannot be told from a calm, but a week of it is worth a word. */
export function standstillWarning({ kind, power, stepMinutes }: SeriesHistory): string[] {
  const lastWeek = sortedFinite(new Float64Array(power).slice(-Math.ceil((7 * 1440) / stepMinutes)));
  if (kind === "load" || quantile(lastWeek, 1) > 0) return [];
  return ["The history's last 7 days show no power. If that was an outage, declare it under history.exclude."];
}
