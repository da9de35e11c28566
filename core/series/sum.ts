/** Several columns as one series: a meter's tariff registers added up, or a charger taken off the site's meter. */

import { total } from "../numbers.ts";
import { countersAmong } from "./counter.ts";
import { clash } from "./currency.ts";
import { fillGaps } from "./fill.ts";
import { inUnitOf, statingUnit, withUnitOf } from "./join.ts";
import { fileError, listed, quoted } from "./messages.ts";
import { doubtsAmong, noted, type TimedSeries } from "./series.ts";
import type { ValueOptions } from "./spec.ts";
import { parseUnit } from "./units.ts";

/** A column of a sum. */
export interface Term extends TimedSeries {
  isSubtracted?: boolean;
}

type Options = Pick<ValueOptions, "unit" | "counter" | "fill" | "fillHours">;

/**
 * The sum of `terms`, each of which first goes through `settle`. Running totals and sparse rows must be settled column
 * by column: one counter less another is no counter, and a charger's empty cell says nothing of the site.
 */
export function sumColumns(
  terms: readonly Term[],
  options: Options,
  settle: (term: TimedSeries, counter: boolean | undefined) => TimedSeries,
): TimedSeries {
  const stated = terms.map((term) => ({ ...term, unit: options.unit ?? term.unit }));
  if (stated.length === 1 && !stated[0].isSubtracted) return settle(stated[0], options.counter);
  const names = terms.map(({ column }) => column);
  if (new Set(names).size < names.length)
    throw fileError(terms[0].file, null, `A column is named twice in ${listed(names)}.`);
  const whole = withEmptyAsZero(withTurnsFilled(stated)).map((term) => withUnitOf(statingUnit(stated), term));
  const counters = countersAmong(whole, options.counter);
  const settled = whole.map((term, at) => settle(term, counters[at]));
  const parts = settled.map((part) => inUnitOf(statingUnit(settled), part));
  checkCurrencies(parts);
  const signs = terms.map(({ isSubtracted }) => (isSubtracted ? -1 : 1));
  const sum = {
    ...statingUnit(parts),
    ...added(parts, signs),
    column: names
      .reduce((text, name, at) => `${text} ${signs[at] < 0 ? "-" : "+"} ${name}`, "")
      .replace(/^ (\+ )?/, ""),
    stepMinutes: Math.max(...parts.map(({ stepMinutes }) => stepMinutes)),
    unread: new Map(parts.flatMap(({ unread = [] }) => [...unread])),
    notes: [...new Set(parts.flatMap(({ notes }) => notes))],
    warnings: [...new Set(parts.flatMap(({ warnings }) => warnings))],
    doubts: doubtsAmong(parts),
  };
  // The gaps are filled already. This finds the value that holds past the last row.
  return options.fill === "hold" ? { ...sum, filled: fillGaps(sum, options).filled } : sum;
}

/** Exports have a column for each register that a meter could have, and leave those empty that it has not. */
function withEmptyAsZero(terms: Term[]): TimedSeries[] {
  const isEmpty = ({ values }: TimedSeries) => values.every(Number.isNaN);
  const used = terms.find((term) => !term.isSubtracted && !isEmpty(term));
  return terms.map((term) => {
    if (!used || !isEmpty(term)) return term;
    const zeros = { ...term, unit: used.unit, values: term.values.map(() => 0) };
    return noted(zeros, `${quoted(term.column)} is empty, and counts as 0.`);
  });
}

/** Registers that take turns leave each other's cells empty. Among columns that do not, an empty cell is a gap. */
function withTurnsFilled(terms: Term[]): Term[] {
  const [first] = terms;
  const isSameRows = ({ starts }: TimedSeries) =>
    starts.length === first.starts.length && starts.every((ms, entry) => ms === first.starts[entry]);
  if (!terms.every(isSameRows)) return terms;
  const known = first.values.map((_, entry) => terms.filter(({ values }) => !Number.isNaN(values[entry])).length);
  const used = terms.filter(({ values }) => !values.every(Number.isNaN));
  if (used.length < 2 || known.some((count) => count > 1)) return terms;
  return terms.map((term) => ({ ...term, values: term.values.map((value, at) => (known[at] ? value || 0 : value)) }));
}

function checkCurrencies(parts: TimedSeries[]): void {
  const [first, ...rest] = parts.filter(({ currency }) => currency);
  const other = rest.find(({ currency = "" }) => clash(currency, first.currency ?? ""));
  if (!other) return;
  const text = `${quoted(other.column)} is in ${other.currency}, and ${quoted(first.column)} in ${first.currency}.`;
  throw fileError(other.file, null, `${text} They cannot be added up.`);
}

/** An entry for each stretch of time that every part has a row for, so that their steps may differ. */
function added(parts: TimedSeries[], signs: number[]) {
  const isEnergy = parseUnit(statingUnit(parts).unit ?? "")?.kind === "energy";
  const rows: { startMs: number; endMs: number; value: number; line: number; file: string }[] = [];
  const conflicts = new Map<number, string>();
  let entries = parts.map(() => 0);
  while (parts.every(({ values }, at) => entries[at] < values.length)) {
    const own = parts.map(({ starts, ends, values }, at) => [starts, ends, values].map((list) => list[entries[at]]));
    const [startMs, endMs] = [Math.max(...own.map(([start]) => start)), Math.min(...own.map(([, end]) => end))];
    if (startMs < endMs) {
      const amounts = own.map(
        ([start, end, value], at) => signs[at] * value * (isEnergy ? (endMs - startMs) / (end - start) : 1),
      );
      const blamed = Math.max(0, amounts.findIndex(Number.isNaN));
      const { lines, files, file } = parts[blamed];
      const rival = parts.map((part, at) => part.conflicts.get(entries[at])).find(Boolean);
      if (rival) conflicts.set(rows.length, rival);
      // Rounding takes away the noise of subtracting decimals, which could leave a load just below zero.
      const value = Number(total(amounts).toFixed(9)) + 0;
      rows.push({ startMs, endMs, value, line: lines[entries[blamed]], file: files?.[entries[blamed]] ?? file });
    }
    entries = entries.map((entry, at) => entry + Number(own[at][1] === endMs));
  }
  if (rows.length === 0) {
    const names = listed(parts.map(({ column }) => column));
    throw fileError(parts[0].file, null, `${names} cannot be added up, since they have no time in common.`);
  }
  return {
    starts: Float64Array.from(rows, ({ startMs }) => startMs),
    ends: Float64Array.from(rows, ({ endMs }) => endMs),
    values: Float64Array.from(rows, ({ value }) => value),
    lines: Int32Array.from(rows, ({ line }) => line),
    files: rows.map(({ file }) => file),
    conflicts,
  };
}
