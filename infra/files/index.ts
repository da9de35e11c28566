import { isAbsolute, relative, resolve } from "node:path";
import { InputError } from "../../core/errors.ts";
import type { TimedSeries } from "../../core/series/index.ts";
import { joinSeries } from "../../core/series/join.ts";
import { columnNames, unpacked } from "../../core/series/layouts/index.ts";
import { columnIn, type OneFile } from "../../core/series/layouts/tables.ts";
import { fileError } from "../../core/series/messages.ts";
import { matchName, signedRows, subtractedName } from "../../core/series/reading/names.ts";
import { checkLimit, NoRows, type Sheet } from "../../core/series/reading/sheet.ts";
import { type FileOptions, fileLabel, type ValueOptions } from "../../core/series/spec.ts";
import type { Term } from "../../core/series/sum.ts";
import { type ByteSource, readBytes, readFromDisk } from "./bytes.ts";
import { binaryReader, readText } from "./formats.ts";
import { isPattern, matchesIn, pathOf } from "./patterns.ts";
import { codePageNote, decodeText } from "./text.ts";

export { type ByteSource, readFromDisk };

type Source = FileOptions & Pick<ValueOptions, "unit">;

interface Content {
  sheets: Sheet[];
  /** About the whole file, and perhaps the cause of any fault in it. */
  notes: string[];
}

/** Reads columns of data files. Each file is parsed once, and its times once, however many columns are asked for. */
export class DataFiles {
  readonly #folder: string;
  readonly #source: ByteSource;
  readonly #bytes = new Map<string, Promise<Buffer>>();
  readonly #contents = new Map<string, Promise<Content>>();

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
  async column(source: Source, column?: string, defaultZone = "UTC"): Promise<TimedSeries> {
    return this.#joined(source, await this.names(source), column, defaultZone);
  }

  /** The columns of a sum, in which a minus subtracts a column, or rows that `where` keeps. */
  async terms(source: Source, columns?: string | string[], defaultZone = "UTC"): Promise<Term[]> {
    const terms: Term[] = [];
    for (const { name, files, isSubtracted } of await this.#places(source, [columns ?? []].flat())) {
      for (const { where, label, isMinus } of signedRows(source.where)) {
        const read = await this.#joined({ ...source, where }, files, name, defaultZone);
        terms.push({ ...read, column: read.column + label, isSubtracted: isSubtracted !== isMinus });
      }
    }
    return terms;
  }

  /** Where each column of a sum is to be found. Of several files, each gives those that it has. */
  async #places(source: Source, wanted: string[]) {
    const files = await this.names(source);
    const isPlain = wanted.length <= 1 && subtractedName([], wanted[0] ?? "") === undefined;
    if (isPlain) return [{ name: wanted.at(0), files, isSubtracted: false }];
    const headers = await Promise.all(files.map(async (file) => (await this.headers({ ...source, file })).map(String)));
    const names = wanted.map((name) => subtractedName(headers.flat(), name) ?? name);
    const has = (at: number, name: string) => matchName(headers[at], name).length > 0;
    return names.map((name, place) => {
      // A file with none of the columns, and a column in none of the files, are asked for so that they are refused.
      const isNowhere = files.every((_, at) => !has(at, name));
      const own = files.filter((_, at) => isNowhere || has(at, name) || !names.some((other) => has(at, other)));
      return { name, files: own, isSubtracted: name !== wanted[place] };
    });
  }

  async #joined(source: Source, files: string[], column: string | undefined, defaultZone: string) {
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
    const joined = joinSeries(label, parts, source.unit);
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

  /** The names of a file's columns, and undefined for values that have none. */
  async headers(source: OneFile): Promise<(string | undefined)[]> {
    return columnNames((await this.#read(source)).sheets);
  }

  /** What there is to say of a whole file, which is that its code page was guessed. */
  async notes(source: OneFile): Promise<string[]> {
    return (await this.#read(source)).notes;
  }

  #fetch(name: string, path: string): Promise<Buffer> {
    return cached(this.#bytes, path, () => readBytes(name, path, this.#source));
  }

  async #columnOf(source: OneFile, wanted: string | undefined, defaultZone: string): Promise<TimedSeries> {
    const { sheets, notes } = await this.#read(source);
    try {
      const series = columnIn(sheets, wanted, source, defaultZone);
      return { ...series, notes: [...notes, ...series.notes] };
    } catch (error) {
      if (error instanceof InputError) error.message = [error.message, ...notes].join("\n");
      throw error;
    }
  }

  #read({ file, encoding }: OneFile): Promise<Content> {
    return cached(this.#contents, `${file}\n${encoding}`, async () => {
      const bytes = await this.#fetch(file, resolve(this.#folder, file));
      const readBinary = binaryReader(file, bytes);
      if (readBinary) return { sheets: unpacked(await readBinary()), notes: [] };
      const { text, guessed } = await decodeText(file, bytes, encoding);
      return { sheets: unpacked(await readText(file, text)), notes: guessed ? [codePageNote(file, guessed)] : [] };
    });
  }
}

function cached<Key, Value>(cache: Map<Key, Value>, key: Key, make: () => Value): Value {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}
