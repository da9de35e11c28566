/** Gaps that the user has explained: rows only on change, on trading days or in daylight. */

import { withEntries } from "./entries.ts";
import { addDays, dayAt, dayStartMs } from "./horizon.ts";
import { counted, quoted } from "./messages.ts";
import { noted, type TimedSeries } from "./series.ts";
import type { ValueOptions } from "./spec.ts";
import { DAY_MS, HOUR_MS } from "./zone.ts";

/** A long weekend with holidays on both sides, and a night. */
export const FILL_HOURS = { hold: 120, zero: 24 };

/** Fills absent rows and empty cells. A cell that says "unavailable" stays a gap, as does one over `fillHours`. */
export function fillGaps(
  series: TimedSeries,
  { fill, fillHours }: Pick<ValueOptions, "fill" | "fillHours">,
): TimedSeries {
  const { starts, ends, values, unread, zone } = series;
  const first = values.findIndex((value) => !Number.isNaN(value));
  if (!fill || first < 0) return series;
  const hours = fillHours ?? FILL_HOURS[fill];
  const added: { startMs: number; endMs: number; value: number }[] = [];
  let last: number | undefined;
  const add = (startMs: number, endMs: number, value: number) =>
    startMs < endMs && added.push({ startMs, endMs, value });
  const midnight = (instant: number, days: number) => dayStartMs(addDays(dayAt(instant, zone.name), days), zone.name);
  const fillTo = (endMs: number) => {
    if (last === undefined) return;
    if (endMs - ends[last] <= hours * HOUR_MS) add(ends[last], endMs, fill === "hold" ? values[last] : 0);
    else if (fill === "zero" && midnight(ends[last] - 1, 1) + DAY_MS - HOUR_MS <= endMs) {
      // Whole days are missing. Those on either side still have their nights.
      add(ends[last], midnight(ends[last] - 1, 1), 0);
      if (Number.isFinite(endMs)) add(midnight(endMs, 0), endMs, 0);
    }
  };
  if (fill === "zero") add(midnight(starts[first], 0), starts[first], 0);
  for (let entry = first; entry < values.length; entry++) {
    const isKnown = !Number.isNaN(values[entry]);
    if (!isKnown && !unread?.has(starts[entry])) continue;
    fillTo(starts[entry]);
    last = isKnown ? entry : undefined;
  }
  fillTo(Number.POSITIVE_INFINITY);
  const held = fill === "hold" && last !== undefined ? { fromMs: ends[last], value: values[last] } : undefined;
  const filled = { ...withEntries(series, added), filled: { hours, held } };
  const how = fill === "hold" ? "the value before" : "zero";
  const text = `${quoted(series.column)}: ${counted(added.length, "gap")} filled with ${how}.`;
  return added.length === 0 ? filled : noted(filled, text);
}

/** The series with its last value held on. Only a planned day may rest on that: it is no measurement. */
export function heldOn(series: TimedSeries): TimedSeries {
  const { hours = 0, held } = series.filled ?? {};
  if (!held || hours === 0) return series;
  return withEntries(series, [{ startMs: held.fromMs, endMs: held.fromMs + hours * HOUR_MS, value: held.value }]);
}
