/** From the sheets of one file to a column of values. */

import { InputError } from "../../errors.ts";
import { joinSeries } from "../join.ts";
import { fileError, listed, located, option, quoted } from "../messages.ts";
import { readColumn } from "../reading/column.ts";
import { columnIndex } from "../reading/names.ts";
import { SeveralSeries, type Sheet } from "../reading/sheet.ts";
import { tableAt } from "../reading/table.ts";
import { readTimeline, type Timeline } from "../reading/timeline.ts";
import { noted, type TimedSeries } from "../series.ts";
import type { FileOptions } from "../spec.ts";
import { folded } from "../words.ts";
import { type Located, locate } from "./index.ts";

export type OneFile = FileOptions & { file: string };

/** A table's times are read once, however many of its columns are asked for. */
const timelines = new WeakMap<Sheet, Map<string, Timeline>>();

/** The column `wanted`, or the only one. It may run on through several sheets, such as one for each month. */
export function columnIn(
  sheets: Sheet[],
  wanted: string | undefined,
  source: OneFile,
  defaultZone: string,
): TimedSeries {
  const found = locate(chosenSheets(sheets, source), wanted);
  const read = (table: Located) => columnOf(table, source, defaultZone);
  if (found.length === 1) return read(found[0]);
  const names = [...new Set(found.map(({ sheet }) => sheet.name ?? ""))];
  const parts = inSequence(found, read);
  if (parts) {
    const text = `The sheets ${listed(names, 3)} follow each other in time, and are read as one. For one alone, set ${option("sheet")}.`;
    return noted(joinSeries(source.file, parts), text);
  }
  const what = found[0].column === wanted ? `a column ${quoted(wanted ?? "")}` : "values";
  const text = `The sheets ${listed(names)} each have ${wanted ? what : "values"}. Choose one with ${option("sheet")}.`;
  throw new SeveralSeries(
    located(source.file, null, text),
    names.map((sheet) => ({ sheet })),
  );
}

function columnOf({ sheet, row, column }: Located, source: OneFile, defaultZone: string): TimedSeries {
  const { file, timeColumn, timezone, stamps, dateOrder, where, year } = source;
  // A wrong name is the likelier mistake, so it is reported before anything about the times.
  if (column !== undefined) columnIndex({ file, line: sheet.lines[row], names: sheet.rows[row].map(String) }, column);
  const key = JSON.stringify([row, where, timeColumn, timezone, defaultZone, stamps, dateOrder, year]);
  const known = timelines.get(sheet) ?? new Map<string, Timeline>();
  const timeline = known.get(key) ?? readTimeline(tableAt(sheet, row, where), source, defaultZone);
  timelines.set(sheet, known.set(key, timeline));
  return readColumn(timeline, column, source);
}

/** The tables' columns, if all can be read, have one name, and no two share a time. */
function inSequence(tables: Located[], read: (table: Located) => TimedSeries): TimedSeries[] | undefined {
  const parts: TimedSeries[] = [];
  const isAfter = (one: TimedSeries, other: TimedSeries) => one.starts[0] >= other.ends[other.ends.length - 1];
  try {
    for (const table of tables) {
      const part = read(table);
      const fits = (other: TimedSeries) =>
        other.column === part.column && (isAfter(part, other) || isAfter(other, part));
      if (!parts.every(fits)) return undefined;
      parts.push(part);
    }
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
  return parts;
}

/** A table of JSON is named by the way to it, of which the end is enough. */
function chosenSheets(sheets: Sheet[], { file, sheet: wanted }: OneFile): Sheet[] {
  if (sheets.length === 0) throw fileError(file, null, "The file holds no table.");
  if (wanted === undefined) return sheets;
  const names = sheets.flatMap(({ name }) => name ?? []);
  if (names.length === 0) throw fileError(file, null, `This is not a workbook, so ${option("sheet")} does not apply.`);
  const whole = sheets.filter(({ name = "" }) => folded(name) === folded(wanted));
  const found =
    whole.length > 0 ? whole : sheets.filter(({ name = "" }) => folded(name).endsWith(`.${folded(wanted)}`));
  if (found.length > 0) return found;
  throw fileError(file, null, `There is no sheet ${quoted(wanted)}. The sheets are ${listed(names)}.`);
}
