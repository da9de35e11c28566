import { randomUUID } from "node:crypto";
import { constants } from "node:fs";
import { access, mkdir, open, rename, rm, statfs } from "node:fs/promises";
import { dirname, join } from "node:path";
import { FinalError } from "../core/errors.ts";
import { errorNamed, FULL } from "../core/failures.ts";
import { codeOf } from "./system-error.ts";

const NO_ROOM: Record<string, string> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is larger than the system allows",
};
const REFUSALS: Record<string, string> = {
  EROFS: "the file system is read-only",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  ENOTDIR: "a file is in the way",
  EEXIST: "a file is in the way",
  ENOENT: "no folder or file can be made there",
};
/** With less room than this, a database cannot be relied on to commit. */
const LEAST_ROOM_BYTES = 256 * 1024;

/** The mode of a file that no other user may read. Folders that are made for it are closed too. */
export const ONLY_OWNER = 0o600;

/** Replaces a file in one step, making its folder if need be. */
export function writeAtomically(path: string, content: Uint8Array | string, mode?: number): Promise<void> {
  return writeThrough(path, content, rename, mode);
}

/** Writes a draft beside `path`, flushes it, and has `move` put it in place. A failure names the path and the cause. */
export async function writeThrough(path: string, content: Uint8Array | string, move: typeof rename, mode?: number) {
  const draft = join(dirname(path), `.draft-${randomUUID()}`);
  try {
    const file = await openDraft(draft, mode);
    try {
      await file.writeFile(content);
      await file.sync();
    } finally {
      await file.close();
    }
    await move(draft, path);
  } catch (error) {
    // A link that finds its place taken is an answer, not a fault.
    const isTaken = codeOf(error) === "EEXIST" && (error as NodeJS.ErrnoException).syscall === "link";
    throw isTaken ? error : await diskFault(error, path);
  } finally {
    await rm(draft, { force: true }).catch(() => {});
  }
}

/** Makes a folder, or says why it cannot be made. */
export async function makeFolder(path: string, fileMode?: number): Promise<void> {
  await mkdirFor(path, fileMode).catch(async (error) => Promise.reject(await diskFault(error, path)));
}

/** Throws, naming `path`, if its disk is full. It is for files that another program writes. */
export async function checkRoom(path: string): Promise<void> {
  const disk = await statfs(dirname(path)).catch(() => undefined);
  // Some file systems report no size at all.
  if (!disk || disk.blocks === 0) return;
  const freeBlocks = process.getuid?.() === 0 ? disk.bfree : disk.bavail;
  if (freeBlocks * disk.bsize < LEAST_ROOM_BYTES) throw fullError(path, NO_ROOM.ENOSPC);
}

/** The system's error in words, if it is one that trying again at once cannot mend. */
export async function diskFault(error: unknown, path: string): Promise<unknown> {
  const code = String(codeOf(error) === "ENOENT" ? await whyAbsent(path) : codeOf(error));
  if (NO_ROOM[code]) return fullError(path, NO_ROOM[code]);
  // A draft's name would only mislead.
  const place = path.replace(/[\\/]\.draft-.*/, "");
  return REFUSALS[code] ? new FinalError(`${place} cannot be written: ${REFUSALS[code]}.`) : error;
}

function fullError(path: string, cause: string): Error {
  return errorNamed({ name: FULL, message: `${path.replace(/[\\/]\.draft-.*/, "")} cannot be written: ${cause}.` });
}

function mkdirFor(path: string, fileMode?: number) {
  return mkdir(path, { recursive: true, mode: fileMode === ONLY_OWNER ? 0o700 : undefined });
}

async function openDraft(draft: string, mode?: number) {
  const attempt = () => mkdirFor(dirname(draft), mode).then(() => open(draft, "wx", mode));
  // Pruning may remove the folder, while it is still empty, between the two steps.
  return attempt().catch((error) => (codeOf(error) === "ENOENT" ? attempt() : Promise.reject(error)));
}

/** Node reports ENOENT for a tree of folders that it cannot make, whatever the cause. The nearest folder knows. */
async function whyAbsent(path: string): Promise<unknown> {
  const code = await access(path, constants.W_OK).catch(codeOf);
  if (code === "ENOENT" && dirname(path) !== path) return whyAbsent(dirname(path));
  if (code) return code;
  const probe = join(path, `.draft-${randomUUID()}`);
  return mkdir(probe).then(() => rm(probe, { recursive: true }).then(() => "ENOENT"), codeOf);
}
