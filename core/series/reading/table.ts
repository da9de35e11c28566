import { counted, fileError, listed, located, option, quoted } from "../messages.ts";
import type { FileOptions } from "../spec.ts";
import { folded } from "../words.ts";
import { columnIndex, type Header, matchName } from "./names.ts";
import { type Cell, NoRows, type Sheet } from "./sheet.ts";
import { parseStamp } from "./stamp.ts";

/** A header with the data rows below it. */
export interface Table extends Header {
  separator?: string;
  sheet?: string;
  zeroFormulas?: ReadonlySet<number>;
  /** The columns in which `where` keeps several values. Their rows add up where they share a stamp. */
  summed: number[];
  /** The rows above the header. */
  preamble: Cell[][];
  /** Rows between the header and the data, such as units. */
  subheaders: Cell[][];
  /** Where the header comes again with other units, as when exports are pasted together. */
  laterHeaders: { line: number; names: string[] }[];
  /** Rows of text among and below the data. */
  remarks: Cell[][];
  rows: Cell[][];
  lines: number[];
  notes: string[];
}

const MOST_SUBHEADERS = 4;
/** This many data rows in a run are a table, not export details. */
const CONVINCING_ROWS = 8;
/** The key of a row that says how to read a table, as in `unit,kWh`. */
export const SETTING = /^(?:units?|uom|currency|time_?zone|utc_offset_seconds)$/i;
/** Further down than this, a row that holds a number is taken for data without a look at its text. */
export const LONGEST_PREAMBLE = 200;
const NUMBER = /^[-+−(]?[.,]?\d[\d.,'’\s]*(?:e[-+]?\d+)?[)-]?$/i;

/** The table under the header in row `headerRow`, without blank rows, comments and whatever follows it. */
export function tableAt(sheet: Sheet, headerRow: number, where: FileOptions["where"] = {}): Table {
  const { file, separator, zeroFormulas, rows, lines } = sheet;
  const names = rows[headerRow].map(String);
  const above = { preamble: rows.slice(0, headerRow), subheaders: [], remarks: [], laterHeaders: [] };
  const about = { file, sheet: sheet.name, separator, zeroFormulas, line: lines[headerRow], names, summed: [] };
  const table: Table = { ...about, ...above, rows: [], lines: [], notes: [...(sheet.notes ?? [])] };
  const textLines: number[] = [];
  for (let index = headerRow + 1; index < rows.length; index++) {
    const row = rows[index];
    if (isData(row)) {
      table.rows.push(row);
      table.lines.push(lines[index]);
    } else if (width(row) === 0 || isComment(row) || (isSameRow(row, names) && table.laterHeaders.length === 0))
      continue;
    else if (isSameButUnits(row, names)) table.laterHeaders.push({ line: lines[index], names: row.map(String) });
    else if (table.rows.length === 0) table.subheaders.push(row);
    else if (startsTable(sheet, index)) {
      table.notes.push(located(file, lines[index], "Another table starts here, and is left out."));
      break;
    } else {
      table.remarks.push(row);
      textLines.push(lines[index]);
    }
  }
  if (textLines.length > 0) {
    table.notes.push(located(file, textLines[0], `${counted(textLines.length, "row")} of text left out.`));
  }
  if (table.rows.length === 0)
    throw new NoRows(located(file, table.line, "There are no rows of data below the header."));
  // R writes row numbers with no heading above them.
  if (table.rows.every((row, index) => row.length === names.length + 1 && row[0] === `${index + 1}`)) names.unshift("");
  table.notes.push(...layoutNotes(table));
  return Object.entries(where).reduce(keepRows, table);
}

/** Whether a cell holds a number or a time, in any spelling. */
export function isValue(cell: Cell): boolean {
  return isNumber(cell) || isStamp(cell);
}

function layoutNotes({ file, line, preamble, rows, lines }: Table): string[] {
  const notes: string[] = [];
  if (preamble.some((row) => row.some(isNumber) && row.some(isStamp) && !isComment(row))) {
    notes.push(located(file, line, "The table starts here; the dated rows above it are left out."));
  }
  const usual = [rows[0], rows[rows.length >> 1], rows[rows.length - 1]]
    .map((row) => row.length)
    .sort((a, b) => a - b)[1];
  const short = rows.findIndex((row) => row.length < usual && row.at(-1) !== "");
  if (short >= 0) {
    notes.push(located(file, lines[short], "This row has fewer cells than others. The last ones are taken as empty."));
  }
  return notes;
}

function keepRows(table: Table, [name, given]: [string, Cell | Cell[]]): Table {
  const column = columnIndex(table, name);
  const present = [...new Set(table.rows.map((row) => row[column] ?? ""))];
  const values = [given].flat();
  const wanted = new Set(present.filter((cell) => values.some((value) => folded(cell) === folded(value))));
  const absent = values.filter((value) => !present.some((cell) => folded(cell) === folded(value)));
  const text = `No row has ${listed(absent)} in ${quoted(name)}.`;
  if (wanted.size === 0)
    throw fileError(table.file, null, `${text} Set ${option("where")} to one of ${listed(present)}.`);
  const isKept = (_: unknown, row: number) => wanted.has(table.rows[row][column] ?? "");
  return {
    ...table,
    rows: table.rows.filter(isKept),
    lines: table.lines.filter(isKept),
    summed: values.length > 1 ? [...table.summed, column] : table.summed,
    notes: absent.length > 0 ? [...table.notes, located(table.file, null, text)] : table.notes,
  };
}

/** Export details may name the column too, so the header is the mention that the longest run of data follows. */
export function headerNaming(sheet: Sheet, column: string): number | undefined {
  const names = (row: Cell[]) => row.length > 1 && !row.some(isStamp) && matchName(row, column).length > 0;
  let best: { row: number; run: number } | undefined;
  for (let row = 0; row < sheet.rows.length && (best?.run ?? 0) < CONVINCING_ROWS; row++) {
    if ((row > LONGEST_PREAMBLE && isData(sheet.rows[row])) || !names(sheet.rows[row])) continue;
    const run = dataRun(sheet, row, names);
    if (!best || run > best.run) best = { row, run };
  }
  return best?.row;
}

/** With no header that names the column, the best guess lets the error list the columns that there are. */
export function likeliestHeader(sheets: readonly Sheet[]): { sheet: Sheet; row: number } | undefined {
  const guesses = sheets.flatMap((sheet) =>
    sheet.rows.slice(0, LONGEST_PREAMBLE).flatMap((cells, row) => {
      const isHeader = cells.length > 1 && width(cells) > 0 && !cells.some(isValue);
      // A comment or a setting is a header only right above the data. InfluxDB's annotations are as wide as their table.
      const isAside = isComment(cells) || SETTING.test(String(cells[0]));
      const merit = isAside && sheet.rows[row + 1] && !isData(sheet.rows[row + 1]) ? 0 : width(cells);
      return isHeader ? [{ sheet, row, run: dataRun(sheet, row, () => false), merit }] : [];
    }),
  );
  return guesses.sort((a, b) => b.run - a.run || b.merit - a.merit)[0];
}

function dataRun({ rows }: Sheet, headerRow: number, isRival: (row: Cell[]) => boolean): number {
  let run = 0;
  let subheaders = 0;
  for (let index = headerRow + 1; index < rows.length && run < CONVINCING_ROWS; index++) {
    const row = rows[index];
    if (width(row) === 0 || isSameRow(row, rows[headerRow])) continue;
    if (isData(row)) run++;
    else if (run > 0 && isSameButUnits(row, rows[headerRow])) continue;
    else if (isRival(row)) return 0;
    else if (!isComment(row) && (run > 0 || ++subheaders > MOST_SUBHEADERS)) break;
  }
  return run;
}

function startsTable(sheet: Sheet, row: number): boolean {
  const titles = sheet.rows[row].filter(
    (cell) => /^\p{L}/u.test(String(cell)) && !/^(?:na[nt]?|null)$/i.test(`${cell}`),
  );
  return titles.length > 1 && dataRun(sheet, row, () => false) > 0;
}

/** Which of the series that `where` adds up a row belongs to; "" if there is only one. */
export function partOf({ rows, summed }: Table, row: number): string {
  return summed.length === 0 ? "" : summed.map((column) => folded(rows[row][column])).join("\n");
}

function isSameButUnits(one: Cell[], other: Cell[]): boolean {
  const bare = (row: Cell[]) => row.map((cell) => String(cell).replace(/\s*[[(].*|[ _][kmg]?wh?$/i, ""));
  return one.length === other.length && isSameRow(bare(one), bare(other));
}

function isSameRow(one: Cell[], other: Cell[]): boolean {
  return folded(one.join()) === folded(other.join());
}

export function isData(row: Cell[]): boolean {
  return (row.some(isNumber) || row.some(isStamp)) && !isComment(row);
}

/** A spreadsheet's #N/A in the first column is a cell, not a comment. */
function isComment([first]: Cell[]): boolean {
  return typeof first === "string" && /^(?:#(?!N\/A$|[A-Z/0]+[!?]$)|\/\/|```)/.test(first);
}

export function isNumber(cell: Cell): boolean {
  return typeof cell === "number" || NUMBER.test(cell);
}

function isStamp(cell: Cell): boolean {
  return typeof cell === "string" && parseStamp(cell) !== null;
}

export function width(row: Cell[]): number {
  return row.filter((cell) => cell !== "").length;
}
