import Papa from "papaparse";
import { fileError } from "../../core/series/messages.ts";
import { checkLimit, type Sheet } from "../../core/series/reading/sheet.ts";
import { isValue } from "../../core/series/reading/table.ts";

const SEPARATORS = [",", ";", "\t", "|"];
const SAMPLE_LINES = 300;
const LONE_NUMBER = /^"?[-+]?(?:\d{1,6},\d+|\d*\.?\d+)(?:e[-+]?\d+)?"?$/i;

/** The cells of CSV, TSV and their kin. */
export function readDelimited(file: string, raw: string): Sheet {
  // Files that were pasted together mix their line ends, and a logger that loses power pads its file with zeros.
  const unified = raw.replace(/\r+\n?/g, "\n").replaceAll("\0", "");
  checkLimit(file, "rows", occurrences(unified, "\n"));
  const sample = unified.slice(0, 200_000).split("\n", SAMPLE_LINES);
  const separator = loneColumnSeparator(sample) ?? findSeparator(sample);
  const text = withoutPadding(unified, separator);
  checkLimit(file, "cells", occurrences(text, separator));
  const { data: rows, errors } = Papa.parse<string[]>(text, { delimiter: separator, newline: "\n" });
  const lines: number[] = [];
  let line = 1;
  for (const cells of rows) {
    checkLimit(file, "columns", cells.length);
    lines.push(line++);
    for (let index = 0; index < cells.length; index++) {
      line += occurrences(cells[index], "\n");
      cells[index] = cells[index].trim();
    }
  }
  if (errors.length === 0) return { file, separator, rows, lines };
  const cause = "A quotation mark opens a cell and is not closed at the cell's end.";
  throw fileError(file, lines[errors[0].row ?? 0], cause);
}

/** Without the spaces that align columns, or that follow a separator and so hide a cell's quotes. */
function withoutPadding(text: string, separator: string): string {
  if (separator === " ") return text.replace(/^ +| +(?= |$)/gm, "");
  if (!text.includes(' "')) return text;
  return text.replace(new RegExp(`([${separator}]) +(?="[^"\n]*"(?:[${separator}]|$))`, "gm"), "$1");
}

/**
 * For one number on each line, perhaps under a heading, a separator that leaves them whole. 10,5 is one number, unless
 * the lines count 1,5 2,5 3,5.
 */
function loneColumnSeparator([heading, ...below]: string[]): string | undefined {
  const numbers = below
    .slice(0, -1)
    .map((line) => line.trim())
    .filter((line) => /\d/.test(line));
  const lone = numbers.filter((line) => LONE_NUMBER.test(line));
  if (lone.length < Math.max(20, 0.9 * numbers.length)) return undefined;
  if (!lone.some((line) => line.includes(","))) return "\t";
  const isCount = lone.slice(1).every((line, at) => parseInt(line, 10) === parseInt(lone[at], 10) + 1);
  return isCount || (heading.includes(",") && !LONE_NUMBER.test(heading.trim())) ? undefined : ";";
}

/**
 * The separator that leaves most of the text in cells that are whole numbers or times. A guess by the count of cells,
 * as CSV libraries make, is misled by titles and decimal commas.
 */
function findSeparator(lines: string[]): string {
  const declared = /^"?sep=(.)"?$/i.exec(lines[0])?.[1];
  if (declared && SEPARATORS.includes(declared)) return declared;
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

function occurrences(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}
