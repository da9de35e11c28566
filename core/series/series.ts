import { InputError } from "../errors.ts";
import { counted, located, quoted } from "./messages.ts";
import { formatInstant, type Zone } from "./zone.ts";

/** One column of a file. Entry `i` holds from `starts[i]` to `ends[i]`; entries ascend and never overlap. */
export interface TimedSeries {
  /** The file's name; for several files, the pattern or list that names them. */
  file: string;
  /** The file that each entry came from, if there are several. */
  files?: readonly string[];
  /** The column's name as the file spells it. */
  column: string;
  /** The unit of `values`, if one is known. */
  unit: string | null;
  /** After conversion, the unit that the file or the user stated. */
  statedUnit?: string | null;
  /** Units in the titles above a column that states none. They may be about other columns. */
  titleUnits?: readonly string[];
  /** The currency of a price, as the file writes it. */
  currency?: string;
  /** After conversion, what a 0 in the file has become. */
  zeroAs?: number;
  /** The zone of the file's clock. */
  zone: Zone;
  /** Calendar days to add to the times when the series is laid on steps. */
  shiftDays: number;
  /** Set for a typical year, which serves every year. Its times are then wall times in this year. */
  profileYear?: number;
  /** Which end of its interval a meter's reading is for. Default: the start. */
  readAt?: "start" | "end";
  /** Whether the file gives its rows an end, and leaves the last one's open. */
  isOpenEnded?: boolean;
  /** The file's usual step. */
  stepMinutes: number;
  /** UTC instants in milliseconds. */
  starts: Float64Array;
  ends: Float64Array;
  /** NaN where the file has no value. */
  values: Float64Array;
  /** The line of the file that each entry came from. */
  lines: Int32Array;
  /** For an entry whose stamp comes again with another value, where it does, such as "line 26". */
  conflicts: ReadonlyMap<number, string>;
  /** Why there is no value from an instant on, where the file gives a reason. */
  unread?: ReadonlyMap<number, string>;
  /** Set once gaps of up to `hours` are filled. `held` is the last value, if it holds on past the last row. */
  filled?: { hours: number; held?: { fromMs: number; value: number } };
  /** What the user should know about how the file was read. Each starts with the file's name. */
  notes: string[];
  /** Likewise, but about values that may be wrong. These belong among a plan's warnings. */
  warnings: string[];
  doubts?: Doubt[];
}

/** A way of reading a file that may well be the wrong one. Nothing is planned on it until the user sets `option`. */
export interface Doubt {
  option: string;
  text: string;
}

export function doubted(series: TimedSeries, option: string, text: string): TimedSeries {
  return { ...series, doubts: [...(series.doubts ?? []), { option, text: located(series.file, null, text) }] };
}

/** The first doubt of each kind among the parts of a series, since one option settles it for all. */
export function doubtsAmong(parts: readonly TimedSeries[]): Doubt[] {
  const all = parts.flatMap(({ doubts = [] }) => doubts);
  return all.filter(({ option }, at) => all.findIndex((other) => other.option === option) === at);
}

/** The series, unless its reading is in doubt. */
export function believed(series: TimedSeries): TimedSeries {
  if (!series.doubts?.length) return series;
  throw new InputError(series.doubts.map(({ text }) => text).join("\n"));
}

/** `text`, after the file and the line that an entry came from. */
export function atEntry({ file, files, lines }: TimedSeries, entry: number, text: string): string {
  return located(files?.[entry] ?? file, lines[entry] ?? null, text);
}

/** The series with one more note. */
export function noted(series: TimedSeries, text: string): TimedSeries {
  return { ...series, notes: [...series.notes, located(series.file, null, text)] };
}

export function warned(series: TimedSeries, text: string): TimedSeries {
  return { ...series, warnings: [...series.warnings, located(series.file, null, text)] };
}

/** One line on what was read. */
export function summarise({ file, column, unit, zone, stepMinutes, starts, ends, values }: TimedSeries): string {
  const facts = [
    `${counted(values.length, "row")} at ${stepMinutes}-minute steps`,
    `${values.filter(Number.isNaN).length.toLocaleString("en-GB")} missing`,
    `from ${formatInstant(starts[0])} to ${formatInstant(ends[ends.length - 1])}`,
    `zone ${zone.name}`,
    unit === null ? "no unit stated" : `unit ${quoted(unit)}`,
  ];
  return located(file, null, `${quoted(column)}: ${facts.join(", ")}.`);
}
