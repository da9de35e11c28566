import { InputError } from "../errors.ts";
import { range } from "../numbers.ts";
import { DAY_MS, formatInstant, formatWall, MINUTE_MS, Zone } from "./zone.ts";

/** The steps of one plan. Every series in a problem has `steps` values. */
export interface Horizon {
  /** The delivery day in `timezone`; null for a case without dates. */
  day: string | null;
  timezone: string;
  stepMinutes: number;
  steps: number;
  /** Step starts as UTC instants, such as 2013-06-01T00:00:00Z; null for a case without dates. */
  times: string[] | null;
}

/** The steps from one local midnight to the next: 23 or 25 hours of them when the clocks change. */
export function dayHorizon(day: string, timezone: string, stepMinutes: number): Horizon {
  const start = dayStartMs(day, timezone);
  const minutes = (dayStartMs(addDays(day, 1), timezone) - start) / MINUTE_MS;
  const steps = minutes / stepMinutes;
  if (steps === 0) throw new InputError(`${timezone} skipped ${day}, so that day cannot be planned.`);
  if (!Number.isInteger(steps)) {
    throw new InputError(
      `${day} lasts ${minutes / 60} hours in ${timezone}, which is not a whole number of ${stepMinutes}-minute steps. ` +
        "Use a shorter `stepMinutes`.",
    );
  }
  const times = range(steps).map((step) => formatInstant(start + step * stepMinutes * MINUTE_MS));
  return { day, timezone, stepMinutes, steps, times };
}

/** The horizon of a case without dates. */
export function undatedHorizon(steps: number, timezone: string, stepMinutes: number): Horizon {
  return { day: null, timezone, stepMinutes, steps, times: null };
}

/** Every contract and rate of a plan asks for the same. */
const knownWalls = new WeakMap<string[], { timezone: string; walls: readonly number[] }>();

/** Each step's start by the local clock, in milliseconds. A horizon without dates starts at a midnight, 0. */
export function wallTimes({ times, timezone, steps, stepMinutes }: Horizon): readonly number[] {
  if (!times) return range(steps).map((step) => step * stepMinutes * MINUTE_MS);
  const known = knownWalls.get(times);
  if (known?.timezone === timezone) return known.walls;
  const zone = new Zone(timezone);
  const walls = times.map((time) => zone.wall(Date.parse(time)));
  knownWalls.set(times, { timezone, walls });
  return walls;
}

/** The minute of the local day at which each step starts. */
export function clockMinutes(horizon: Horizon): number[] {
  return wallTimes(horizon).map((wall) => (((wall % DAY_MS) + DAY_MS) % DAY_MS) / MINUTE_MS);
}

/** The steps that end at a local midnight. Without dates, the last step. */
export function dayEndsOf(horizon: Horizon): number[] {
  if (!horizon.times) return [horizon.steps - 1];
  const walls = wallTimes(horizon);
  const dayAfter = (step: number): number =>
    Math.floor((walls[step + 1] ?? walls[step] + horizon.stepMinutes * MINUTE_MS) / DAY_MS);
  return range(horizon.steps).filter((step) => dayAfter(step) > Math.floor(walls[step] / DAY_MS));
}

/** The local clock hour, 0 to 23, in which each step starts. */
export function clockHours(horizon: Horizon): number[] {
  return clockMinutes(horizon).map((minute) => Math.floor(minute / 60));
}

/** The instant at which `day` starts in `timezone`. */
export function dayStartMs(day: string, timezone: string): number {
  return new Zone(timezone).instant(midnight(day));
}

/** The day in `timezone` on which `instantMs` falls. */
export function dayAt(instantMs: number, timezone: string): string {
  return formatWall(new Zone(timezone).wall(instantMs)).slice(0, 10);
}

export function addDays(day: string, days: number): string {
  return formatWall(midnight(day) + days * DAY_MS).slice(0, 10);
}

/** Every day from `first` to `last`, both included. */
export function daysFromTo(first: string, last: string): string[] {
  const count = (midnight(last) - midnight(first)) / DAY_MS + 1;
  return range(Math.max(0, count)).map((index) => addDays(first, index));
}

function midnight(day: string): number {
  const wall = /^\d{4}-\d\d-\d\d$/.test(day) ? Date.parse(day) : Number.NaN;
  if (Number.isNaN(wall) || !formatWall(wall).startsWith(day)) {
    throw new InputError(`"${day}" is not a day. Write it as YYYY-MM-DD, such as 2025-03-30.`);
  }
  return wall;
}
