import { CsvError, parse } from "csv-parse/sync";
import { fileError } from "../../core/series/messages.ts";
import { checkLimit, type Sheet } from "../../core/series/reading/sheet.ts";
import { isValue } from "../../core/series/reading/table.ts";

const SEPARATORS = [",", ";", "\t", "|"];
const SAMPLE_LINES = 300;
const LONE_NUMBER = /^"?[-+]?(?:\d{1,6},\d+|\d*\.?\d+)(?:e[-+]?\d+)?"?$/i;

/** The cells of CSV, TSV and their kin. */
export function readDelimited(file: string, raw: string): Sheet {
  const unified = raw.replace(/\r+\n?/g, "\n").replaceAll("\0", "");
  checkLimit(file, "rows", occurrences(unified, "\n"));
  const lone = loneColumn(file, unified);
  if (lone) return lone;
  const separator = findSeparator(unified);
  checkLimit(file, "columns", widestRow(unified, separator));
  checkLimit(file, "cells", occurrences(unified, separator));
  const text = unified.includes('"') ? withoutNeedlessQuotes(unified, separator) : unified;
  const sheet: Sheet = { file, separator, rows: [], lines: [] };
  let line = 1;
  const add = (cells: string[]) => {
    for (let index = 0; index < cells.length; index++) cells[index] = cells[index].trim();
    sheet.rows.push(cells);
    sheet.lines.push(line++);
  };
  // Splitting is several times faster than csv-parse, which is kept for the stretch that has quotes.
  const addPlain = (part: string) => {
    for (const row of part.split("\n")) add(separator === " " ? row.trim().split(/ +/) : row.split(separator));
  };
  if (!text.includes('"')) {
    addPlain(text);
    return sheet;
  }
  const from = text.lastIndexOf("\n", text.indexOf('"'));
  const to = `${text}\n`.indexOf("\n", text.lastIndexOf('"'));
  if (from >= 0) addPlain(text.slice(0, from));
  for (const cells of parseQuoted(sheet, text.slice(from + 1, to), line)) {
    const breaks = occurrences(cells.join(""), "\n");
    add(cells);
    line += breaks;
  }
  addPlain(text.slice(to + 1));
  return sheet;
}

/** One number on each line, perhaps under a heading. 10,5 is one number, unless the lines count 1,5 2,5 3,5. */
function loneColumn(file: string, text: string): Sheet | undefined {
  const [heading, ...sample] = text
    .slice(0, 200_000)
    .split("\n", SAMPLE_LINES)
    .slice(0, -1)
    .map((line) => line.trim());
  const numbers = sample.filter((line) => /\d/.test(line));
  const lone = numbers.filter((line) => LONE_NUMBER.test(line));
  if (lone.length < Math.max(20, 0.9 * numbers.length)) return undefined;
  const hasCommas = lone.some((line) => line.includes(","));
  const isCount = lone.slice(1).every((line, at) => parseInt(line, 10) === parseInt(lone[at], 10) + 1);
  if (hasCommas && (isCount || (heading.includes(",") && !LONE_NUMBER.test(heading)))) return undefined;
  const rows = text.split("\n").map((line) => [line.trim().replace(/^"(.*)"$/, "$1")]);
  return { file, separator: hasCommas ? ";" : undefined, rows, lines: rows.map((_, row) => row + 1) };
}

/** Counted before any cell is made. A run of spaces is one separator. */
function widestRow(text: string, separator: string): number {
  const [mark, lineEnd] = [separator, "\n"].map((character) => character.charCodeAt(0));
  let [widest, cells] = [1, 1];
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === lineEnd) cells = 1;
    else if (code === mark && (separator !== " " || text.charCodeAt(at - 1) !== mark))
      widest = Math.max(widest, ++cells);
  }
  return widest;
}

/** The separator that leaves most of the text in cells that are whole numbers or times. */
function findSeparator(text: string): string {
  const declared = /^"?sep=(.)"?\n/i.exec(text)?.[1];
  if (declared && SEPARATORS.includes(declared)) return declared;
  const lines = text.slice(0, 200_000).split("\n", SAMPLE_LINES);
  const sample = [...lines.slice(0, 20), ...lines.slice(20).slice(-20)];
  const score = (separator: string) =>
    sample
      .map((line) => line.replace(/"[^"]*"/g, (cell) => (isValue(cell.slice(1, -1)) ? "0" : "x")).split(separator))
      .flatMap((cells) => (cells.length > 1 ? cells : []))
      .reduce((sum, cell) => sum + (isValue(cell.trim()) && !/\t|[,;]$/.test(cell) ? cell.length : 0), 0);
  const scores = SEPARATORS.map(score);
  const best = Math.max(...scores);
  const isInTitles = (separator: string) => sample.some((line) => line.includes(separator) && !/^\s*\d/.test(line));
  const likeliest = SEPARATORS[scores.indexOf(best)];
  if (best > 0 && (isInTitles(likeliest) || score(" ") <= best)) return likeliest;
  return SEPARATORS.find(isInTitles) ?? " ";
}

/** Unwraps cells that need no quotes, and disarms the quotes in comments, which need not be in pairs. */
function withoutNeedlessQuotes(text: string, separator: string): string {
  const wrapped = new RegExp(`(?<=^|[${separator}]) ?"([^"\n${separator}]*)"(?=[${separator}]|$)`, "gm");
  return text
    .replace(wrapped, "$1")
    .replace(/^# .*/gm, (comment) =>
      comment.includes('{"') || occurrences(comment, '"') % 2 ? comment.replaceAll('"', "'") : comment,
    );
}

function parseQuoted({ file, separator }: Sheet, text: string, firstLine: number): string[][] {
  const options = { delimiter: separator, record_delimiter: "\n", relax_quotes: true, relax_column_count: true };
  try {
    return parse(text, { ...options, ltrim: separator !== "\t" && separator !== " " });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const unpaired = text.split("\n").findIndex((row) => occurrences(row, '"') % 2 === 1);
    throw fileError(file, firstLine + Math.max(0, unpaired), "A quotation mark opens a cell and is never closed.");
  }
}

function occurrences(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}
