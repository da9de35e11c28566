import { judgedOn } from "../../../core/series/doubts.ts";
import {
  convertSeries,
  dayHorizon,
  formatInstant,
  layOnHorizon,
  type TimedSeries,
} from "../../../core/series/index.ts";
import { believed } from "../../../core/series/series.ts";
import type { FileOptions } from "../../../core/series/spec.ts";
import { DataFiles } from "../../../infra/files/index.ts";

export type Options = Partial<FileOptions>;

/** Reads a column of a file that holds `content`. */
export function read(content: string | Uint8Array, column = "v", options: Options = {}, defaultZone = "UTC") {
  const bytes = typeof content === "string" ? Buffer.from(content) : content;
  return new DataFiles("/", async () => bytes).column({ file: "data.csv", ...options }, column, defaultZone);
}

export function times(series: TimedSeries): string[] {
  return Array.from(series.starts, formatInstant);
}

/** `count` instants, `minutes` apart. */
export function instants(first: string, count: number, minutes = 60): string[] {
  return Array.from({ length: count }, (_, step) => formatInstant(Date.parse(first) + step * minutes * 60_000));
}

/** A file with one row for each stamp, whose column `v` counts 1, 2, 3 … */
export function counting(header: string, stamps: readonly (string | number)[]): string {
  return [`${header};v`, ...stamps.map((stamp, row) => `${stamp};${row + 1}`)].join("\n");
}

/** A file of `values` from 2024-03-12T00:00Z on. */
export function evenly(values: readonly (string | number)[], name = "v", minutes = 60, separator = ";"): string {
  const stamps = instants("2024-03-12T00:00Z", values.length, minutes);
  return [["time", name], ...values.map((value, row) => [stamps[row], value])]
    .map((row) => row.join(separator))
    .join("\n");
}

/** A day of a file as a case would get it, with all that is said about it. `zone` is the case's. */
export async function planned(content: string | Uint8Array, day: string, given = {}) {
  const { quantity = "power", zone = "UTC", stepMinutes = 60, currency = "EUR", buy, ...options } = given;
  const files = new DataFiles("/", async () => Buffer.from(content));
  const column = await files.terms({ file: "data.csv", ...options }, options.column, zone);
  const series = believed(convertSeries(column, { ...options, quantity, gasKwhPerM3: 10 }));
  const horizon = dayHorizon(day, zone, stepMinutes);
  const values = layOnHorizon(series, horizon).map((value) => Number(value.toPrecision(9)));
  const setting = { quantity, horizon, gasKwhPerM3: 10, currency: { name: currency, isStated: true } };
  const { notes, warnings } = believed(judgedOn(series, { ...setting, given: options, laid: values, buy }));
  return { values, notes: notes.join("\n"), warnings: warnings.join("\n") };
}

export function doubtsOf({ doubts = [] }: TimedSeries): string {
  return doubts.map(({ text }) => text).join("\n");
}

/** An ordinary load in kW: a daily shape, with some noise. */
export function loadAt(hour: number): number {
  return Number((40 + 15 * Math.sin((hour * Math.PI) / 12) + 3 * Math.sin(hour * hour)).toFixed(1));
}
