import { counted, fileError, located, option, quoted } from "../messages.ts";
import type { TimedSeries } from "../series.ts";
import type { FileOptions } from "../spec.ts";
import { columnIndex } from "./names.ts";
import { statedUnit } from "./stated-unit.ts";
import { skippedTimeError, type Timeline } from "./timeline.ts";
import { readValues } from "./values.ts";

const METERED = /wh\b|[mg]j\b|energ|meter|reading|total|cumul|regist|zähler/i;
/** No load rises this often without one fall. */
const RUNNING_TOTAL_RISES = 120;

/** One column of a table, in its own step and unit. */
export function readColumn(timeline: Timeline, wanted: string, options: FileOptions): TimedSeries {
  const { table, zone, stepMinutes, starts, ends, firstRows } = timeline;
  const index = columnIndex(table, wanted);
  const column = table.names[index];
  if (timeline.timeColumns.includes(index)) {
    throw fileError(table.file, table.line, `${quoted(column)} holds the time. Name a column of values.`);
  }
  const read = readValues(table, index, timeline.timeColumns, options.decimal);
  // Exports pad the skipped hour with an empty row or a zero. A real value there shows that the zone is wrong.
  const misplaced = timeline.skipped.find(({ row }) => Math.abs(read.values[row]) > 0);
  if (misplaced) throw skippedTimeError(timeline, misplaced);
  const notes = [...timeline.notes, ...read.notes];
  const say = (line: number, text: string) => notes.push(located(table.file, line, text));
  const zero = timeline.skipped.find(({ row }) => read.values[row] === 0);
  if (zero) {
    const text = `${zero.time} does not exist in ${zone.name}, so its zero is left out.`;
    say(table.lines[zero.row], `${text} If the file keeps another time, set ${option("timezone")}.`);
  }

  const values = starts.map((_, entry) => read.values[firstRows[entry]]);
  const lines = firstRows.map((row) => table.lines[row]);
  const conflicts = new Map<number, string>();
  let conflictLine = 0;
  for (const { row, entry } of timeline.repeats) {
    if (Number.isNaN(values[entry])) values[entry] = read.values[row];
    else if (Math.abs(read.values[row] - values[entry]) > 0) {
      conflicts.set(entry, `line ${table.lines[row]}`);
      conflictLine ||= table.lines[row];
    }
  }
  const conflicting = `${quoted(column)} has different values under ${counted(conflicts.size, "repeated stamp")}`;
  if (conflicts.size * 2 > starts.length) {
    const advice = `Name all of the time's columns with ${option("timeColumn")}, or choose rows with ${option("where")}.`;
    throw fileError(table.file, conflictLine, `${conflicting}, so its times are ambiguous. ${advice}`);
  }
  if (conflicts.size > 0) say(conflictLine, `${conflicting}.`);

  const { unit, isDoubtful } = read.unit ? { unit: read.unit, isDoubtful: false } : statedUnit(table, index);
  if (unit !== null && isDoubtful) {
    say(table.line, `The unit of ${quoted(column)} is taken to be ${quoted(unit)}, unless ${option("unit")} is set.`);
  }
  if (METERED.test(`${column} ${unit}`) && isRunningTotal(values)) {
    const advice = "If it is a meter's running total, use a column of the differences between its readings.";
    say(table.line, `${quoted(column)} rises and never falls. ${advice}`);
  }
  const shiftDays = options.shiftDays ?? 0;
  return {
    file: table.file,
    column,
    unit,
    zone,
    shiftDays,
    stepMinutes,
    starts,
    ends,
    values,
    lines,
    conflicts,
    notes,
    warnings: [],
  };
}

function isRunningTotal(values: Float64Array): boolean {
  let rises = 0;
  let last = Number.NaN;
  for (const value of values) {
    if (value < last) return false;
    if (value > last) rises++;
    if (!Number.isNaN(value)) last = value;
  }
  return rises >= RUNNING_TOTAL_RISES;
}
