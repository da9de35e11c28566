/** Meters that count up: for ever, or until they reset or roll over. */

import { fileError, option, quoted } from "./messages.ts";
import { doubted, noted, type TimedSeries } from "./series.ts";
import type { ValueOptions } from "./spec.ts";
import { PHYSICAL, parseUnit } from "./units.ts";
import { wordsOf } from "./words.ts";
import { HOUR_MS, MINUTE_MS } from "./zone.ts";

const COUNTER_NAME =
  /\b(?:total|cum|acc|today|daily|day|month|year|lifetime|index|reading|register|sum|[12] 8 \d)\b|cumul|accum|kumul|counter|zähler|zaehler|stand\b|ställning|lukema/;
/** A load rises or stays level for this long only by accident. */
const LONG_MS = 47 * HOUR_MS;

type Options = Pick<ValueOptions, "counter" | "fill">;

interface Shape {
  /** The entries with a reading, less those that drop out for a moment. */
  entries: number[];
  rises: number[];
  /** More than any one rise, spikes aside. */
  mostRise: number;
}

/** The energy of each interval, if the series is a counter; else the series, in doubt if it may be one. */
export function fromCounter(series: TimedSeries, { counter, fill }: Options): TimedSeries {
  const kind = series.unit === null ? null : (parseUnit(series.unit)?.kind ?? null);
  const name = quoted(series.column);
  const isPower = kind === null ? /power|leistung/i.test(series.column) : kind !== "energy";
  if (counter === false) return series;
  if (counter === undefined && isPower) return kind === null || kind === "power" ? asPower(series) : series;
  if (kind !== null && kind !== "energy") {
    const text = `${name} is in ${quoted(series.unit ?? "")}, but a ${option("counter")} counts energy.`;
    throw fileError(series.file, null, `${text} Set ${option("unit")} to one such as kWh.`);
  }
  if (!counter && !mostlyRises(series.values)) return series;
  const shape = shapeOf(series);
  const verdict = counter ? "sure" : judge(series, shape, kind === "energy");
  if (verdict === "no") return series;
  if (verdict === "likely") {
    const text = `${name} only rises, or resets, like a meter's running total.`;
    const advice = `Set ${option("counter")} to true if it is one`;
    // No meter rises by just the same in every step, while a load that is made up for a trial often does.
    const isRamp = kind === null && !shape.rises.some((rise) => differ(rise, shape.rises[0]));
    return isRamp
      ? noted(series, `${text} ${advice}.`)
      : doubted(series, "counter", `${text} ${advice}, and else to false.`);
  }
  const hasUnit = kind !== null || PHYSICAL.test(series.unit ?? "");
  const used = differences({ ...series, unit: hasUnit ? series.unit : "kWh" }, shape, fill);
  const text = `${name} is read as a running total${hasUnit ? "" : " in kWh"}: its rise is the energy of each interval.`;
  if (counter) return noted(used, text);
  const advice = `If that is wrong, set ${option("counter")} to false${hasUnit ? "" : `, or give its ${option("unit")}`}.`;
  return noted(used, `${text} ${advice}`);
}

/**
 * What `counter` is for each column of a sum. A register that seldom or never moves cannot show by itself that it is a
 * running total, but its neighbours can, or all of them together.
 */
export function countersAmong(columns: readonly TimedSeries[], given: boolean | undefined): (boolean | undefined)[] {
  if (given !== undefined) return columns.map(() => given);
  const isCounter = (series: TimedSeries) => fromCounter(series, {}).values !== series.values;
  const isStill = ({ values, unit }: TimedSeries) =>
    parseUnit(unit ?? "")?.kind !== "power" &&
    values.filter(Number.isFinite).every((value, at, all) => !(value < all[at - 1]));
  const [first, ...rest] = columns.filter(isStill);
  const summed = (value: number, entry: number) => rest.reduce((sum, { values }) => sum + values[entry], value);
  const hasCounter = columns.some(isCounter) || (first && isCounter({ ...first, values: first.values.map(summed) }));
  return columns.map((column) => (hasCounter && isStill(column) && !isCounter(column)) || undefined);
}

/** Exports mislabel counters as power. No real power rises erratically for two days and never falls back. */
function asPower(series: TimedSeries): TimedSeries {
  if (!mostlyRises(series.values)) return series;
  const shape = shapeOf(series);
  const isErratic = shape.rises.filter((rise, at) => differ(rise, shape.rises[at - 1])).length > shape.rises.length / 4;
  if (!isLasting(series, shape) || !isErratic || judge(series, shape, false) === "no") return series;
  const text = `${quoted(series.column)} only rises, or resets, like a meter's running total, but is read as power.`;
  return doubted(
    series,
    "counter",
    `${text} Set ${option("counter")} to false if that is right, and else to true, with a ${option("unit")} such as kWh.`,
  );
}

/** Spares ordinary series the closer look. */
function mostlyRises(values: Float64Array): boolean {
  let [rises, falls, last] = [0, 0, Number.NaN];
  for (const value of values) {
    if (value > last) rises++;
    else if (value < last) falls++;
    if (!Number.isNaN(value)) last = value;
  }
  return rises >= 6 && rises >= 4 * falls;
}

