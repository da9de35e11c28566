import { InputError } from "../../errors.ts";
import { counted, fileError, listed, located, option, quoted } from "../messages.ts";
import type { FileOptions } from "../spec.ts";
import { isUnit } from "../units.ts";
import { type Cell, formulaAdvice, NotNumbers } from "./sheet.ts";
import { parseStamp } from "./stamp.ts";
import { isNumber, type Table } from "./table.ts";

type Mark = "." | ",";

export interface Values {
  /** One per row of the table; NaN where there is none. */
  values: Float64Array;
  /** The unit written after each number, if they have one. */
  units?: string[];
  /** The sign written beside the numbers. */
  currency?: string;
  /** Why a row has no value, where its cell is not simply empty. */
  unread: Map<number, string>;
  notes: string[];
}

const SPELLING: Record<Mark, RegExp> = {
  ".": /^[-+]?(?:(?:\d+|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i,
  ",": /^[-+]?(?:(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?|,\d+)(?:e[-+]?\d+)?$/i,
};
const POINT_ONLY = /^-?\d+(?:\.\d+)?$/;
const PLAIN = /^-?\d[\d.,]*$/;
const MISSING = /^(?:[-–—.?*/:]*|n\/?[ae]|n\.a\.|nan|null|none|nil|missing|#n\/a)$/i;
const SPREADSHEET_ERROR = /^#\S+$/;
/** Loggers and weather services write these in place of a reading. */
const PLACEHOLDERS = new Set([-999, -999.9, -9999, -9999.9, -99999, -999999, -32767, -32768]);
/** Others write the largest number that they can hold. */
const OVERFLOW = 1e30;

/** The numbers of a column, in whichever way it spells them. */
export function readValues(
  table: Table,
  column: number,
  timeColumns: number[],
  { decimal, missing }: Pick<FileOptions, "decimal" | "missing">,
): Values {
  const { file, lines } = table;
  const name = quoted(table.names[column]);
  const plain = decimal === "," || missing ? null : plainValues(table, column);
  if (plain) return { values: plain, unread: new Map(), notes: [] };
  const { cells, units } = withoutUnits(table.rows.map((row) => tidy(row[column] ?? "")));
  const { mark, note } = decimal ? { mark: decimal, note: undefined } : findMark(table, column, timeColumns, cells);
  const notes = note ? [located(file, null, `${name}: ${note}`)] : [];
  const numbers = Float64Array.from(cells, (cell, row) => {
    const value = typeof cell === "number" ? cell : parseNumber(cell, mark);
    const text = String(cell);
    if (!Number.isNaN(value) || !/\d|^=/.test(text) || SPREADSHEET_ERROR.test(text)) return value;
    const hint = decimal || /^[-+\d.,]+$/.test(text) ? ` with ${quoted(mark)} as its ${option("decimal")} mark` : "";
    const message = located(
      file,
      lines[row],
      `${quoted(text)} in ${name} is not a number${hint}.${formulaAdvice(text)}`,
    );
    const isTime = parseStamp(text) !== null;
    const hasNumbers = cells.some(isNumber) || (!isTime && /^[-+=]?\d*[.,]\d|^=/.test(text));
    throw hasNumbers ? new InputError(message) : new NotNumbers(message, isTime);
  });
  const placeholders = missing ? new Set(missing) : placeholdersAmong(numbers);
  const unread = new Map<number, string>();
  const values = numbers.map((value, row) => {
    if (Math.abs(value) < OVERFLOW && !placeholders.has(value)) return value;
    const text = quoted(cells[row]);
    const advice = missing || !placeholders.has(value) ? "" : ` If it is real, set ${option("missing")} to [].`;
    if (!MISSING.test(String(cells[row]))) unread.set(row, `${text} is taken as a placeholder for no value.${advice}`);
    return Number.NaN;
  });
  const dropped = [...unread.keys()];
  if (dropped.length > 0) {
    const samples = listed([...new Set(dropped.map((row) => cells[row]))], 3);
    if (values.every(Number.isNaN))
      throw new NotNumbers(located(file, lines[dropped[0]], `${name} holds no numbers, only ${samples}.`), false);
    notes.push(
      located(file, lines[dropped[0]], `${name} has ${counted(dropped.length, "cell")} taken as missing: ${samples}.`),
    );
  }
  const kept = missing ? -1 : values.findIndex((value) => PLACEHOLDERS.has(value));
  const text = `${values[kept]} in ${name} is kept, since other values come near it. If it stands for no reading, list it under ${option("missing")}.`;
  const currency = /\p{Sc}/u.exec(String(table.rows[values.findIndex(Number.isFinite)]?.[column]))?.[0];
  if (kept >= 0) notes.push(located(file, lines[kept], text));
  return { values, units, currency, unread, notes };
}

/** A number, with or without a unit after it. */
export function isAmount(cell: Cell): boolean {
  return isNumber(withoutUnits([cell]).cells[0]);
}

export function isMissing(cell: Cell): boolean {
  return MISSING.test(String(cell)) || SPREADSHEET_ERROR.test(String(cell)) || /^-?inf/i.test(String(cell));
}

/** Where real values come near one, as prices near a market's floor of -1,000 do, it is real too. */
function placeholdersAmong(numbers: Float64Array): Set<number> {
  const low = numbers.filter((value) => value < -500 && !PLACEHOLDERS.has(value));
  return new Set([...PLACEHOLDERS].filter((mark) => !low.some((value) => Math.abs(value / mark - 1) < 0.1)));
}

/** The quick way for the usual column: numbers as programs write them, and gaps. Null for any other column. */
function plainValues({ rows }: Table, column: number): Float64Array | null {
  const values = new Float64Array(rows.length);
  let isSettled = false;
  for (let row = 0; row < rows.length; row++) {
    const cell = rows[row][column] ?? "";
    const isPlain = typeof cell === "number" || POINT_ONLY.test(cell);
    if (!isPlain && !MISSING.test(cell)) return null;
    const value = isPlain ? +cell : Number.NaN;
    if (Math.abs(value) >= OVERFLOW || (value < 0 && PLACEHOLDERS.has(value))) return null;
    isSettled ||= isPlain && (typeof cell === "number" || !SPELLING[","].test(cell));
    values[row] = value;
  }
  return isSettled ? values : null;
}

function parseNumber(text: string, mark: Mark): number {
  if (!SPELLING[mark].test(text)) return Number.NaN;
  if (mark === ",") return Number(text.replaceAll(".", "").replace(",", "."));
  return Number(text.includes(",") ? text.replaceAll(",", "") : text);
}

/** Removes what does not depend on the decimal mark: currency signs, spaces between thousands, other minus signs. */
function tidy(cell: Cell): Cell {
  if (typeof cell === "number" || PLAIN.test(cell)) return cell;
  if (/^(?:true|false)$/i.test(cell)) return Number(/^t/i.test(cell));
  return cell
    .normalize("NFKC")
    .replace(/^'|^="(.*)"$/, "$1")
    .replace(/[−–](?=[\d.,])/, "-")
    .replace(/^([-(]?)\p{Sc} ?|(?<=\d) ?\p{Sc}$/u, "$1")
    .replace(/(?<=\d)[ '’](?=\d{3}(?!\d))/g, "")
    .replace(/^\((\d[\d.,]*)\)$|^(\d[\d.,]*)-$/, "-$1$2");
}

/** Takes the unit off each number, if all have one. */
function withoutUnits(cells: Cell[]): { cells: Cell[]; units?: string[] } {
  const known = new Set<string>();
  const units: string[] = [];
  for (const cell of cells) {
    const unit = /^[-+\d.,]+ ?([^-+\d., ].*)$/.exec(String(cell))?.[1] ?? "";
    if (/\d/.test(String(cell)) && !known.has(unit) && !isUnit(unit)) return { cells };
    if (unit !== "") known.add(unit);
    units.push(unit);
  }
  if (known.size === 0) return { cells };
  return {
    cells: cells.map((cell, row) => (units[row] ? String(cell).slice(0, -units[row].length).trim() : cell)),
    units,
  };
}

/** 1,234 can be read in two ways. The rest of the column decides, else the other columns, else the separator. */
function findMark(table: Table, column: number, timeColumns: number[], cells: Cell[]): { mark: Mark; note?: string } {
  const own = provenMark(cells);
  const row = cells.findIndex((cell) => typeof cell === "string" && /[.,]/.test(cell) && SPELLING["."].test(cell));
  if (own || row < 0) return { mark: own ?? "." };
  const sample = table.rows.slice(0, 2000).flatMap((all) => all.filter((_, index) => !timeColumns.includes(index)));
  const others = provenMark(sample.map(tidy));
  if (others) return { mark: others };
  const written: Mark = String(cells[row]).includes(",") ? "," : ".";
  if (written === "." && table.separator !== ";") return { mark: "." };
  const advice = `Set ${option("decimal")} to "," or "."`;
  if (written === "," && table.separator === ";") {
    return { mark: ",", note: `the comma in ${quoted(cells[row])} is read as a decimal mark. ${advice} to be sure.` };
  }
  throw fileError(
    table.file,
    table.lines[row],
    `${quoted(cells[row])} in ${quoted(table.names[column])} is ambiguous: ${quoted(written)} could be the decimal ` +
      `mark or separate thousands. ${advice}.`,
  );
}

/** The mark under which more cells make sense. A few hundred that allow only one mark are proof enough. */
function provenMark(cells: Cell[]): Mark | null {
  let lead = 0;
  for (const cell of cells) {
    if (typeof cell === "string") lead += Number(SPELLING["."].test(cell)) - Number(SPELLING[","].test(cell));
    if (Math.abs(lead) > 200) break;
  }
  if (lead !== 0) return lead > 0 ? "." : ",";
  return cells.some((cell) => typeof cell === "string" && SPELLING["."].test(cell) && !SPELLING[","].test(cell))
    ? "."
    : null;
}
