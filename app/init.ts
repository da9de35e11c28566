import { lstat, mkdir, writeFile } from "node:fs/promises";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import { caseJsonSchemaText } from "../core/case/json-schema.ts";
import { InputError } from "../core/errors.ts";
import type { TimedSeries } from "../core/series/series.ts";
import { type Draft, draftCase } from "../core/starters/draft.ts";
import { type TemplateName, templateFiles } from "../core/starters/index.ts";
import { starterFiles } from "../core/starters/starter.ts";
import { DataFiles } from "../infra/files/index.ts";

/** Writes the starter, or a template, into `folder` and returns the paths, the case's first. */
export function writeStarter(folder: string, today: string, timezone: string, template?: TemplateName) {
  return writeNew(folder, template ? templateFiles(template, today, timezone) : starterFiles(today, timezone));
}

/** Writes a case that reads the user's own files where they lie. */
export async function writeDraft(
  folder: string,
  files: readonly string[],
  timezone: string,
): Promise<Omit<Draft, "text"> & { files: string[] }> {
  const reader = new DataFiles(".");
  const columns: TimedSeries[] = [];
  for (const file of await reader.names({ file: [...files] }))
    columns.push(...(await columnsIn(reader, file, timezone)));
  const pathOf = (file: string): string => (isAbsolute(file) ? file : relative(resolve(folder), resolve(file)));
  const { text, ...draft } = draftCase(columns, timezone, pathOf);
  return { files: await writeNew(folder, new Map([["case.yaml", text]])), ...draft };
}

/** Every column that reads as numbers. Those of times and of text do not, and are passed over. */
async function columnsIn(reader: DataFiles, file: string, timezone: string): Promise<TimedSeries[]> {
  const columns: TimedSeries[] = [];
  for (const name of await reader.headers({ file })) {
    const series = await reader.column({ file }, name, timezone).catch((error) => {
      if (!(error instanceof InputError)) throw error;
    });
    if (series?.values.some(Number.isFinite)) columns.push(series);
  }
  // Either its values have no name, or this says what is wrong with the file.
  return columns.length > 0 ? columns : [await reader.column({ file }, undefined, timezone)];
}

/** If any of the paths is taken, it writes nothing. */
async function writeNew(folder: string, contents: Map<string, string>): Promise<string[]> {
  const all = [...contents, ["case.schema.json", caseJsonSchemaText()]];
  const files = all.map(([name, text]) => ({ path: join(folder, name), text }));
  for (const { path } of files) {
    if (await lstat(path).catch(() => false)) {
      throw new InputError(`${path}  This file exists already, so nothing was written. Choose another folder.`);
    }
  }
  for (const { path } of files) await makeFolder(dirname(path));
  for (const { path, text } of files) await writeFile(path, text, { flag: "wx" });
  return files.map(({ path }) => path);
}

async function makeFolder(path: string): Promise<void> {
  try {
    await mkdir(path, { recursive: true });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === "EEXIST" || code === "ENOTDIR" ? "a file is in the way" : message;
    throw new InputError(`${path}  This folder cannot be made: ${cause}.`);
  }
}
