/** Bare numbers, one on each line, under a heading or none. Only its place tells the time of each. */

import { counted, fileError } from "../messages.ts";
import { profileMinutes } from "../reading/profile.ts";
import type { Cell, Sheet } from "../reading/sheet.ts";
import { isNumber } from "../reading/table.ts";
import { isMissing } from "../reading/values.ts";

/** Fewer are a remark in a workbook, not a series. */
const FEWEST = 20;

/** The same values beside a count of their rows, which keeps a missing one in its place. */
export function withRowCount(sheet: Sheet): Sheet | undefined {
  const { file, rows, lines } = sheet;
  if (rows.some((row) => row.some((cell, column) => column > 0 && cell !== ""))) return undefined;
  const cellAt = (row: number): Cell => rows[row][0] ?? "";
  const isValue = (row: Cell[]) => isNumber(String(row[0]).normalize("NFKC"));
  const [first, last] = [rows.findIndex(isValue), rows.findLastIndex(isValue)];
  if (last - first < FEWEST) return undefined;
  // Marks such as NaN at either end are values too. Blank lines are, only if the year is whole with them.
  const isMark = (row: number) => rows[row] !== undefined && cellAt(row) !== "" && isMissing(cellAt(row));
  let [from, to] = [first, last];
  while (isMark(from - 1)) from--;
  while (isMark(to + 1)) to++;
  const all = [...rows.keys()].slice(from, to + 1);
  const body = [all, all.filter((row) => cellAt(row) !== "")].find(({ length }) => profileMinutes(length));
  if (!body) {
    const rule = "Only a whole year is read so: 8,760 hours, or as many shorter steps. Else add a column of times.";
    throw fileError(file, lines[from], `The file has ${counted(all.length, "value")} and no times. ${rule}`);
  }
  const above = [...rows.keys()].slice(0, from).filter((row) => cellAt(row) !== "");
  const heading = above.length > 0 ? cellAt(above[above.length - 1]) : "value";
  return {
    ...sheet,
    rows: [...above.slice(0, -1).map((row) => rows[row]), ["", heading], ...body.map((row, at) => [at, cellAt(row)])],
    lines: [
      ...above.slice(0, -1).map((row) => lines[row]),
      lines[above.at(-1) ?? from],
      ...body.map((row) => lines[row]),
    ],
    ownHeader: Math.max(0, above.length - 1),
  };
}
