/** Tables with a column for each day and a row for each time of day, as market reports give them. */

import { range } from "../../numbers.ts";
import type { Cell, Sheet } from "../reading/sheet.ts";
import { parseStamp } from "../reading/stamp.ts";
import { LONGEST_PREAMBLE } from "../reading/table.ts";

/** Five-minute steps on a day of 25 hours, and a few totals. */
const MOST_ROWS = 320;

/** The same table with a row for each day, or undefined if no header lists days. */
export function daysAsRows(sheet: Sheet): Sheet | undefined {
  const { rows, lines } = sheet;
  if (rows.length > LONGEST_PREAMBLE + MOST_ROWS) return undefined;
  const header = rows.findIndex((row) => !isDay(row[0]) && isDay(row[1]) && isDay(row[2]));
  if (header < 0) return undefined;
  const turned = range(rows[header].length).map((column) => rows.slice(header).map((row) => row[column] ?? ""));
  turned[0][0] = "date";
  return {
    ...sheet,
    rows: [...rows.slice(0, header), ...turned],
    lines: [...lines.slice(0, header), ...turned.map(() => lines[header])],
  };
}

function isDay(cell: Cell = ""): boolean {
  return Boolean(parseStamp(String(cell))?.date);
}
