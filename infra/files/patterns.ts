/**
 * A pattern such as `meter/*.csv` is asked for like a file, whose content is the list of its matches. A snapshot so
 * holds what the pattern matched at that moment, and needs no second way to serve it.
 */

import { readdir } from "node:fs/promises";
import { join, resolve } from "node:path";

const WILDCARD = /[*?]/;
/** Between a pattern and its folder, whose own name may hold a wildcard. No resolved path has it. */
const MARK = "//";
/** Hidden files, and the lock that a spreadsheet puts beside an open workbook. */
const NOT_DATA = /^(?:\.|~\$)/;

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
  const parts = path.slice(at + MARK.length).split("/");
  const found = await matchesUnder(path.slice(0, at) || "/", parts.filter(Boolean));
  return Buffer.from(JSON.stringify([...new Set(found)].sort(new Intl.Collator("en", { numeric: true }).compare)));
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

async function matchesUnder(folder: string, [part, ...rest]: string[]): Promise<string[]> {
  if (rest.length > 0 && !WILDCARD.test(part)) return matchesUnder(join(folder, part), rest);
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: NodeJS.ErrnoException) => {
    if (error.code === "ENOENT" || error.code === "ENOTDIR") return [];
    throw error;
  });
  const isDeep = part === "**" && rest.length > 0;
  const pattern = asRegExp(part);
  let found = isDeep ? await matchesUnder(folder, rest) : [];
  for (const entry of entries) {
    if (!pattern.test(entry.name) || (NOT_DATA.test(entry.name) && !NOT_DATA.test(part))) continue;
    const path = join(folder, entry.name);
    if (rest.length === 0 && !entry.isDirectory()) found.push(path);
    else if (isDeep && entry.isDirectory()) found = found.concat(await matchesUnder(path, [part, ...rest]));
    else if (!isDeep && rest.length > 0) found = found.concat(await matchesUnder(path, rest));
  }
  return found;
}

/** Letter case is ignored, so that an export named `.CSV` is not left out in silence. */
function asRegExp(part: string): RegExp {
  const literal = part.replace(/[.+^${}()|[\]\\]/g, "\\$&");
  return new RegExp(`^${literal.replaceAll("?", ".").replace(/\*+/g, ".*")}$`, "isu");
}
