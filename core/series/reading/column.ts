import { currencyCodes, currencyInName } from "../currency.ts";
import { counted, fileError, listed, located, option, quoted } from "../messages.ts";
import { doubted, noted, type TimedSeries } from "../series.ts";
import type { FileOptions } from "../spec.ts";
import { checkUnit, isUnit } from "../units.ts";
import { wordsOf } from "../words.ts";
import { HOUR_MS } from "../zone.ts";
import { columnIndex, isIdentifier, matchName } from "./names.ts";
import { inOneUnit, unitsInColumn, unitsInHeaders } from "./row-units.ts";
import { NotNumbers } from "./sheet.ts";
import { statedUnit, unitInName } from "./stated-unit.ts";
import type { Table } from "./table.ts";
import { NAMED } from "./time-columns.ts";
import { skippedTimeError, type Timeline } from "./timeline.ts";
import { isAmount, readValues, type Values } from "./values.ts";

/** One column of a table, in its own step and unit. With no name given, the table's only column of values. */
export function readColumn(timeline: Timeline, wanted: string | undefined, options: FileOptions): TimedSeries {
  const { table, zone, stepMinutes, starts, ends, firstRows, readAt, profileYear } = timeline;
  const index = wanted === undefined ? onlyColumn(timeline) : columnIndex(table, wanted);
  const column = table.names[index];
  if (timeline.timeColumns.includes(index)) {
    throw new NotNumbers(
      located(table.file, table.line, `${quoted(column)} holds the time. Name a column of values.`),
      true,
    );
  }
  const read = withUnit(timeline, index, readValues(table, index, timeline.timeColumns, options), options);
  const { values, conflicts, notes } = onePerStamp(timeline, read.values, column);
  const unread = new Map<number, string>();
  if (read.unread.size > 0) {
    firstRows.forEach((row, entry) => {
      const cause = read.unread.get(row);
      if (cause && Number.isNaN(values[entry])) unread.set(starts[entry], cause);
    });
  }
  const series: TimedSeries = {
    file: table.file,
    column,
    unit: read.unit,
    titleUnits: read.titleUnits,
    currency: read.currency ?? currencyOf(table, index),
    zone,
    shiftDays: options.shiftDays ?? 0,
    profileYear,
    stepMinutes,
    readAt,
    isOpenEnded: timeline.isOpenEnded,
    starts,
    ends,
    values,
    lines: firstRows.map((row) => table.lines[row]),
    conflicts,
    unread,
    notes: [...timeline.notes, ...read.notes, ...notes],
    warnings: [],
    doubts: timeline.doubts,
  };
  if (values.every(Number.isNaN)) return noted(series, `${quoted(column)} is empty.`);
  if (!table.zeroFormulas?.has(index) || options.missing || values.some((value) => value !== 0)) return series;
  const text = `Every formula in ${quoted(column)} holds 0. If they were never calculated, recalculate the workbook and save it.`;
  return doubted(series, "missing", `${text} If 0 is right, set ${option("missing")} to [].`);
}

function onlyColumn({ table, timeColumns }: Timeline): number {
  const sample = table.rows.slice(0, 200);
  const isRowCount = (index: number) =>
    table.rows.every((row, at) => Number(row[index]) - at === Number(sample[0][index]));
  const numeric = table.names.flatMap((_, index) =>
    !timeColumns.includes(index) && table.rows.some((row) => isAmount(row[index] ?? "")) ? [index] : [],
  );
  const isAside = (index: number) =>
    [NAMED.minute, NAMED.quarter, NAMED.hour].some((name) => name.test(wordsOf(table.names[index]))) ||
    isIdentifier(
      table.names[index],
      sample.map((row) => Number(row[index])),
    ) ||
    (index === 0 && isRowCount(0));
  const found = numeric.length === 1 ? numeric : numeric.filter((index) => !isAside(index));
  if (found.length === 1) return found[0];
  if (numeric.length === 0) {
    throw fileError(
      table.file,
      table.line,
      `No column holds numbers beside the time. The columns are ${listed(table.names)}.`,
    );
  }
  const names = listed(found.length > 0 ? found.map((index) => table.names[index]) : table.names);
  throw fileError(
    table.file,
    table.line,
    `It is not clear which values are meant. Set ${option("column")} to one of ${names}.`,
  );
}

