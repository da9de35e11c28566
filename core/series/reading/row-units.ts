/** Units that are written on each row, beside the number or in a column of their own, and that may change. */

import { fileError, quoted } from "../messages.ts";
import { isUnit, unitChanger } from "../units.ts";
import { wordsOf } from "../words.ts";
import { unitInName } from "./stated-unit.ts";
import type { Table } from "./table.ts";

const UNIT_COLUMN =
  /^(?:units?|uom|einheit|maßeinheit|masseinheit|eenheid|enhe[dt]|unit[eéà]|unidade?|unit of measure(?:ment)?|measure(?:ment)? unit)$/;

/** Each row's cell in the column of units, if that holds any; "" where it has none. */
export function unitsInColumn({ names, rows }: Table, index: number): string[] | undefined {
  // In JSON it may be nested: beside the value, or among Home Assistant's attributes.
  const parents = ["attributes.", names[index].slice(0, names[index].lastIndexOf(".") + 1)];
  const ownName = (name: string) => name.slice(parents.find((parent) => name.startsWith(parent))?.length);
  const isNamed = (name: string) =>
    UNIT_COLUMN.test(wordsOf(ownName(name))) || wordsOf(name) === `${wordsOf(names[index])} unit`;
  const found = names.flatMap((name, column) => (isNamed(name) ? [column] : []));
  // Where each column of values has its own, it stands to the right.
  const column = found.find((at) => at > index) ?? found[0];
  if (column === undefined) return undefined;
  const units = rows.map((row) => String(row[column] ?? ""));
  return [...new Set(units)].slice(0, 100).some(isUnit) ? units : undefined;
}

/** Each row's unit by the last header above it, if the header comes again. */
export function unitsInHeaders({ file, line, names, lines, laterHeaders }: Table, index: number): string[] | undefined {
  const headers = [{ line, names }, ...laterHeaders];
  const units = headers.map((header) => unitInName(header.names[index]) ?? "");
  if (units.every((unit) => unit === units[0])) return undefined;
  const unclear = units.findIndex((unit) => !isUnit(unit));
  if (unclear >= 0)
    throw fileError(file, headers[unclear].line, "This header states no known unit, and another in the file does.");
  let at = 0;
  return lines.map((rowLine) => {
    while (headers[at + 1]?.line < rowLine) at++;
    return units[at];
  });
}

/** The values in the unit of the first row that has one. `hoursOf` is how long a row's interval is. */
export function inOneUnit(
  table: Table,
  values: Float64Array,
  units: readonly string[],
  hoursOf: (row: number) => number,
): { unit: string; values: Float64Array; changesAt: number } {
  const unit = units.find((text, row) => !Number.isNaN(values[row]) && isUnit(text)) ?? units.find(isUnit) ?? "";
  const differs = (text: string, row: number) => text !== unit && text !== "" && !Number.isNaN(values[row]);
  const changesAt = units.findIndex(differs);
  if (changesAt < 0) return { unit, values, changesAt };
  const changers = new Map<string, ReturnType<typeof unitChanger>>();
  const restated = values.map((value, row) => {
    const text = units[row];
    if (text === "" && !Number.isNaN(value))
      throw fileError(table.file, table.lines[row], "This row has no unit, and those of the others differ.");
    if (!differs(text, row)) return value;
    if (!changers.has(text)) changers.set(text, unitChanger(text, unit));
    const change = changers.get(text);
    if (change) return change(value, hoursOf(row));
    const cause = `The unit changes from ${quoted(unit)} to ${quoted(text)}, which cannot be converted to it.`;
    throw fileError(table.file, table.lines[row], `${cause} Keep the rows of one unit, as with \`where\` (--where).`);
  });
  return { unit, values: restated, changesAt };
}
