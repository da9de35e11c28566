import { counted, fileError, located, option, quoted } from "./messages.ts";
import { columnIndex, folded } from "./names.ts";
import type { TimedSeries } from "./series.ts";
import type { FileOptions } from "./spec.ts";
import type { Table } from "./table.ts";
import { skippedTimeError, type Timeline } from "./timeline.ts";
import { isUnit, unitInHeader } from "./units.ts";
import { readValues } from "./values.ts";

const UNIT_KEY = /^(?:#\s*)?(?:units?|uom|einheit|unité|unidad)\b/i;

/** One column of a table, in its own step and unit. */
export function readColumn(timeline: Timeline, wanted: string, options: FileOptions): TimedSeries {
  const { table, zone, stepMinutes, starts, ends, firstRows } = timeline;
  const index = columnIndex(table, wanted);
  const column = table.names[index];
  if (timeline.timeColumns.includes(index)) {
    throw fileError(table.file, table.line, `${quoted(column)} holds the time. Name a column of values.`);
  }
  const read = readValues(table, index, options.decimal);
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
  const conflicts = new Map<number, number>();
  for (const { row, entry } of timeline.repeats) {
    if (Number.isNaN(values[entry])) values[entry] = read.values[row];
    else if (Math.abs(read.values[row] - values[entry]) > 0) conflicts.set(entry, table.lines[row]);
  }
  const [conflictLine] = conflicts.values();
  const conflicting = `${quoted(column)} has different values under ${counted(conflicts.size, "repeated stamp")}`;
  if (conflicts.size * 2 > starts.length) {
    const advice = `Name all of the time's columns with ${option("timeColumn")}, or choose rows with ${option("where")}.`;
    throw fileError(table.file, conflictLine, `${conflicting}, so its times are ambiguous. ${advice}`);
  }
  if (conflicts.size > 0) say(conflictLine, `${conflicting}.`);

  const unit = read.unit ?? statedUnit(table, index);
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
  };
}

/** The unit in the column's name, in a row below it, in a column of units, or in the rows above the header. */
function statedUnit({ names, subheaders, preamble, rows }: Table, index: number): string | null {
  const inName = unitInHeader(names[index]);
  const unitColumn = names.findIndex((name) => /^(?:unit|uom|einheit)$/.test(folded(name)));
  const inRows = new Set(unitColumn < 0 ? [] : rows.map((row) => String(row[unitColumn] ?? "")));
  const keyed = preamble.map((row) => row.join(" ").trim()).filter((line) => UNIT_KEY.test(line));
  const mentions = [
    inName ?? "",
    ...subheaders.map((row) => String(row[index] ?? "").replace(/^[[(](.*)[\])]$/, "$1")),
    ...(inRows.size === 1 ? inRows : []),
    ...keyed.map((line) => line.replace(UNIT_KEY, "").replace(/^[\s:=]+/, "")),
    String(preamble.at(-1)?.[index] ?? ""),
  ];
  return mentions.find(isUnit) ?? inName;
}