/** The unit from the option `units`, else from the rows, else from the column's name or the text around the table. */
function withUnit(timeline: Timeline, index: number, read: Values, { units = {} }: FileOptions) {
  const { table } = timeline;
  const name = table.names[index];
  const given = Object.entries(units).find(([wanted]) => matchName(table.names, wanted).includes(index))?.[1];
  if (given !== undefined) checkUnit(given);
  const stated = statedUnit(table, index);
  const perRow =
    read.units ??
    unitsInHeaders(table, index) ??
    (isUnit(unitInName(name) ?? "") ? undefined : unitsInColumn(table, index));
  const say = (line: number, text: string) => [...read.notes, located(table.file, line, text)];
  if (perRow) {
    const { unit, values, changesAt } = inOneUnit(table, read.values, perRow, hoursOfRows(timeline));
    const text = `The unit changes to ${quoted(perRow[changesAt] ?? "")} here. All rows are brought to ${quoted(unit)}.`;
    const notes = changesAt < 0 ? read.notes : say(table.lines[changesAt], text);
    return { ...read, values, unit: given ?? unit, titleUnits: [], notes };
  }
  if (given !== undefined) return { ...read, unit: given, titleUnits: [] };
  const text = `The unit of ${quoted(name)} is taken to be ${quoted(stated.unit ?? "")}, unless ${option("unit")} is set.`;
  return { ...read, ...stated, notes: stated.isDoubtful ? say(table.line, text) : read.notes };
}

function hoursOfRows({ table, firstRows, repeats, addends, starts, ends }: Timeline): (row: number) => number {
  const entries = new Int32Array(table.rows.length);
  for (const [entry, row] of firstRows.entries()) entries[row] = entry;
  for (const { row, entry } of [...repeats, ...addends]) entries[row] = entry;
  return (row) => (ends[entries[row]] - starts[entries[row]]) / HOUR_MS;
}

function currencyOf({ names, rows }: Table, index: number): string | undefined {
  const column = names.findIndex((name) => /^(?:currency|währung|valuta|devise|moneda)(?: code)?$/.test(wordsOf(name)));
  const inRows = String(rows[0][column] ?? "");
  return currencyInName(names[index]) ?? (currencyCodes(inRows).length > 0 ? inRows : undefined);
}

/** From a value for each row to one for each stamp. */
function onePerStamp(timeline: Timeline, perRow: Float64Array, column: string) {
  const { table, zone, starts, firstRows, skipped } = timeline;
  // Exports pad the skipped hour with an empty row or a zero. A real value there shows that the zone is wrong.
  const misplaced = skipped.find(({ row }) => Math.abs(perRow[row]) > 0);
  if (misplaced) throw skippedTimeError(timeline, misplaced);
  const notes: string[] = [];
  const say = (line: number, text: string) => notes.push(located(table.file, line, text));
  const zero = skipped.find(({ row }) => perRow[row] === 0);
  if (zero) {
    const text = `${zero.time} does not exist in ${zone.name}, so its zero is left out.`;
    say(table.lines[zero.row], `${text} If the file keeps another time, set ${option("timezone")}.`);
  }

  const values = starts.map((_, entry) => perRow[firstRows[entry]]);
  const conflicts = new Map<number, string>();
  let conflictLine = 0;
  for (const { row, entry, firstRow = firstRows[entry] } of timeline.repeats) {
    if (Number.isNaN(values[entry])) values[entry] = perRow[row];
    else if (Math.abs(perRow[row] - (firstRow === firstRows[entry] ? values[entry] : perRow[firstRow])) > 0) {
      conflicts.set(entry, `line ${table.lines[row]}`);
      conflictLine ||= table.lines[row];
    }
  }
  for (const { row, entry } of timeline.addends) {
    // The register that is not in force often has a row with no value.
    if (!Number.isNaN(perRow[row])) values[entry] = (values[entry] || 0) + perRow[row];
  }
  const conflicting = `${quoted(column)} has different values under ${counted(conflicts.size, "repeated stamp")}`;
  if (conflicts.size * 2 > starts.length) {
    const advice = `Name all of the time's columns with ${option("timeColumn")}, or choose rows with ${option("where")}.`;
    throw fileError(table.file, conflictLine, `${conflicting}, so its times are ambiguous. ${advice}`);
  }
  if (conflicts.size > 0) say(conflictLine, `${conflicting}.`);
  return { values, conflicts, notes };
}
