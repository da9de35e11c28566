/** What `backtest` and `study` share: their files and their tables on the terminal. */
import { join } from "node:path";
import { InvalidArgumentError } from "commander";
import { printable } from "./progress.ts";

const MOST_LINES = 8;

export function parseCount(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text)) throw new InvalidArgumentError("Give a whole number of days, 1 or more.");
  return Number(text);
}

/** Writes each text under its name, and gives the paths. */
export async function writeFiles(folder: string, texts: Record<string, string>): Promise<string[]> {
  const { writeAtomically } = await import("../infra/store/index.ts");
  await Promise.all(Object.entries(texts).map(([name, text]) => writeAtomically(join(folder, name), text)));
  return Object.keys(texts).map((name) => join(folder, name));
}

export function printResult(asJson: boolean, result: object, lines: string[]): void {
  process.stdout.write(`${asJson ? JSON.stringify(result, null, 2) : printable(lines.join("\n"))}\n`);
}

/** The first column is aligned left and the others right. */
export function table(rows: string[][]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const padded = (cell: string, column: number) =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  return rows.map((row) => `  ${row.map(padded).join("  ")}`);
}

export function attention(lines: string[], file: string): string[] {
  const more = lines.length - MOST_LINES;
  return [...lines.slice(0, MOST_LINES), ...(more > 0 ? [`… and ${more} more in ${file}.`] : [])];
}

export function figure(value: number | null, digits: number): string {
  return value?.toLocaleString("en-GB", { minimumFractionDigits: digits, maximumFractionDigits: digits }) ?? "–";
}

export function percent(share: number | null): string {
  return share === null ? "–" : `${figure(100 * share, 1)} %`;
}
