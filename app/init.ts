import { lstat, mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { caseJsonSchemaText } from "../core/case/json-schema.ts";
import { InputError } from "../core/errors.ts";
import { starterFiles } from "../core/synthetic/starter.ts";

/** Writes a starter case into `folder` and returns the paths. If any of them is taken, it writes nothing. */
export async function writeStarter(folder: string, today: string, timezone: string): Promise<string[]> {
  const contents = starterFiles(today, timezone).set("case.schema.json", caseJsonSchemaText());
  const files = [...contents].map(([name, text]) => ({ path: join(folder, name), text }));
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
