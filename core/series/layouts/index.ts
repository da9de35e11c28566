/** From the sheets of a file, in whichever layout, to the one table that holds a column. */

import { fileError, listed, located, option, quoted } from "../messages.ts";
import { NoRows, type Sheet } from "../reading/sheet.ts";
import { headerNaming, isValue, likeliestHeader, width } from "../reading/table.ts";
import { daysAsRows } from "./day-columns.ts";
import { unrollDays } from "./day-rows.ts";
import { withRowCount } from "./lone-column.ts";
import { isNem12, nem12Channels } from "./nem12.ts";

export interface Located {
  sheet: Sheet;
  /** The row of the header. */
  row: number;
  /** The column's name; undefined where the table's one column of values is meant. */
  column?: string;
}

const reshaped = new WeakMap<Sheet, Sheet | undefined>();

/** The sheets as tables, where a format packs several into one. */
export function unpacked(sheets: Sheet[]): Sheet[] {
  return sheets.flatMap((sheet) => (isNem12(sheet) ? nem12Channels(sheet) : [sheet]));
}

/** The names of the sheets' columns, and undefined for values that have none. */
export function columnNames(sheets: readonly Sheet[]): (string | undefined)[] {
  const names = sheets.flatMap((sheet) => {
    const [table] = nameless(sheet, undefined);
    if (table) return [table.sheet === sheet ? table.column : undefined];
    const header = likeliestHeader([sheet]);
    return header ? sheet.rows[header.row].map(String).filter(Boolean) : [];
  });
  return [...new Set(names)];
}

/** The tables with `column`. Where no header names it, or none is asked for, those whose values have no name. */
export function locate(sheets: readonly Sheet[], column: string | undefined): Located[] {
  const named = sheets.flatMap((sheet) => {
    const row = column === undefined ? undefined : headerNaming(sheet, column);
    return row === undefined || isTitleOfDays(sheet, row) ? [] : [{ sheet, row, column }];
  });
  const found = named.length > 0 ? named : sheets.flatMap((sheet) => nameless(sheet, column));
  if (found.length > 0) return found;
  const headers = likeHeaders(sheets, column);
  // A name that no header has is refused by the first, which lists its own.
  const tried = headers.slice(0, column === undefined ? undefined : 1).map((header) => ({ ...header, column }));
  return tried.length > 0 ? tried : noHeader(sheets, column);
}

/** Each sheet's likeliest header. Where they differ, as a meter's channels do, the error lists the columns of all. */
function likeHeaders(sheets: readonly Sheet[], column: string | undefined): Located[] {
  const headers = sheets.flatMap((sheet) => likeliestHeader([sheet]) ?? []);
  if (new Set(headers.map(({ sheet, row }) => sheet.rows[row].join())).size <= 1) return headers;
  const names = listed([...new Set(headers.flatMap(({ sheet, row }) => sheet.rows[row]))].filter(Boolean));
  const cause = column === undefined ? "The file holds several tables" : `There is no column ${quoted(column)}`;
  throw fileError(sheets[0].file, null, `${cause}. Set ${option("column")} to one of ${names}.`);
}

function noHeader(sheets: readonly Sheet[], column: string | undefined): never {
  const { file } = sheets[0];
  if (sheets.every(({ rows }) => rows.every((row) => width(row) === 0)))
    throw new NoRows(located(file, null, "The file is empty."));
  const advice = "The file needs a header row, a column of times and a column of values.";
  if (column === undefined) throw fileError(file, null, `No header names the values. ${advice}`);
  const otherwise = `If it has only those two columns, leave ${option("column")} out.`;
  throw fileError(file, null, `No header names ${quoted(column)}. ${advice} ${otherwise}`);
}

/** Above a row for each day, a title such as "Load" may pass for a header. */
function isTitleOfDays(sheet: Sheet, row: number): boolean {
  return width(sheet.rows[row]) < 12 && width(sheet.rows[row + 1] ?? []) > 12 && reshape(sheet) !== undefined;
}

function nameless(sheet: Sheet, column: string | undefined): Located[] {
  const table = sheet.ownHeader === undefined ? (reshape(sheet) ?? withHeader(sheet, column)) : sheet;
  if (table?.ownHeader === undefined) return [];
  return [{ sheet: table, row: table.ownHeader, column: String(table.rows[table.ownHeader].at(-1)) }];
}

function reshape(sheet: Sheet): Sheet | undefined {
  if (!reshaped.has(sheet)) reshaped.set(sheet, unrollDays(daysAsRows(sheet) ?? sheet) ?? withRowCount(sheet));
  return reshaped.get(sheet);
}

/** A time and a number on each row, if no column is asked for. */
function withHeader(sheet: Sheet, column: string | undefined): Sheet | undefined {
  const first = sheet.rows.findIndex((row) => width(row) > 0);
  const cells = sheet.rows[first] ?? [];
  if (column !== undefined || cells.length !== 2 || !cells.every(isValue)) return undefined;
  return { ...sheet, rows: [["", "value"], ...sheet.rows], lines: [sheet.lines[first], ...sheet.lines], ownHeader: 0 };
}