function shapeOf({ values }: TimedSeries): Shape {
  const all = [...values.keys()].filter((entry) => !Number.isNaN(values[entry]));
  const rises = all.map((entry, at) => values[entry] - values[all[at - 1]]).filter((rise) => rise > 0);
  const mostRise = 3 * (Float64Array.from(rises).sort()[Math.floor(0.8 * (rises.length - 1))] ?? 0);
  const entries: number[] = [];
  all.forEach((entry, at) => {
    // A logger that loses the meter writes 0 for a while, and then goes on from where it was.
    const level = values[entries[entries.length - 1]];
    const back = values[entry] === 0 ? all.slice(at, at + 200).find((later) => values[later] !== 0) : undefined;
    const isDropout = back !== undefined && values[back] >= level && level > 10 * mostRise;
    if (!isDropout) entries.push(entry);
  });
  return { entries, rises, mostRise };
}

/** A counter never falls, except to about zero. A steady ramp of a day or two may as well be a made-up load. */
function judge(series: TimedSeries, shape: Shape, isEnergy: boolean): "sure" | "likely" | "no" {
  const { values, column } = series;
  const { entries, rises, mostRise } = shape;
  const falls = entries.filter((entry, at) => values[entry] < values[entries[at - 1]]);
  const strays = falls.filter((entry) => values[entry] > mostRise || values[entry] < 0).length;
  const isNamed = COUNTER_NAME.test(wordsOf(column));
  const first = values[entries[0]];
  const isHigh = first > 150 * mostRise;
  if (strays > (isNamed || isHigh ? 1 : 0) + rises.length / 200 || first < 0) return "no";
  const [isLong, isUneven] = [isLasting(series, shape), rises.some((rise) => differ(rise, rises[0]))];
  const [isRaised, isFromZero] = [first > 15 * mostRise, first <= mostRise];
  if (isNamed && (isLong || isRaised || isFromZero)) return "sure";
  if (isEnergy ? isHigh || (isUneven && (isLong || isRaised)) : isHigh && (isUneven || isLong)) return "sure";
  const mayBeToday = isEnergy && (first === 0 || (isUneven && isFromZero));
  return (isLong && (isEnergy || falls.length === 0)) || isRaised || mayBeToday ? "likely" : "no";
}

function isLasting({ starts }: TimedSeries, { entries }: Shape): boolean {
  return starts[entries[entries.length - 1]] - starts[entries[0]] >= LONG_MS;
}

function differ(rise: number, other: number): boolean {
  return Math.abs(rise - other) > 0.01 * other;
}

function differences(series: TimedSeries, { entries, mostRise }: Shape, fill: Options["fill"]): TimedSeries {
  const { values, lines, files, readAt, stepMinutes } = series;
  const times = readAt === "end" ? series.ends : series.starts;
  const longestMs = fill === "hold" ? Number.POSITIVE_INFINITY : Math.max(HOUR_MS, 1.15 * stepMinutes * MINUTE_MS);
  const [from, to] = [entries.slice(0, -1), entries.slice(1)];
  if (to.length === 0)
    throw fileError(series.file, null, `${quoted(series.column)} needs two readings to be a counter.`);
  const unread = new Map([[times[to[to.length - 1]], "A running total tells nothing past its last reading."]]);
  unread.set(Number.NEGATIVE_INFINITY, "A running total tells nothing before its first reading.");
  const used = new Float64Array(to.length);
  const lengthOf = (at: number) => times[to[at]] - times[from[at]];
  to.forEach((entry, at) => {
    const [before, after] = [values[from[at]], values[entry]];
    const steps = Math.max(1, lengthOf(at) / (stepMinutes * MINUTE_MS));
    used[at] = riseOf(before, after, mostRise * steps);
    // A reset to exactly 0 hides what was used just before it, so the power until then goes on.
    if (after === 0 && before > 0) used[at] = (used[at - 1] * lengthOf(at)) / lengthOf(at - 1);
    if (Number.isNaN(used[at])) unread.set(times[from[at]], `The counter jumps from ${before} to ${after}.`);
    else if (lengthOf(at) > longestMs) used[at] = Number.NaN;
  });
  const rivals = to.map((entry, at) => series.conflicts.get(entry) ?? series.conflicts.get(from[at]));
  return {
    ...series,
    starts: Float64Array.from(from, (entry) => times[entry]),
    ends: Float64Array.from(to, (entry) => times[entry]),
    values: used,
    lines: Int32Array.from(to, (entry) => lines[entry]),
    files: files && to.map((entry) => files[entry]),
    conflicts: new Map(rivals.flatMap((rival, at) => (rival ? [[at, rival]] : []))),
    unread,
    // A reading is of an instant, whichever interval its row stands for.
    doubts: series.doubts?.filter(({ option }) => option !== "stamps"),
  };
}

/** NaN where a new meter has taken over, with a count of its own. */
function riseOf(before: number, after: number, mostRise: number): number {
  // Rounding takes away the noise of subtracting two large decimals.
  const rise = Number((after - before).toFixed(9));
  if (rise >= 0) return rise > 1000 * mostRise ? Number.NaN : rise;
  const toRollover = 10 ** Math.ceil(Math.log10(before)) - before;
  if (after > 3 * mostRise || after < 0) return Number.NaN;
  return before > 1000 * mostRise && toRollover <= mostRise ? toRollover + after : after;
}
