import { counted, fileError, listed, located, option, quoted } from "../messages.ts";
import { type Cell, formulaAdvice } from "./sheet.ts";
import { type DateParts, fullYear, monthNumber, parseStamp, remembering, type Stamp } from "./stamp.ts";
import type { Table } from "./table.ts";
import { indicesOf, readCount, readStamp, type TimeColumns } from "./time-columns.ts";

const SUMMARY = /^(?:(?:sub|grand |daily )?total|sum|gesamt|mean|average|avg|mittel|min|max|na[nt]?$|null$)/i;

/**
 * Visits the rows that have a time, and returns the table of just those. Totals and footers are counted in its
 * notes; any other unreadable time is an error. With a `count` column, a stamp's `clockMs` is the bare count.
 */
export function visitStamps(
  table: Table,
  columns: TimeColumns,
  visit: (stamp: Stamp, row: Cell[], line: number) => void,
): Table {
  const { file, names, rows, lines } = table;
  const stampOf = stampReader(columns);
  const lastTimed = rows.findLastIndex((row) => stampOf(row)?.date);
  const leftOut = new Set<number>();
  let hasDate = false;
  rows.forEach((row, index) => {
    const stamp = stampOf(row);
    if (stamp && (hasDate || stamp.date)) {
      hasDate = true;
      if (row.length > names.length) checkWidth(table, index);
      visit(stamp, row, lines[index]);
    } else {
      checkTimeless(table, indicesOf(columns), index, index > lastTimed || !hasDate);
      leftOut.add(index);
    }
  });
  if (!hasDate) throw fileError(file, lines[0], `No row has a date and time. Check ${option("timeColumn")}.`);
  if (leftOut.size === 0) return table;
  const [first] = leftOut;
  const note = located(file, lines[first], `${counted(leftOut.size, "row")} with no time left out.`);
  const isKept = (_: unknown, index: number) => !leftOut.has(index);
  return { ...table, rows: rows.filter(isKept), lines: lines.filter(isKept), notes: [...table.notes, note] };
}

/** A date left blank beside a time of day is the one above, as merged cells leave it. */
function stampReader(columns: TimeColumns): (row: Cell[]) => Stamp | null {
  const { clock, count } = columns;
  const dateOf = dateReader(columns);
  const column = clock ?? count;
  return (row) => {
    const day = dateOf(row);
    if (column === undefined) return day?.date ? day : null;
    if (!day?.date && (row[columns.date[0]] ?? "") !== "") return null;
    const cell = row[column] ?? "";
    const time = clock === undefined ? { clockMs: readCount(cell), label: "" } : parseStamp(String(cell));
    return time && Number.isFinite(time.clockMs) ? { ...time, date: day?.date ?? null } : null;
  };
}

function dateReader({ date, isTight }: TimeColumns): (row: Cell[]) => Stamp | null {
  if (date.length === 1) {
    const parse = remembering((text) => readStamp(isTight ? text.replace(/-(?=[\d:]+$)/, " - ") : text));
    return (row) => parse(String(row[date[0]] ?? ""));
  }
  return (row) => {
    const [year, month, day] = date.map((column) => row[column] ?? "");
    const parts: DateParts = [fullYear(readCount(year)), readCount(month) || monthNumber(`${month}`), readCount(day)];
    return parts.every(Number.isInteger) ? { date: parts, clockMs: null, label: "" } : null;
  };
}

/** Throws unless the row is plainly not meant to have a time. */
function checkTimeless(
  { file, names, rows, lines }: Table,
  timeColumns: number[],
  index: number,
  isAtEdge: boolean,
): void {
  const texts = timeColumns.map((column) => String(rows[index][column] ?? ""));
  if (texts.every((text) => text === "") || texts.some((text) => SUMMARY.test(text))) return;
  if (isAtEdge && !texts.some((text) => /^[\d=]|\d:\d\d/.test(text))) return;
  const where = listed(timeColumns.map((column) => names[column]));
  throw fileError(
    file,
    lines[index],
    `${quoted(texts.join(" "))} in ${where} is not a date and time.${formulaAdvice(texts[0])}`,
  );
}

/** A cell beyond the header means that the row has slipped, most often on a decimal comma without quotes. */
function checkWidth({ file, names, rows, lines }: Table, index: number): void {
  const cells = rows[index].findLastIndex((cell) => cell !== "") + 1;
  if (cells <= names.length) return;
  const advice = "If a number or a text holds the separator, put it in quotes or save the file with semicolons.";
  throw fileError(file, lines[index], `The row has ${cells} cells, but the header has ${names.length}. ${advice}`);
}
