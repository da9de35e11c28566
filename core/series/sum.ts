import { inUnitOf } from "./join.ts";
import { fileError, listed } from "./messages.ts";
import type { TimedSeries } from "./series.ts";

/** Columns of one table, added up, as a meter's tariff registers are. */
export function sumColumns(given: readonly TimedSeries[]): TimedSeries {
  const [first] = given;
  if (given.length === 1) return first;
  const names = given.map(({ column }) => column);
  if (new Set(names).size < names.length)
    throw fileError(first.file, null, `A column is named twice in ${listed(names)}.`);
  if (
    given.some(
      ({ starts }) => starts.length !== first.starts.length || starts.some((ms, at) => ms !== first.starts[at]),
    )
  ) {
    throw fileError(first.file, null, `${listed(names)} cannot be added up, since they do not have the same times.`);
  }
  const stating = given.find(({ unit }) => unit !== null) ?? first;
  const parts = given.map((part) => inUnitOf(stating, part));
  const knownAt = (entry: number) => parts.map(({ values }) => values[entry]).filter((value) => !Number.isNaN(value));
  // Registers that take turns leave each other's cells empty. Among columns that do not, an empty cell is a gap.
  const takeTurns = first.values.every((_, entry) => knownAt(entry).length <= 1);
  const values = first.values.map((_, entry) => {
    const known = knownAt(entry);
    return known.length === (takeTurns ? 1 : parts.length) ? known.reduce((sum, value) => sum + value) : Number.NaN;
  });
  return {
    ...stating,
    column: names.join(" + "),
    values,
    conflicts: new Map(parts.flatMap(({ conflicts }) => [...conflicts])),
    unread: new Map(parts.flatMap(({ unread = [] }) => [...unread])),
    notes: [...new Set(parts.flatMap(({ notes }) => notes))],
    warnings: [...new Set(parts.flatMap(({ warnings }) => warnings))],
  };
}
