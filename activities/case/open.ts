import { basename, dirname, extname, resolve } from "node:path";
import { driversOf } from "../../core/case/auction-rules.ts";
import { isFromFile } from "../../core/case/lay.ts";
import { learntSeries } from "../../core/case/learnt.ts";
import { CASE_LIMITS } from "../../core/case/limits.ts";
import { parseCaseText } from "../../core/case/parse.ts";
import { type Case, validateCase } from "../../core/case/validate.ts";
import { actualsIn, localMicrogrids, seriesIn } from "../../core/case/walk.ts";
import { InputError } from "../../core/errors.ts";
import type { Digest } from "../../core/live/digest.ts";
import { hideKeys } from "../../core/series/feeds/keys.ts";
import { isFromFeed } from "../../core/series/feeds/spec.ts";
import type { TimedSeries } from "../../core/series/index.ts";
import { readBytes } from "../../infra/files/bytes.ts";
import { type ByteSource, DataFiles, readFromDisk } from "../../infra/files/index.ts";
import { pathOf } from "../../infra/files/patterns.ts";
import { decodeText } from "../../infra/files/text.ts";
import type { Additions } from "./additions.ts";
import { withTariffFiles } from "./tariff-files.ts";

/** A valid case, with the data files that it has read so far. Keep it for many days; open it again for fresh files. */
export interface CaseFile extends Case, Additions {
  /** Absolute. */
  path: string;
  files: DataFiles;
  /** Columns in their final units, by field. */
  columns: Map<string, Promise<TimedSeries>>;
  /** About the file itself, on any day. */
  warnings: string[];
  /** What has been estimated so far, a sentence each. */
  degraded: Set<string>;
  /** The content of `measured`. */
  digests?: Digest[];
}

/** Reads and validates a case. Every file, the case too, comes through `read`, which is given an absolute path. */
export async function openCase(name: string, read: ByteSource = readFromDisk): Promise<CaseFile> {
  return withTariffFiles(await openCaseAlone(name, read), read);
}

/** The same before any other file is read, and so without what its tariff files stand for. */
export async function openCaseAlone(name: string, read: ByteSource = readFromDisk): Promise<CaseFile> {
  const path = resolve(name);
  const { text, warnings } = await decodeCase(name, await readBytes(name, path, read));
  const source = validateCase(parseCaseText(text, name), basename(path, extname(path)));
  return {
    ...source,
    path,
    files: new DataFiles(dirname(path), read),
    columns: new Map(),
    warnings,
    degraded: new Set(),
  };
}

/** A case file's content as a run may store it, and the keys that were taken out of its addresses. */
export async function withoutKeys(name: string, bytes: Uint8Array): Promise<{ content: Uint8Array; keys: string[] }> {
  // Whoever opens the case says what is wrong with it.
  const decoded = await decodeCase(name, Buffer.from(bytes)).catch(() => undefined);
  const { text, keys } = hideKeys(decoded?.text ?? "");
  return { content: keys.length > 0 ? Buffer.from(text) : bytes, keys };
}

/** The absolute paths of the case and of each data file or pattern that it names. None is read to find this out. */
export function inputFiles({ path, spec }: CaseFile): string[] {
  const ofSeries = [...seriesIn(spec).map(({ value }) => value), ...actualsIn(spec)].flatMap(({ source }) =>
    isFromFile(source) ? [source] : [],
  );
  const ofLearnt = [...learntSeries(spec), ...[driversOf(spec) ?? []].flat()].flatMap(
    ({ value: { history, weather } }) => [history, weather ?? history],
  );
  return [
    ...new Set([
      path,
      ...localMicrogrids(spec).flatMap(({ value: { tariff } }) =>
        tariff?.urdb ? resolve(dirname(path), tariff.urdb) : [],
      ),
      ...[...ofSeries, ...ofLearnt]
        .filter((source) => !isFromFeed(source))
        .flatMap(({ file }) => file)
        .map((name) => pathOf(dirname(path), name)),
    ]),
  ];
}

async function decodeCase(name: string, bytes: Buffer): Promise<{ text: string; warnings: string[] }> {
  if (bytes.length > CASE_LIMITS.bytes) {
    throw new InputError(
      `${name}  A case may have at most ${CASE_LIMITS.bytes / 1e6} MB, and this one is over that limit. Put long series in data files.`,
    );
  }
  const { text, guessed } = await decodeText(name, bytes);
  if (text.includes("\0")) {
    throw new InputError(`${name}  This is not a text file. A case is YAML or JSON, best saved as UTF-8.`);
  }
  const guess = `${name}  This is not UTF-8, and was read as ${guessed}. If a name looks wrong, save it as UTF-8.`;
  return { text, warnings: guessed ? [guess] : [] };
}
