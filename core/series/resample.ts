import { InputError } from "../errors.ts";
import { heldOn } from "./fill.ts";
import type { Horizon } from "./horizon.ts";
import { fileError, option, quoted } from "./messages.ts";
import { atEntry, type TimedSeries } from "./series.ts";
import { DAY_MS, formatWall, MINUTE_MS, Zone } from "./zone.ts";

/** Equal steps in UTC. */
export interface Grid {
  startMs: number;
  stepMinutes: number;
  steps: number;
}

/** One value per step of the planned day. A gap, or a stamp with two different values, is an error. */
export function layOnHorizon(read: TimedSeries, horizon: Horizon): number[] {
  const series = heldOn(read);
  if (!horizon.times) throw fileError(series.file, null, "A series from a file needs a day to plan. Give --day.");
  const stepMs = horizon.stepMinutes * MINUTE_MS;
  return horizon.times.map((time) => {
    const from = inFile(series, Date.parse(time));
    let reached = from;
    for (let entry = entryAfter(series, from); reached < from + stepMs; entry++) {
      const isCovered = series.starts[entry] <= reached && !Number.isNaN(series.values[entry]);
      if (!isCovered) throw gapError(series, entry, reached, horizon);
      if (series.conflicts.has(entry)) throw conflictError(series, entry, horizon);
      reached = series.ends[entry];
    }
    return meanOver(series, from, stepMs);
  });
}

/** One value per step of `grid`, and NaN where the file covers less than half of a step. */
export function layOnGrid(series: TimedSeries, { startMs, stepMinutes, steps }: Grid): Float64Array {
  const stepMs = stepMinutes * MINUTE_MS;
  const values = new Float64Array(steps);
  for (let step = 0; step < steps; step++) {
    values[step] = meanOver(series, inFile(series, startMs + step * stepMs), stepMs);
  }
  return values;
}

/** The instants at which a series starts and ends, after `shiftDays`. */
export function spanOf(series: TimedSeries): { startMs: number; endMs: number } {
  return {
    startMs: moved(series, series.starts[0], series.shiftDays),
    endMs: moved(series, series.ends[series.ends.length - 1], series.shiftDays),
  };
}

/** The entries that a laid day rests on, both included, and when the day ends among the series' own times. */
export function entriesOn(series: TimedSeries, { times, stepMinutes }: Horizon) {
  const [startMs, lastMs] = [times?.[0], times?.at(-1)].map((time) => inFile(series, Date.parse(time ?? "")));
  const endMs = lastMs + stepMinutes * MINUTE_MS;
  const [first, last] = [startMs, endMs - 1].map((ms) => Math.min(entryAfter(series, ms), series.values.length - 1));
  return { first, last, endMs };
}

/** The same reading of the file's clock, `days` later: a profile's 08:00 stays 08:00 across a clock change. */
function moved({ zone }: TimedSeries, instant: number, days: number): number {
  return days === 0 ? instant : zone.instant(zone.wall(instant) + days * DAY_MS);
}

/** Where an instant lies among the series' own times. In a typical year with no 29 February, the 28th serves. */
function inFile(series: TimedSeries, instant: number): number {
  const { zone, shiftDays, profileYear } = series;
  if (profileYear === undefined) return moved(series, instant, -shiftDays);
  const wall = new Date(zone.wall(instant) - shiftDays * DAY_MS);
  const month = wall.getUTCMonth();
  wall.setUTCFullYear(profileYear);
  return wall.getTime() - (wall.getUTCMonth() === month ? 0 : DAY_MS);
}

/** The mean weighted by time, which averages finer data and holds coarser data. */
function meanOver(series: TimedSeries, from: number, lengthMs: number): number {
  const { starts, ends, values } = series;
  let mean = 0;
  let coveredMs = 0;
  for (let entry = entryAfter(series, from); entry < starts.length && starts[entry] < from + lengthMs; entry++) {
    if (Number.isNaN(values[entry])) continue;
    const overlapMs = Math.min(ends[entry], from + lengthMs) - Math.max(starts[entry], from);
    coveredMs += overlapMs;
    // A running mean returns equal values exactly, where a sum divided by the time would not.
    mean += (values[entry] - mean) * (overlapMs / coveredMs);
  }
  return coveredMs * 2 >= lengthMs ? mean : Number.NaN;
}

/** The first entry that ends after `instant`. */
function entryAfter({ ends }: TimedSeries, instant: number): number {
  let low = 0;
  let high = ends.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ends[middle] > instant) high = middle;
    else low = middle + 1;
  }
  return low;
}

function gapError(series: TimedSeries, entry: number, instant: number, horizon: Horizon): InputError {
  const { starts, ends, values, lines, unread } = series;
  const before = values.findLastIndex((value, index) => ends[index] <= instant && !Number.isNaN(value));
  const after = values.findIndex((value, index) => index >= entry && !Number.isNaN(value));
  const at = (time: number) => localTime(series, time, horizon);
  let where = "";
  if (before >= 0 && after >= 0) where = ` from ${at(ends[before])} to ${at(starts[after])}`;
  else if (before >= 0) where = ` from ${at(ends[before]).replace(" 00:00", "")} on`;
  else if (after >= 0) where = ` before ${at(starts[after]).replace(" 00:00", "")}`;
  const shift = series.shiftDays === 0 ? "" : ` (with \`shiftDays: ${series.shiftDays}\`)`;
  const text = `${quoted(series.column)} has no values${where}${shift}, so ${horizon.day} cannot be planned.`;
  const cause = unread?.get(starts[entry]) ?? unread?.get(ends[before] ?? Number.NEGATIVE_INFINITY);
  // A file that misses the day by far is the wrong one, or out of date, and no option mends that.
  const isNear = (before >= 0 && after >= 0) || Math.abs((ends[before] ?? starts[after]) - instant) < nearMs(series);
  const advice = cause ?? (isNear ? fillAdvice(series) : undefined);
  return new InputError(atEntry(series, Math.min(before + 1, lines.length - 1), advice ? `${text} ${advice}` : text));
}

function nearMs({ stepMinutes }: TimedSeries): number {
  return stepMinutes * MINUTE_MS >= DAY_MS ? 5 * DAY_MS : DAY_MS;
}

function fillAdvice({ filled }: TimedSeries): string {
  if (filled) return `Only gaps of up to ${filled.hours} hours are filled: see ${option("fillHours")}.`;
  return (
    `If the file has rows only on change or on trading days, set ${option("fill")} to hold; ` +
    "if only in daylight, to zero."
  );
}

function conflictError(series: TimedSeries, entry: number, horizon: Horizon): InputError {
  const text =
    `${quoted(series.column)} has two different values for ${localTime(series, series.starts[entry], horizon)} ` +
    `(the stamp is repeated on ${series.conflicts.get(entry)}), so ${horizon.day} cannot be planned. ` +
    "Remove one, or set `timezone` if the clocks went back then.";
  return new InputError(atEntry(series, entry, text));
}

/** One of the series' own times, as the plan's clock shows it. */
export function localTime(series: TimedSeries, instant: number, horizon: Horizon): string {
  if (series.profileYear !== undefined) return formatWall(instant).slice("2001-".length);
  return formatWall(new Zone(horizon.timezone).wall(moved(series, instant, series.shiftDays)));
}
