import { resolve } from "node:path";
import type { TimedSeries } from "../../core/series/index.ts";
import { fileError, listed, option, quoted } from "../../core/series/messages.ts";
import { readColumn } from "../../core/series/reading/column.ts";
import { columnIndex, folded } from "../../core/series/reading/names.ts";
import type { Sheet } from "../../core/series/reading/sheet.ts";
import { findHeader, tableAt } from "../../core/series/reading/table.ts";
import { readTimeline, type Timeline } from "../../core/series/reading/timeline.ts";
import type { FileOptions } from "../../core/series/spec.ts";
import { type ByteSource, readBytes, readFromDisk } from "./bytes.ts";
import { readDelimited } from "./delimited.ts";
import { binaryReader } from "./formats.ts";
import { decodeText, detectEncoding } from "./text.ts";

export { type ByteSource, readFromDisk };

/** Reads columns of data files. Each file is parsed once, and its times once, however many columns are asked for. */
export class DataFiles {
  readonly #folder: string;
  readonly #source: ByteSource;
  readonly #bytes = new Map<string, Promise<Buffer>>();
  readonly #sheets = new Map<string, Promise<Sheet[]>>();
  readonly #timelines = new Map<string, Timeline>();

  /** File names are relative to `folder`. `source` may serve them from elsewhere than the disk, such as a snapshot. */
  constructor(folder: string, source: ByteSource = readFromDisk) {
    this.#source = source;
    this.#folder = folder;
  }

  /** The absolute path of every file asked for so far. */
  get paths(): string[] {
    return [...this.#bytes.keys()];
  }

  /** A column in the file's own step and unit. `defaultZone` applies when neither `source` nor the file gives one. */
  async column(source: FileOptions, column: string, defaultZone = "UTC"): Promise<TimedSeries> {
    const { file, encoding, timeColumn, timezone, stamps, dateOrder, where } = source;
    const { sheet, row } = findHeader(chosenSheets(await this.#read(source, column), source), column);
    // A wrong name is the likelier mistake, so it is reported before anything about the times.
    columnIndex({ file, line: sheet.lines[row], names: sheet.rows[row].map(String) }, column);
    const table = [file, encoding, sheet.name, row, sheet.rows[row], where];
    const key = JSON.stringify([table, timeColumn, timezone, defaultZone, stamps, dateOrder]);
    const timeline = cached(this.#timelines, key, () => readTimeline(tableAt(sheet, row, where), source, defaultZone));
    return readColumn(timeline, column, source);
  }

  async #read({ file, encoding: given }: FileOptions, column: string): Promise<Sheet[]> {
    const path = resolve(this.#folder, file);
    const bytes = await cached(this.#bytes, path, () => readBytes(file, path, this.#source));
    const readBinary = binaryReader(file, bytes);
    if (readBinary) return cached(this.#sheets, file, readBinary);
    const encoding = given ?? (await detectEncoding(bytes, column));
    const readText = async () => [readDelimited(file, await decodeText(file, bytes, encoding))];
    return cached(this.#sheets, `${file}\n${encoding}`, readText);
  }
}

function chosenSheets(sheets: Sheet[], { file, sheet: wanted }: FileOptions): Sheet[] {
  if (sheets.length === 0) throw fileError(file, null, "The workbook has no sheets.");
  if (wanted === undefined) return sheets;
  const names = sheets.flatMap(({ name }) => name ?? []);
  if (names.length === 0) throw fileError(file, null, `This is not a workbook, so ${option("sheet")} does not apply.`);
  const found = sheets.filter(({ name = "" }) => folded(name) === folded(wanted));
  if (found.length > 0) return found;
  throw fileError(file, null, `There is no sheet ${quoted(wanted)}. The sheets are ${listed(names)}.`);
}

function cached<Value>(cache: Map<string, Value>, key: string, make: () => Value): Value {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}
