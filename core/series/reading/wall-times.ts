import { counted, fileError, listed, located, option, quoted } from "../messages.ts";
import type { FileOptions } from "../spec.ts";
import { DAY_MS, MINUTE_MS } from "../zone.ts";
import { readCounting } from "./counting.ts";
import { findDateOrder, midnightOf, type WrittenDate } from "./date-order.ts";
import type { Cell } from "./sheet.ts";
import { type DateParts, fullYear, monthNumber, parseStamp, type Stamp } from "./stamp.ts";
import type { Table } from "./table.ts";
import { isEndName, readCount, readStamp, type TimeColumns } from "./time-columns.ts";

/** What the clock showed on each row, before any zone is applied. */
export interface WallTimes {
  /** The table without the rows that have no time, such as totals. Its notes say how the times were read. */
  table: Table;
  midnights: Float64Array;
  /** Since midnight; a whole day or more for 24:00 and for hour 25. */
  clocks: Float64Array;
  /** The zone written on each row, or "". */
  labels: string[];
  /** The length that each row states for its interval, or NaN. */
  lengths: Float64Array;
  stamps: "start" | "end";
  /** Whether the time of day is a count of hours or periods, which may run on through a clock change. */
  isCounted: boolean;
}

const SUMMARY = /^(?:(?:sub|grand |daily )?total|sum|gesamt|mean|average|avg|mittel|min|max|na[nt]?$|null$|$)/i;

export function readWallTimes(whole: Table, columns: TimeColumns, options: FileOptions): WallTimes {
  const { file, names } = whole;
  const table: Table = { ...whole, rows: [], lines: [], notes: [...whole.notes] };
  const dates: WrittenDate[] = [];
  const dateOfRow: number[] = [];
  const clockList: number[] = [];
  const labels: string[] = [];
  const ends: { date: DateParts | null; clockMs: number }[] = [];
  for (const { row, line, stamp } of timedRows(whole, columns, table.notes)) {
    const parts = stamp.date;
    if (parts && !isSameDate(parts, dates.at(-1)?.parts)) {
      const text = columns.date.map((index) => row[index]).join("-");
      dates.push({ parts, text, fail: (message) => fileError(file, line, message) });
    }
    const end = stamp.end ?? (columns.end === undefined ? null : readStamp(row[columns.end] ?? ""));
    if (end?.clockMs != null) {
      ends[labels.length] = { date: end.date && isSameDate(end.date, parts) ? null : end.date, clockMs: end.clockMs };
    }
    table.rows.push(row);
    table.lines.push(line);
    dateOfRow.push(dates.length - 1);
    clockList.push(stamp.clockMs ?? 0);
    labels.push(stamp.label || (columns.zone === undefined ? "" : String(row[columns.zone] ?? "")));
  }
  const counting = columns.count === undefined ? null : readCounting(table, columns, columns.count, clockList);
  const clocks = counting?.clocks ?? Float64Array.from(clockList);
  const hasClock = clocks.some((clock) => clock !== clocks[0]);
  const { order, note } = findDateOrder(dates, options.dateOrder, hasClock);
  const days = dates.map(({ parts }) => midnightOf(parts, order));
  const midnights = clocks.map((_, row) => days[dateOfRow[row]]);
  const isLoneDate = clocks.length === 1 && stampOf(table.rows[0], columns)?.clockMs === null;
  const lengths = clocks.map((clock, row) => {
    const end = ends[row];
    if (!end) return counting?.lengthMs ?? (isLoneDate ? DAY_MS : Number.NaN);
    const apart = end.clockMs - clock;
    return statedLength(end.date ? midnightOf(end.date, order) - midnights[row] + apart : (apart + DAY_MS) % DAY_MS);
  });

  const name = names[columns.clock ?? columns.count ?? columns.date[0]];
  const isEnding = counting?.isEnding || isEndName(name);
  const stamps = ends.length > 0 ? "start" : (options.stamps ?? (isEnding ? "end" : "start"));
  const say = (text: string) => table.notes.push(located(file, null, text));
  if (note) say(note);
  if (columns.rivals.length > 0) {
    const rivals = listed(columns.rivals.map((index) => names[index]));
    say(`The time is taken from ${quoted(name)}, not ${rivals}. To change that, set ${option("timeColumn")}.`);
  }
  if (!options.stamps && stamps === "end") {
    say(`${quoted(name)} is read as the end of each interval. If it is the start, set ${option("stamps")} to start.`);
  } else if (!options.stamps && ends.length === 0 && clocks.includes(DAY_MS)) {
    say(`The file has 24:00. If its stamps mark the end of each interval, set ${option("stamps")} to end.`);
  }
  return { table, midnights, clocks, labels, lengths, stamps, isCounted: counting !== null };
}

