import { counted, fileError, listed, located, option, quoted } from "../messages.ts";
import type { FileOptions } from "../spec.ts";
import { columnIndex, folded, type Header, matchName } from "./names.ts";
import type { Cell, Sheet } from "./sheet.ts";
import { parseStamp } from "./stamp.ts";

/** A header with the data rows below it. */
export interface Table extends Header {
  separator?: string;
  /** The rows above the header. */
  preamble: Cell[][];
  /** Rows between the header and the data, such as units. */
  subheaders: Cell[][];
  /** Rows of text among and below the data. */
  remarks: Cell[][];
  rows: Cell[][];
  lines: number[];
  notes: string[];
}

const MOST_SUBHEADERS = 4;
/** This many data rows in a run are a table, not export details. */
const CONVINCING_ROWS = 8;
/** Further down than this, a row that holds a number is taken for data without a look at its text. */
const LONGEST_PREAMBLE = 200;
/** This many clock times in one row are the headings of a table with a row for each day. */
const WIDE_CLOCKS = 12;
const NUMBER = /^[-+−(]?[.,]?\d[\d.,'’\s]*(?:e[-+]?\d+)?[)-]?$/i;

/** The sheet and the row whose header names `column`. */
export function findHeader(sheets: readonly Sheet[], column: string): { sheet: Sheet; row: number } {
  const found = sheets.flatMap((sheet) => {
    const row = headerNaming(sheet, column);
    return row === undefined ? [] : [{ sheet, row }];
  });
  if (found.length > 1) {
    const names = listed(found.map(({ sheet }) => sheet.name ?? ""));
    const text = `The sheets ${names} each have a column ${quoted(column)}. Choose one with ${option("sheet")}.`;
    throw fileError(sheets[0].file, null, text);
  }
  return found[0] ?? likeliestHeader(sheets, column);
}

/** The table under the header in row `headerRow`, without blank rows, comments and whatever follows it. */
export function tableAt(sheet: Sheet, headerRow: number, where: FileOptions["where"] = {}): Table {
  const { file, separator, rows, lines } = sheet;
  const names = rows[headerRow].map(String);
  const above = { preamble: rows.slice(0, headerRow), subheaders: [], remarks: [] };
  const table: Table = { file, separator, line: lines[headerRow], names, ...above, rows: [], lines: [], notes: [] };
  const textLines: number[] = [];
  for (let index = headerRow + 1; index < rows.length; index++) {
    const row = rows[index];
    if (isData(row)) {
      table.rows.push(row);
      table.lines.push(lines[index]);
    } else if (width(row) === 0 || isComment(row) || isSameRow(row, names)) continue;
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
  if (table.rows.length === 0) throw fileError(file, table.line, "There are no rows of data below the header.");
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

function keepRows(table: Table, [name, value]: [string, Cell]): Table {
  const column = columnIndex(table, name);
  const present = [...new Set(table.rows.map((row) => row[column] ?? ""))];
  const wanted = new Set(present.filter((cell) => folded(cell) === folded(value)));
  if (wanted.size === 0) {
    const text = `No row has ${quoted(value)} in ${quoted(name)}. Set ${option("where")} to one of ${listed(present)}.`;
    throw fileError(table.file, null, text);
  }
  const isKept = (_: unknown, row: number) => wanted.has(table.rows[row][column] ?? "");
  return { ...table, rows: table.rows.filter(isKept), lines: table.lines.filter(isKept) };
}

/** Export details may name the column too, so the header is the mention that the longest run of data follows. */
function headerNaming(sheet: Sheet, column: string): number | undefined {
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
function likeliestHeader(sheets: readonly Sheet[], column: string): { sheet: Sheet; row: number } {
  const guesses = sheets.flatMap((sheet) =>
    sheet.rows.slice(0, LONGEST_PREAMBLE).flatMap((cells, row) => {
      const isHeader = cells.length > 1 && width(cells) > 0 && !cells.some(isValue);
      return isHeader ? [{ sheet, row, run: dataRun(sheet, row, () => false), width: width(cells) }] : [];
    }),
  );
  for (const sheet of sheets) checkNotWide(sheet);
  const [best] = guesses.sort((a, b) => b.run - a.run || b.width - a.width);
  if (best) return best;
  const isEmpty = sheets.every(({ rows }) => rows.every((row) => width(row) === 0));
  const advice = "The file needs a header row, a column of times and a column of values.";
  throw fileError(
    sheets[0].file,
    null,
    isEmpty ? "The file is empty." : `No header names ${quoted(column)}. ${advice}`,
  );
}

function checkNotWide({ file, rows, lines }: Sheet): void {
  const isClock = (cell: Cell) => typeof cell === "string" && parseStamp(cell)?.date === null;
  const row = rows.slice(0, LONGEST_PREAMBLE).findIndex((cells) => new Set(cells.filter(isClock)).size >= WIDE_CLOCKS);
  if (row < 0) return;
  const advice = "Export it with a row for each time, or reshape it so (in a spreadsheet, unpivot these columns).";
  throw fileError(file, lines[row], `The table has a column for each time of day. ${advice}`);
}

function dataRun({ rows }: Sheet, headerRow: number, isRival: (row: Cell[]) => boolean): number {
  let run = 0;
  let subheaders = 0;
  for (let index = headerRow + 1; index < rows.length && run < CONVINCING_ROWS; index++) {
    const row = rows[index];
    if (width(row) === 0 || isSameRow(row, rows[headerRow])) continue;
    if (isData(row)) run++;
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

function isSameRow(one: Cell[], other: Cell[]): boolean {
  return folded(one.join()) === folded(other.join());
}

function isData(row: Cell[]): boolean {
  return (row.some(isNumber) || row.some(isStamp)) && !isComment(row);
}

/** A spreadsheet's #N/A in the first column is a cell, not a comment. */
function isComment([first]: Cell[]): boolean {
  return typeof first === "string" && /^(?:#(?!N\/A$|[A-Z/0]+[!?]$)|\/\/|```)/.test(first);
}

function isNumber(cell: Cell): boolean {
  return typeof cell === "number" || NUMBER.test(cell);
}

function isStamp(cell: Cell): boolean {
  return typeof cell === "string" && parseStamp(cell) !== null;
}

function width(row: Cell[]): number {
  return row.filter((cell) => cell !== "").length;
}
