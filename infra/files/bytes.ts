import { readFile, stat } from "node:fs/promises";
import { fileError } from "../../core/series/messages.ts";
import { checkLimit } from "../../core/series/reading/sheet.ts";
import { isPattern, listMatches } from "./patterns.ts";

/** Gives the content of the file at an absolute path, or the matches of a pattern (see patterns.ts). */
export type ByteSource = (path: string) => Promise<Uint8Array>;

const FAILURES: Record<string, string> = {
  ENOENT: "There is no such file",
  ENOTDIR: "There is no such file",
  EISDIR: "This is a folder, not a file",
  EACCES: "You have no permission to read the file",
};

/** Refuses a file beyond the size limit, and a device or pipe that might never end, without reading either. */
export async function readFromDisk(path: string): Promise<Uint8Array> {
  if (isPattern(path)) return listMatches(path);
  const found = await stat(path);
  if (!found.isFile() && !found.isDirectory()) throw fileError(path, null, "This is not an ordinary file.");
  checkLimit(path, "fileBytes", found.size);
  return readFile(path);
}

/** `file` is the name that the user wrote, and `path` where it leads. */
export async function readBytes(file: string, path: string, source: ByteSource): Promise<Buffer> {
  const bytes = await source(path).catch((error: NodeJS.ErrnoException) => {
    // Any other failure, such as a store that is down, is not the user's mistake and may be tried again.
    if (!Object.hasOwn(FAILURES, error.code ?? "")) throw error;
    throw fileError(file, null, `${FAILURES[error.code ?? ""]}${path === file ? "" : `: ${path}`}.`);
  });
  checkLimit(file, "fileBytes", bytes.length);
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
