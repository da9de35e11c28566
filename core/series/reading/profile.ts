/** A typical year, as design and simulation tools write it: dates with no year, or values with no times at all. */

import { counted, located, option } from "../messages.ts";
import { wordsOf } from "../words.ts";
import { formatWall, MINUTE_MS } from "../zone.ts";
import type { Cell } from "./sheet.ts";
import { monthNumber } from "./stamp.ts";
import { isNumber, type Table } from "./table.ts";
import { NAMED } from "./time-columns.ts";

/** The years that stand in for "any year", without and with a 29 February. */
export const PROFILE_YEARS = { common: 2001, leap: 2004 };

const MINUTES_A_DAY = 1440;
const STEP_MINUTES = [60, 30, 15, 10, 5, 1];
const YEARLESS = /^(\d\d?([-/.])\d\d?|\d\d?[-. ]+\p{L}{3,}|\p{L}{3,}\.? \d\d?)[.,]?(?: +(\d\d?:\d\d.*))?$/u;
const LEAP_DAY = /^(?:0?2[-/.]29|29[-/.]0?2|29\W+feb|feb\w*\W+29)/i;

export interface Profile {
  /** With whole dates. */
  table: Table;
  /** The year that was put in. */
  year: number;
}

/** Gives dates to a table that has none, in `year` or else in a year that stands for any. Undefined if it cannot. */
export function asProfile(table: Table, year: number | undefined): Profile | undefined {
  return withYearInCells(table, year) ?? withYearColumn(table, year) ?? withTimes(table, year);
}

/** `01/13 08:00` or `Jan 13, 8:00 am`. */
function withYearInCells(table: Table, given: number | undefined): Profile | undefined {
  const isYearless = (cell: Cell) => typeof cell === "string" && YEARLESS.test(cell) && !/^\d+\.\d+$/.test(cell);
  const column = table.names.findIndex((_, index) => table.rows.slice(0, 3).every((row) => isYearless(row[index])));
  if (column < 0) return undefined;
  const year = given ?? yearFor(table.rows.some((row) => LEAP_DAY.test(String(row[column]))));
  const dated = (cell: Cell) =>
    String(cell).replace(YEARLESS, (_, date, mark = " ", clock = "") => `${date}${mark}${year} ${clock}`.trim());
  return {
    table: { ...table, rows: table.rows.map((row) => row.map((cell, at) => (at === column ? dated(cell) : cell))) },
    year,
  };
}

/** Columns for the month, the day and the hour. */
function withYearColumn(table: Table, given: number | undefined): Profile | undefined {
  const [month, day] = [NAMED.month, NAMED.day].map((name) => table.names.findIndex((at) => name.test(wordsOf(at))));
  if (month < 0 || day < 0) return undefined;
  const isLeapDay = (row: Cell[]) =>
    (Number(row[month]) || monthNumber(`${row[month]}`)) === 2 && Number(row[day]) === 29;
  const year = given ?? yearFor(table.rows.some(isLeapDay));
  return { table: withColumn(table, "year", () => year), year };
}

/** 8,760 values, or as many as another step or a leap year makes. */
function withTimes(table: Table, given: number | undefined): Profile | undefined {
  const { file, rows, notes } = table;
  const minutes = profileMinutes(rows.length);
  // Text with digits in it is a time that could not be read, and need not start in January.
  const hasUnreadTimes = rows[0]
    .slice(0, -1)
    .some((cell) => /\d/.test(String(cell)) && !isNumber(String(cell).normalize("NFKC")));
  if (!minutes || hasUnreadTimes) return undefined;
  const standIn = yearFor(rows.length * minutes > 365 * MINUTES_A_DAY);
  const year = given ?? standIn;
  const timeOf = (row: number) => `${year}${formatWall(Date.UTC(standIn, 0) + row * minutes * MINUTE_MS).slice(4)}`;
  const text = `The file has no times. Its ${counted(rows.length, "value")} are read as ${minutes}-minute steps from 1 January 00:00.`;
  return { table: { ...withColumn(table, "time", timeOf), notes: [...notes, located(file, null, text)] }, year };
}

/** The step at which this many values make one year. */
export function profileMinutes(count: number): number | undefined {
  return STEP_MINUTES.find((minutes) => [365, 366].includes((count * minutes) / MINUTES_A_DAY));
}

export function profileNote(file: string, zone: string): string {
  const advice = `If it keeps no summer time, set ${option("timezone")}, as to UTC+1; to tie it to one year, set ${option("year")}.`;
  return located(
    file,
    null,
    `The file names no year, so it serves every year, by date and by the clock of ${zone}. ${advice}`,
  );
}

function yearFor(isLeap: boolean): number {
  return isLeap ? PROFILE_YEARS.leap : PROFILE_YEARS.common;
}

/** The new column comes last, so that the others keep their places under the rows of units. */
function withColumn(table: Table, name: string, cellOf: (row: number) => Cell): Table {
  const { names } = table;
  const rows = table.rows.map((row, index) => [...names.map((_, column) => row[column] ?? ""), cellOf(index)]);
  return { ...table, names: [...names, name], rows };
}
