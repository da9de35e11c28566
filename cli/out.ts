/** Every command that writes a result does so through here, so that none overwrites an input or a stranger's file. */
import { constants } from "node:fs";
import { access, readFile, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../core/errors.ts";
import { printable } from "./text.ts";

/** The files of each result that is a folder. The first says whose the others are. */
const FOLDERS = {
  plan: ["plan.json", "schedule.csv", "report.html"],
  "set of bids": ["bids.json", "bids.csv", "blocks.csv", "nordpool.json", "report.html"],
  backtest: ["backtest.json", "backtest.csv", "steps.csv", "bids.csv", "blocks.csv", "report.html"],
  comparison: ["compare.json", "report.html"],
  statement: ["statement.json", "statement.csv", "report.html"],
  sizing: ["size.json", "report.html"],
  study: ["study.json", "report.html"],
};
/** How each result that is one file begins. */
const FILES = { forecast: /^time,microgrid,forecast,/, model: /^(\\ File written by HiGHS|NAME\b)/ };

export interface Inputs {
  /** Each with the data files that it names. */
  cases: string[];
  others?: (string | undefined)[];
}

/** A text, or how to make it once those before it are written. */
type Texts = Record<string, string | (() => string)>;

/** Checks a folder before the work is done. Gives the function that checks it again, writes, and gives the paths. */
export async function outFolder(out: string, kind: keyof typeof FOLDERS, inputs: Inputs) {
  const [main] = FOLDERS[kind];
  await checkOut(out, "folder");
  const guard = guardOf(out, kind, inputs);
  async function check(names: string[]) {
    const earlier = await resultAt(join(out, main));
    const paths = names.map((name) => join(out, name));
    const taken = await guard(paths, earlier !== undefined);
    for (const [other, [name]] of Object.entries(FOLDERS)) {
      if (other === kind || taken.length === 0 || !(await resultAt(join(out, name)))) continue;
      throw new InputError(
        `--out ${out}  It holds a ${other} too, whose report.html would be lost. Give another folder.`,
      );
    }
    return earlier;
  }
  await check(FOLDERS[kind]);
  return async (texts: Texts): Promise<string[]> => {
    const earlier = await check(Object.keys(texts));
    const paths: string[] = [];
    for (const [name, text] of Object.entries(texts)) paths.push(await write(join(out, name), text));
    if (earlier) console.error(printable(`Replaced the ${kind} ${earlier} in ${out}.`));
    return paths;
  };
}

/** The same for a result that is one file. */
export async function outFile(out: string, kind: keyof typeof FILES, inputs: Inputs) {
  await checkOut(out, "file");
  const guard = guardOf(out, kind, inputs);
  const check = async () => guard([out], FILES[kind].test(await textAt(out)));
  await check();
  return async (text: string): Promise<void> => {
    const taken = await check();
    await write(out, text);
    if (taken.length > 0) console.error(`Replaced the ${kind} in ${out}.`);
  };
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

/** Gives a check that throws if any path is an input, or is taken by other than an earlier result. It gives those taken. */
function guardOf(out: string, kind: string, inputs: Inputs) {
  let read: Promise<Set<string | undefined>> | undefined;
  return async (paths: string[], areResults: boolean): Promise<string[]> => {
    const taken: string[] = [];
    for (const path of paths) {
      const identity = await identityOf(path);
      if (!identity) continue;
      read ??= identitiesOf(inputs);
      if ((await read).has(identity)) {
        throw new InputError(
          `--out ${out}  The command reads ${basename(path)}, so it is not overwritten. Give another --out.`,
        );
      }
      taken.push(path);
    }
    if (taken.length === 0 || areResults) return taken;
    throw new InputError(
      `--out ${out}  ${taken[0]} is not from an earlier ${kind}, so it is not overwritten. Move it, or give another --out.`,
    );
  };
}

async function identitiesOf({ cases, others = [] }: Inputs): Promise<Set<string | undefined>> {
  const { inputFiles, openCase } = await import("../activities/case/open.ts");
  const { pathsOnDisk } = await import("../infra/files/patterns.ts");
  const named = await Promise.all(cases.map(async (path) => pathsOnDisk(inputFiles(await openCase(path)))));
  return new Set(await Promise.all([...named.flat(), ...others].map((path) => path && identityOf(path))));
}

/** The same under any of a file's names. Undefined where there is nothing to lose. */
async function identityOf(path: string): Promise<string | undefined> {
  const found = await stat(path, { bigint: true }).catch(() => undefined);
  return found?.size ? `${found.dev} ${found.ino}` : undefined;
}

/** What a result of Leeway's is of, in words. Undefined for any other file. */
async function resultAt(path: string): Promise<string | undefined> {
  const { formatVersion, name, day, month, from, to } = await textAt(path)
    .then(JSON.parse)
    .then(Object, () => ({}));
  const when = day ?? month ?? (from && `${from} to ${to}`);
  return formatVersion && name ? `of ${name}${when ? ` for ${when}` : ""}` : undefined;
}

function textAt(path: string): Promise<string> {
  return readFile(path, "utf8").catch(() => "");
}

async function write(path: string, text: Texts[string]): Promise<string> {
  const { writeAtomically } = await import("../infra/disk.ts");
  await writeAtomically(path, typeof text === "string" ? text : text());
  return path;
}
