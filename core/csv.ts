export type Cells = readonly (number | boolean | string)[];

/** Rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe; true and false are 1 and 0. */
export function csvText(rows: readonly Cells[]): string {
  return rows.map((row) => `${row.map(cellText).join(",")}\n`).join("");
}

function cellText(cell: Cells[number]): string {
  if (typeof cell !== "string") return String(Math.round(Number(cell) * 1e6) / 1e6 + 0);
  const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
