import { constants } from "node:fs";
import { access, stat } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../core/errors.ts";
import { printable } from "./text.ts";

/** Writes each text under its name, and gives the paths. */
export async function writeFiles(folder: string, texts: Record<string, string>): Promise<string[]> {
  const { writeAtomically } = await import("../infra/store/index.ts");
  await Promise.all(Object.entries(texts).map(([name, text]) => writeAtomically(join(folder, name), text)));
  return Object.keys(texts).map((name) => join(folder, name));
}

export function printResult(asJson: boolean, result: object, lines: string[]): void {
  process.stdout.write(`${asJson ? JSON.stringify(result, null, 2) : printable(lines.join("\n"))}\n`);
}

/** Refuses an `--out` that cannot be written before the work is done, not after. It makes nothing. */
export async function checkOut(out: string, kind: "file" | "folder"): Promise<void> {
  const refuse = (cause: string) => new InputError(`--out ${out}  ${cause}`);
  const target = resolve(out);
  let nearest = target;
  let found = await stat(nearest).catch(() => undefined);
  while (!found && nearest !== dirname(nearest)) {
    nearest = dirname(nearest);
    found = await stat(nearest).catch(() => undefined);
  }
  const wantsFolder = kind === "folder" || nearest !== target;
  if (wantsFolder && !found?.isDirectory()) throw refuse(`${nearest} is a file, not a folder.`);
  if (!wantsFolder && !found?.isFile()) throw refuse("This is not a file. Give a file's name.");
  await access(nearest, constants.W_OK).catch(() => Promise.reject(refuse(`${nearest} cannot be written.`)));
}

/** Refuses an `--out` that is the case itself or one of its data files, under any name. */
export async function checkNotInput(out: string, caseFile: string): Promise<void> {
  const target = await stat(out).catch(() => undefined);
  if (!target) return;
  const { inputFiles, openCase } = await import("../activities/case/index.ts");
  const { pathsOnDisk } = await import("../infra/files/patterns.ts");
  for (const path of await pathsOnDisk(inputFiles(await openCase(caseFile)))) {
    const input = await stat(path).catch(() => undefined);
    if (input?.dev === target.dev && input.ino === target.ino) {
      throw new InputError(`--out ${out}  ${caseFile} reads this file, so it is not overwritten. Give another name.`);
    }
  }
}
