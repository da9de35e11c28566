const MOST_LINES = 8;

/** Rows of cells as aligned lines. Control characters in users' names become spaces. */
export function columns(rows: string[][]): string {
  const cells = rows.map((row) => row.map((cell) => cell.replace(/\p{Cc}/gu, " ")));
  const widths = cells[0].map((_, column) => cells.reduce((most, row) => Math.max(most, row[column].length), 0));
  const line = (row: string[]) => row.map((cell, column) => cell.padEnd(widths[column])).join("  ");
  return cells.map((row) => line(row).trimEnd()).join("\n");
}

export function secondsBetween(from: string, to: string): string {
  return `${((Date.parse(to) - Date.parse(from)) / 1000).toFixed(1)} s`;
}

/** The first column is aligned left and the others right. */
export function table(rows: string[][]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const padded = (cell: string, column: number) =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  return rows.map((row) => `  ${row.map(padded).join("  ")}`);
}

/** The first few lines, and where the rest are. */
export function attention(lines: string[], file: string): string[] {
  const more = lines.length - MOST_LINES;
  return [...lines.slice(0, MOST_LINES), ...(more > 0 ? [`… and ${more} more in ${file}.`] : [])];
}

export function figure(value: number | null, digits: number): string {
  const format = { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay: "negative" } as const;
  return value?.toLocaleString("en-GB", format) ?? "–";
}

export function percent(share: number | null): string {
  return share === null ? "–" : `${figure(100 * share, 1)} %`;
}

/** Text from a case cannot move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, " ");
}
