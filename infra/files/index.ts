import { isAbsolute, relative, resolve } from "node:path";
import type { TimedSeries } from "../../core/series/index.ts";
import { joinSeries } from "../../core/series/join.ts";
import { locate, unpacked } from "../../core/series/layouts/index.ts";
import { fileError, listed, option, quoted } from "../../core/series/messages.ts";
import { readColumn } from "../../core/series/reading/column.ts";
import { columnIndex, matchName, subtractedName } from "../../core/series/reading/names.ts";
import { checkLimit, NoRows, type Sheet } from "../../core/series/reading/sheet.ts";
import { likeliestHeader, tableAt } from "../../core/series/reading/table.ts";
import { readTimeline, type Timeline } from "../../core/series/reading/timeline.ts";
import { type FileOptions, fileLabel } from "../../core/series/spec.ts";
import type { Term } from "../../core/series/sum.ts";
import { folded } from "../../core/series/words.ts";
import { type ByteSource, readBytes, readFromDisk } from "./bytes.ts";
import { binaryReader, readText } from "./formats.ts";
import { isPattern, matchesIn, pathOf } from "./patterns.ts";
import { decodeText, detectEncoding } from "./text.ts";

export { type ByteSource, readFromDisk };

type OneFile = FileOptions & { file: string };

/** Reads columns of data files. Each file is parsed once, and its times once, however many columns are asked for. */
export class DataFiles {
  readonly #folder: string;
  readonly #source: ByteSource;
  readonly #bytes = new Map<string, Promise<Buffer>>();
  readonly #sheets = new Map<string, Promise<Sheet[]>>();
  readonly #timelines = new Map<Sheet, Map<string, Timeline>>();

  /** File names are relative to `folder`. `source` may serve them from elsewhere than the disk, such as a snapshot. */
  constructor(folder: string, source: ByteSource = readFromDisk) {
    this.#source = source;
    this.#folder = folder;
  }

  /** The absolute path of every file asked for so far. */
  get paths(): string[] {
    return [...this.#bytes.keys()];
  }

  /**
   * A column in the file's own step and unit; with no name, the only one.
   * `defaultZone` applies when neither `source` nor the file gives one.
   */
  async column(source: FileOptions, column?: string, defaultZone = "UTC"): Promise<TimedSeries> {
    return this.#joined(source, await this.names(source), column, defaultZone);
  }

  /** The columns of a sum, in which `-name` is subtracted. Of several files, each gives those that it has. */
  async terms(source: FileOptions, columns?: string | string[], defaultZone = "UTC"): Promise<Term[]> {
    const wanted = [columns ?? []].flat();
    if (wanted.length <= 1 && subtractedName([], wanted[0] ?? "") === undefined)
      return [await this.column(source, wanted[0], defaultZone)];
    const files = await this.names(source);
    const headers = await Promise.all(files.map((file) => this.headers({ ...source, file })));
    const names = wanted.map((name) => subtractedName(headers.flat(), name) ?? name);
    const has = (at: number, name: string) => matchName(headers[at], name).length > 0;
    const terms: Term[] = [];
    for (const [place, name] of names.entries()) {
      // A file with none of the columns, and a column in none of the files, are asked for so that they are refused.
      const isNowhere = files.every((_, at) => !has(at, name));
      const own = files.filter((_, at) => isNowhere || has(at, name) || !names.some((other) => has(at, other)));
      terms.push({ ...(await this.#joined(source, own, name, defaultZone)), isSubtracted: name !== wanted[place] });
    }
    return terms;
  }

  async #joined(source: FileOptions, files: string[], column: string | undefined, defaultZone: string) {
    const label = fileLabel(source);
    const parts: TimedSeries[] = [];
    const empty: NoRows[] = [];
    let rows = 0;
    for (const file of files) {
      const part = await this.#columnOf({ ...source, file }, column, defaultZone).catch((error) => {
        if (!(error instanceof NoRows)) throw error;
        empty.push(error);
      });
      if (part) parts.push(part);
      rows += part?.values.length ?? 0;
      checkLimit(label, "rows", rows);
    }
    if (parts.length === 0) throw empty[0];
    const joined = joinSeries(label, parts);
    return { ...joined, notes: [...joined.notes, ...empty.slice(0, 3).map(({ message }) => message)] };
  }

  /** The files that `source` names, with each pattern's matches in its place. */
  async names(source: Pick<FileOptions, "file">): Promise<string[]> {
    const names = new Set<string>();
    for (const name of [source.file].flat()) {
      const path = pathOf(this.#folder, name);
      if (!isPattern(path)) names.add(name);
      else {
        const matches = matchesIn(path, await this.#fetch(name, path));
        if (matches.length === 0) throw fileError(name, null, `No file matches this pattern, from ${this.#folder}.`);
        for (const match of matches) names.add(isAbsolute(name) ? match : relative(this.#folder, match));
      }
    }
    checkLimit(fileLabel(source), "files", names.size);
    return [...names];
  }

  /** The names in the likeliest header of each of a file's sheets. */
  async headers(source: OneFile): Promise<string[]> {
    const headers = (await this.#read(source, "")).flatMap((sheet) => likeliestHeader([sheet]) ?? []);
    return [...new Set(headers.flatMap(({ sheet, row }) => sheet.rows[row].map(String)))].filter(Boolean);
  }

  #fetch(name: string, path: string): Promise<Buffer> {
    return cached(this.#bytes, path, () => readBytes(name, path, this.#source));
  }

  async #columnOf(source: OneFile, wanted: string | undefined, defaultZone: string): Promise<TimedSeries> {
    const { file, timeColumn, timezone, stamps, dateOrder, where, year } = source;
    const { sheet, row, column } = locate(chosenSheets(await this.#read(source, wanted ?? ""), source), wanted);
    // A wrong name is the likelier mistake, so it is reported before anything about the times.
    if (column !== undefined) columnIndex({ file, line: sheet.lines[row], names: sheet.rows[row].map(String) }, column);
    const key = JSON.stringify([row, where, timeColumn, timezone, defaultZone, stamps, dateOrder, year]);
    const timelines = cached(this.#timelines, sheet, () => new Map<string, Timeline>());
    const timeline = cached(timelines, key, () => readTimeline(tableAt(sheet, row, where), source, defaultZone));
    return readColumn(timeline, column, source);
  }

  async #read({ file, encoding: given }: OneFile, column: string): Promise<Sheet[]> {
    const bytes = await this.#fetch(file, resolve(this.#folder, file));
    const readBinary = binaryReader(file, bytes);
    if (readBinary) return cached(this.#sheets, file, () => readBinary().then(unpacked));
    const encoding = given ?? (await detectEncoding(bytes, column));
    const read = async () => unpacked(await readText(file, await decodeText(file, bytes, encoding)));
    return cached(this.#sheets, `${file}\n${encoding}`, read);
  }
}

function chosenSheets(sheets: Sheet[], { file, sheet: wanted }: OneFile): Sheet[] {
  if (sheets.length === 0) throw fileError(file, null, "The file holds no table.");
  if (wanted === undefined) return sheets;
  const names = sheets.flatMap(({ name }) => name ?? []);
  if (names.length === 0) throw fileError(file, null, `This is not a workbook, so ${option("sheet")} does not apply.`);
  const found = sheets.filter(({ name = "" }) => folded(name) === folded(wanted));
  if (found.length > 0) return found;
  throw fileError(file, null, `There is no sheet ${quoted(wanted)}. The sheets are ${listed(names)}.`);
}

function cached<Key, Value>(cache: Map<Key, Value>, key: Key, make: () => Value): Value {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}
