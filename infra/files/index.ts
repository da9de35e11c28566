import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import type { TimedSeries } from "../../core/series/index.ts";
import { fileError, listed, quoted } from "../../core/series/messages.ts";
import type { FileOptions } from "../../core/series/spec.ts";
import { unitInHeader } from "../../core/series/units.ts";
import { Zone } from "../../core/series/zone.ts";

/** Reads columns of data files, parsing each file once. So far: plain CSV with the time in its first column. */
export class DataFiles {
  readonly #folder: string;
  readonly #texts = new Map<string, Promise<string>>();

  /** File names are relative to `folder`. */
  constructor(folder: string) {
    this.#folder = folder;
  }

  /** The absolute path of every file asked for so far. */
  get paths(): string[] {
    return [...this.#texts.keys()];
  }

  /** A column in the file's own step and unit. `defaultZone` applies when neither `source` nor the file gives one. */
  async column(source: FileOptions, column: string, defaultZone = "UTC"): Promise<TimedSeries> {
    const path = resolve(this.#folder, source.file);
    if (!this.#texts.has(path)) this.#texts.set(path, readFile(path, "utf8"));
    const text = await this.#texts.get(path)?.catch(() => undefined);
    if (text === undefined) throw fileError(source.file, null, "The file cannot be read.");
    const [header, ...rows] = text
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(","));
    const index = header.indexOf(column);
    if (index < 0) throw fileError(source.file, 1, `There is no column ${quoted(column)}, only ${listed(header)}.`);
    const zone = new Zone(source.timezone ?? defaultZone);
    const stamps = Float64Array.from(rows, ([cell]) =>
      cell.endsWith("Z")
        ? Date.parse(cell)
        : zone.instant(Date.parse(`${cell.replace("T", " ").replace(/^(\d{4})(\d\d)/, "$1-$2-")} Z`)),
    );
    const stepMs = stamps[1] - stamps[0];
    const starts = stamps.map((stamp) => (source.stamps === "end" ? stamp - stepMs : stamp));
    return {
      file: source.file,
      column,
      unit: unitInHeader(column),
      zone,
      shiftDays: source.shiftDays ?? 0,
      stepMinutes: stepMs / 60_000,
      starts,
      ends: starts.map((start) => start + stepMs),
      values: Float64Array.from(rows, (row) => Number.parseFloat(row[index])),
      lines: Int32Array.from(rows, (_, row) => row + 2),
      conflicts: new Map(),
      notes: [],
    };
  }
}
