import { lstat, mkdir, writeFile } from "node:fs/promises";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import { readTariff } from "../activities/case/tariff-files.ts";
import { caseJsonSchemaText } from "../core/case/json-schema.ts";
import { InputError } from "../core/errors.ts";
import { type Draft, draftCase } from "../core/starters/draft.ts";
import { type TemplateName, templateFiles } from "../core/starters/index.ts";
import { starterFiles } from "../core/starters/starter.ts";
import type { Reading } from "../core/starters/tracks.ts";
import { readFromDisk } from "../infra/files/index.ts";
import { readExports } from "./exports.ts";

/** Writes the starter, or a template, into `folder` and returns the paths, the case's first. */
export function writeStarter(folder: string, today: string, timezone: string, template?: TemplateName) {
  return writeNew(folder, template ? templateFiles(template, today, timezone) : starterFiles(today, timezone));
}

/** Writes a case that reads the user's own files where they lie. `answers` settle what a file leaves open. */
export async function writeDraft(
  folder: string,
  files: readonly string[],
  timezone: string,
  answers: Reading = {},
  tariff?: string,
): Promise<Omit<Draft, "text"> & { files: string[] }> {
  const pathOf = (file: string): string => (isAbsolute(file) ? file : relative(resolve(folder), resolve(file)));
  // A tariff that cannot be read is refused before anything is written.
  if (tariff) await readTariff(tariff, resolve(tariff), readFromDisk, { hasDevices: false });
  const exports = await readExports(files, timezone, answers);
  const { text, ...draft } = await draftCase(exports, timezone, pathOf, tariff).catch((error) => {
    if (error instanceof InputError) error.message = [error.message, ...exports.notes].join("\n");
    throw error;
  });
  return { files: await writeNew(folder, new Map([["case.yaml", text]])), ...draft };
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
