/**
 * A pattern such as `meter/*.csv` is asked for like a file, whose content is the list of its matches. A snapshot so
 * holds what the pattern matched at that moment, and needs no second way to serve it.
 */

import { resolve } from "node:path";

const WILDCARD = /[*?]/;
/** Between a pattern and its folder, whose own name may hold a wildcard. No resolved path has it. */
const MARK = "//";

/** The absolute path to ask for, given a file's name or a pattern relative to `folder`. */
export function pathOf(folder: string, name: string): string {
  const parts = name.split(process.platform === "win32" ? /[\\/]/ : "/");
  const first = parts.findIndex((part) => WILDCARD.test(part));
  if (first < 0) return resolve(folder, name);
  return `${resolve(folder, [...parts.slice(0, first), ""].join("/"))}${MARK}${parts.slice(first).join("/")}`;
}

export function isPattern(path: string): boolean {
  return path.includes(MARK);
}

/** The content that stands for a pattern. */
export async function listMatches(path: string): Promise<Uint8Array> {
  const at = path.indexOf(MARK);
  const { glob } = await import("tinyglobby");
  // Brackets and their kin are common in the names of exports, so only * and ? are wildcards.
  const found = await glob(path.slice(at + MARK.length).replace(/[^\p{L}\p{N}*?/.]/gu, "\\$&"), {
    cwd: path.slice(0, at) || "/",
    absolute: true,
    expandDirectories: false,
    // An export named .CSV must not be left out in silence, while the lock beside an open workbook is no data.
    caseSensitiveMatch: false,
    ignore: "**/~$*",
  });
  return Buffer.from(JSON.stringify(found.sort(new Intl.Collator("en", { numeric: true }).compare)));
}

/** The further paths that the content of `path` leads to: a pattern's matches, and none for a file. */
export function matchesIn(path: string, content: Uint8Array): string[] {
  return isPattern(path) ? JSON.parse(new TextDecoder().decode(content)) : [];
}

/** `paths`, with the files that each pattern matches now in its place. */
export async function pathsOnDisk(paths: readonly string[]): Promise<string[]> {
  const expand = async (path: string) => (isPattern(path) ? matchesIn(path, await listMatches(path)) : [path]);
  return (await Promise.all(paths.map(expand))).flat();
}
