/** The tables inside a JSON export, wherever they lie and whichever way round they are written. */

import { fileError } from "../../core/series/messages.ts";
import { type Cell, checkLimit, type Sheet } from "../../core/series/reading/sheet.ts";
import { parseStamp } from "../../core/series/reading/stamp.ts";
import { isValue, SETTING } from "../../core/series/reading/table.ts";
import { readStamp } from "../../core/series/reading/time-columns.ts";
import { toCell } from "./cells.ts";

type Fields = Record<string, unknown>;

/** A header and its rows, or rows alone. */
type Grid = { names?: string[]; rows: unknown[][] };

const DEEPEST = 12;
const ASIDE = /^[ \t]*(?:\/\/|```).*/gm;
const MOST_TABLES = 4000;

export function isJson(text: string): boolean {
  return /^\s*(?:\{\s*["}]|\[\s*(?:[{["\]]|-?[\d.]+\s*[,\]]))/.test(text.slice(0, 1000).replace(ASIDE, ""));
}

/** A sheet for each table, named by the way to it, such as "hourly". */
export function readJson(file: string, text: string): Sheet[] {
  const sheets: Sheet[] = [];
  const visit = (value: unknown, path: string[], around: Fields[]) => {
    if (typeof value !== "object" || value === null || path.length > DEEPEST) return;
    if (sheets.length > MOST_TABLES) throw fileError(file, null, `This JSON holds more than ${MOST_TABLES} tables.`);
    const context = isFields(value) ? [...around, value] : around;
    const grid = Array.isArray(value) ? fromList(file, value) : fromFields(file, value as Fields, path.at(-1));
    if (grid) sheets.push(sheetOf(file, dated(grid, context), path, context));
    // Records may hold further tables, and so may an object beside its parallel lists.
    const isOpen = !grid || (Array.isArray(value) && holdsTable(value[0]));
    if (!isOpen && !Object.values(value).some(isListOfScalars)) return;
    for (const [key, child] of Object.entries(value)) {
      if (isOpen || (isFields(value) && isFields(child))) visit(child, [...path, key], context);
    }
  };
  const root = parse(file, text);
  visit(root, [], []);
  if (sheets.length > 0) return sheets;
  if (Array.isArray(root) && root.length > 0) return [sheetOf(file, { rows: root.map((value) => [value]) }, [], [])];
  throw fileError(file, null, "This JSON holds no table: no list of records, and no lists of times and values.");
}

/** One document, or one on each line. */
function parse(file: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const lines = loosened(text);
    const isLined = /^\{.*\}\n\s*\{/.test(lines);
    try {
      return JSON.parse(isLined ? `[${lines.replace(/\}\s*\n\s*\{/g, "},{")}]` : lines);
    } catch {
      const position = isLined ? undefined : /position (\d+)/.exec((error as Error).message)?.[1];
      const line = position ? text.slice(0, Number(position)).split("\n").length : null;
      throw fileError(file, line, "The JSON is damaged or cut short. Export it again.");
    }
  }
}

/** Without what Python, editors and pasting add to JSON: NaN, comment lines, code fences and last commas. */
function loosened(text: string): string {
  return text
    .replace(/\r\n?/g, "\n")
    .replace(ASIDE, "")
    .replace(/(?:NaN|-?Infinity)(?=\s*[,\]}])/g, "null")
    .replace(/,(?=\s*[\]}])/g, "")
    .trim();
}

/** `[{time, kw}, …]`, several such lists in one, or `[[time, kw], …]`. */
function fromList(file: string, list: unknown[]): Grid | undefined {
  const items = list.every((item) => Array.isArray(item) && isFields(item[0])) ? list.flat() : list;
  if (items.length === 0) return undefined;
  if (items.every(isFields)) return fromRecords(file, items);
  return items.every((item) => Array.isArray(item) && item.every(isScalar))
    ? { rows: items as unknown[][] }
    : undefined;
}

function fromRecords(file: string, records: Fields[]): Grid | undefined {
  const columns = new Map<string, number>();
  const fill = (row: unknown[], fields: Fields, prefix: string, depth: number) => {
    for (const [key, value] of Object.entries(fields)) {
      if (isFields(value) && depth < 4 && !isByTime(value)) fill(row, value, `${prefix}${key}.`, depth + 1);
      if (!isScalar(value)) continue;
      if (!columns.has(prefix + key)) columns.set(prefix + key, columns.size);
      row[columns.get(prefix + key) ?? 0] = value;
      checkLimit(file, "columns", columns.size);
      checkLimit(file, "cells", columns.size * records.length);
    }
    return row;
  };
  const rows = records.map((record) => fill([], record, "", 0));
  // Records around tables, such as one for each home, are a table themselves only if each has a time of its own.
  const isTimed = records.length > 1 && Object.values(records[0]).some((value) => readStamp(toCell(value)));
  const isWrapper = holdsTable(records[0]) && !isTimed;
  return columns.size > 1 && !isWrapper ? { names: [...columns.keys()], rows } : undefined;
}

/** Whether a record has, at any depth, a list of several records, rows or times. */
function holdsTable(record: unknown, depth = 0): boolean {
  const isTable = (list: unknown[]) => list.length > 1 && (!isScalar(list[0]) || readStamp(toCell(list[0])) !== null);
  const leadsToOne = (value: unknown) =>
    Array.isArray(value) ? isTable(value) || holdsTable(value[0], depth + 1) : holdsTable(value, depth + 1);
  return depth < DEEPEST && isFields(record) && (isByTime(record) || Object.values(record).some(leadsToOne));
}

/** A day's table may give only the hours, and leave the date to the record around it. */
function dated({ names, rows }: Grid, around: Fields[]): Grid {
  const isDate = (value: unknown) => typeof value === "string" && parseStamp(value)?.date;
  const date = Object.entries(around.at(-1) ?? {}).find(
    ([key, value]) => /^(?:date|day|datum)$/i.test(key) && isDate(value),
  );
  if (!date || !names || rows[0]?.some((value) => readStamp(toCell(value))?.date)) return { names, rows };
  return { names: [date[0], ...names], rows: rows.map((row) => [date[1], ...row]) };
}

function fromFields(file: string, fields: Fields, name = "value"): Grid | undefined {
  const { columns, index } = fields;
  const body = fields.data ?? fields.values ?? fields.rows;
  if (Array.isArray(columns) && Array.isArray(body) && body.every(Array.isArray)) {
    const names = columns.map((column) => String(isFields(column) ? (column.name ?? column.text) : column));
    if (!Array.isArray(index)) return { names, rows: body };
    return { names: ["index", ...names], rows: body.map((row, at) => [index[at], ...row]) };
  }
  const entries = Object.entries(fields);
  if (isByTime(fields)) {
    const recordOf = ([time, value]: [string, unknown]) => ({ time, ...(isFields(value) ? value : { [name]: value }) });
    return fromRecords(file, entries.map(recordOf));
  }
  return fromParallelLists(entries) ?? fromIndexedColumns(entries);
}

/** `{time: […], kw: […]}` */
function fromParallelLists(entries: [string, unknown][]): Grid | undefined {
  const lists = entries.filter((entry): entry is [string, unknown[]] => isListOfScalars(entry[1]));
  const times = lists.find(([, list]) => readStamp(toCell(list[0])))?.[1];
  const kept = lists.filter(([, list]) => list.length === times?.length);
  if (!times || kept.length < 2) return undefined;
  return { names: kept.map(([key]) => key), rows: times.map((_, row) => kept.map(([, list]) => list[row])) };
}

/** `{time: {0: …, 1: …}, kw: {0: …, 1: …}}`, as pandas writes by default. */
function fromIndexedColumns(entries: [string, unknown][]): Grid | undefined {
  const columns = entries.map(([, column]) => column);
  if (columns.length < 2 || !columns.every(isFields)) return undefined;
  const keys = Object.keys(columns[0]);
  const isSame = (column: Fields) => Object.keys(column).length === keys.length && keys.every((key) => key in column);
  if (!/^\d/.test(keys[0] ?? "") || !columns.every(isSame)) return undefined;
  const rows = keys.map((key) => [key, ...columns.map((column) => column[key])]);
  return { names: ["index", ...entries.map(([key]) => key)], rows };
}

function sheetOf(file: string, grid: Grid, path: string[], around: Fields[]): Sheet {
  const width = grid.rows.reduce((most, row) => Math.max(most, row.length), grid.names?.length ?? 0);
  checkLimit(file, "rows", grid.rows.length);
  checkLimit(file, "columns", width);
  checkLimit(file, "cells", grid.rows.length * width);
  const body = grid.rows.map((row) => Array.from({ length: width }, (_, column) => toCell(row[column])));
  const isPairs = !grid.names && width === 2 && body[0].some(isValue);
  // Graphite and Grafana put the value first.
  if (isPairs && readStamp(body[0][1]) && !readStamp(body[0][0])) for (const pair of body) pair.reverse();
  const names = isPairs ? ["time", "value"] : grid.names;
  const units = around.flatMap((fields) => [fields[`${path.at(-1)}_units`], fields.units]).findLast(isFields);
  const details = around.flatMap(Object.entries).filter(([key, value]) => SETTING.test(key) && isScalar(value));
  const head: Cell[][] = [
    ...details.map(([key, value]) => [key, toCell(value)]),
    ...(names ? [names] : []),
    ...(names && units ? [names.map((name) => (typeof units[name] === "string" ? units[name] : ""))] : []),
  ];
  const lines = [...head.map(() => 1), ...body.map((_, row) => row + 2)];
  const isNameless = isPairs || (path.length === 0 && `${names}` === "time,value");
  return {
    file,
    name: path.join("."),
    rows: head.concat(body),
    lines,
    ownHeader: isNameless ? details.length : undefined,
  };
}

function isByTime(fields: Fields): boolean {
  for (const key in fields) return readStamp(key) !== null;
  return false;
}

function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isScalar(value: unknown): boolean {
  return typeof value !== "object" || value === null;
}

function isListOfScalars(value: unknown): boolean {
  return Array.isArray(value) && value.length > 0 && value.every(isScalar);
}
