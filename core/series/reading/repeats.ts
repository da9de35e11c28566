import { counted, fileError, located } from "../messages.ts";
import { HOUR_MS } from "../zone.ts";
import { stackedAdvice, stackedError } from "./stacked.ts";
import { isNumber, isValue, type Table } from "./table.ts";
import type { WallTimes } from "./wall-times.ts";

/** A row whose stamp an earlier row already has. */
export interface Repeat {
  row: number;
  /** The position of the stamp in the timeline. */
  entry: number;
  /** Among series that add up, the row that this one repeats. */
  firstRow?: number;
}

/** Repeats on this share of the stamps come from the file's layout, not from a logger's hiccups. */
const SYSTEMATIC_SHARE = 0.2;

/** Refuses stamps that repeat because the file stacks several series, or has lost its AM and PM. */
export function checkRepeats({ table, clocks }: WallTimes, firstRows: Int32Array, repeats: Repeat[]): void {
  if (repeats.length < SYSTEMATIC_SHARE * firstRows.length) return;
  const causes: string[] = [];
  const label = labelColumn(table, firstRows, repeats);
  if (label) causes.push(stackedAdvice(table.names[label.column], label.values));
  if (
    clocks.every((clock) => clock >= HOUR_MS && clock < 13 * HOUR_MS) &&
    clocks.some((clock) => clock >= 12 * HOUR_MS)
  ) {
    causes.push(
      "The times run from 01:00 to 12:59 only, a 12-hour clock with no AM or PM, so morning cannot be told from " +
        "afternoon: export them again on a 24-hour clock.",
    );
  }
  if (causes.length === 0) return;
  const text = `The times are ambiguous: an earlier stamp is repeated on ${counted(repeats.length, "row")}.`;
  const [line, whole] = [table.lines[repeats[0].row], `${text} ${causes.join(" ")}`];
  if (!label || causes.length > 1) throw fileError(table.file, line, whole);
  throw stackedError(located(table.file, line, whole), table.names[label.column], label.values);
}

/** A column with about as many different cells as a stamp has rows, which differs among the rows of a stamp. */
function labelColumn({ names, rows, summed }: Table, firstRows: Int32Array, repeats: Repeat[]) {
  const sizes = new Int32Array(firstRows.length).fill(1);
  for (const { entry } of repeats) sizes[entry]++;
  const deepest = sizes.reduce((a, b) => Math.max(a, b));
  const labels = names.flatMap((_, column) => {
    const differing = repeats.filter(({ row, entry }) => rows[row][column] !== rows[firstRows[entry]][column]);
    if (summed.includes(column) || differing.length * 2 < repeats.length) return [];
    const values = [...new Set(rows.map((row) => row[column] ?? ""))];
    const isText = !values.some(isValue);
    // A flat load takes few values too, but only whole numbers count things.
    const isCount =
      values.length <= deepest &&
      firstRows.length > 2 &&
      !values.some((value) => /\d[.,]\d+$/.test(`${value}`) && isNumber(value));
    const isLabel = isText ? values.length <= 2 * deepest : isCount;
    return isLabel ? [{ column, values, isText }] : [];
  });
  return labels.find(({ isText }) => isText) ?? labels[0];
}