/** The rows that have a time. Totals and footers are counted in `notes`; any other unreadable time is an error. */
function* timedRows(table: Table, columns: TimeColumns, notes: string[]) {
  const { file, names, rows, lines } = table;
  const timeCells = [...columns.date, columns.clock ?? columns.count].filter((index) => index !== undefined);
  const lastTimed = rows.findLastIndex((row) => stampOf(row, columns)?.date);
  const leftOut: number[] = [];
  let hasDate = false;
  for (const [index, row] of rows.entries()) {
    const stamp = stampOf(row, columns);
    if (stamp && (hasDate || stamp.date)) {
      hasDate = true;
      if (row.length > names.length) checkWidth(table, index);
      yield { row, line: lines[index], stamp };
      continue;
    }
    const texts = timeCells.map((column) => String(row[column] ?? ""));
    const isOutside = (index > lastTimed || !hasDate) && !texts.some((text) => /^\d|\d:\d\d/.test(text));
    const isSummary = texts.some((text) => text !== "" && SUMMARY.test(text)) || texts.every((text) => text === "");
    if (!isOutside && !isSummary) {
      const where = listed(timeCells.map((column) => names[column]));
      throw fileError(file, lines[index], `${quoted(texts.join(" "))} in ${where} is not a date and time.`);
    }
    leftOut.push(lines[index]);
  }
  if (!hasDate) throw fileError(file, lines[0], `No row has a date and time. Check ${option("timeColumn")}.`);
  if (leftOut.length > 0)
    notes.push(located(file, leftOut[0], `${counted(leftOut.length, "row")} with no time left out.`));
}

/** With a `count` column, `clockMs` is the bare count. A date left blank beside a time of day is the one above. */
function stampOf(row: Cell[], { date, clock, count, isTight }: TimeColumns): Stamp | null {
  const first = row[date[0]] ?? "";
  let day: Stamp | null = null;
  if (date.length === 3) {
    const month = row[date[1]] ?? "";
    const parts: DateParts = [
      readCount(first),
      readCount(month) || monthNumber(String(month)),
      readCount(row[date[2]] ?? ""),
    ];
    if (parts.every(Number.isInteger))
      day = { date: [fullYear(parts[0]), parts[1], parts[2]], clockMs: null, label: "" };
  } else if (first !== "") day = readStamp(isTight ? String(first).replace(/-(?=[\d:]+$)/, " - ") : first);
  const column = clock ?? count;
  if (column === undefined) return day?.date ? day : null;
  if (first !== "" && !day?.date) return null;
  const cell = row[column] ?? "";
  if (clock === undefined) {
    const number = readCount(cell);
    return Number.isNaN(number) ? null : { date: day?.date ?? null, clockMs: number, label: "" };
  }
  const time = parseStamp(String(cell));
  return time && time.clockMs !== null ? { ...time, date: day?.date ?? null } : null;
}

/** 00:00 to 00:59, or to 00:59:59, means the whole hour. */
function statedLength(ms: number): number {
  const minutes = Math.ceil(ms / MINUTE_MS);
  return ms > 0 ? (minutes % 5 === 4 ? minutes + 1 : minutes) * MINUTE_MS : Number.NaN;
}

function isSameDate(one: DateParts, other: DateParts | null | undefined): boolean {
  return one[0] === other?.[0] && one[1] === other[1] && one[2] === other[2];
}

/** A cell beyond the header means that the row has slipped, most often on a decimal comma without quotes. */
function checkWidth({ file, names, rows, lines }: Table, index: number): void {
  const cells = rows[index].findLastIndex((cell) => cell !== "") + 1;
  if (cells <= names.length) return;
  const advice = "If a number or a text holds the separator, put it in quotes or save the file with semicolons.";
  throw fileError(file, lines[index], `The row has ${cells} cells, but the header has ${names.length}. ${advice}`);
}
