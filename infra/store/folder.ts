import { link, readdir, readFile, rm, rmdir, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { writeAtomically, writeThrough } from "../disk.ts";
import { codeOf } from "../system-error.ts";
import { checkKey, checkPrefix, type Entry, type Store } from "./store.ts";

/** A store in a folder. Each object is written beside its place, flushed, and then moved in. */
export function folderStore(root: string): Store {
  const pathOf = (key: string) => join(root, checkKey(key));
  async function list(prefix: string): Promise<string[]> {
    const folder = checkPrefix(prefix).slice(0, prefix.lastIndexOf("/") + 1);
    return (await keysUnder(root, folder)).filter((key) => key.startsWith(prefix)).sort();
  }
  async function entry(key: string): Promise<Entry | undefined> {
    const found = await stat(pathOf(key)).catch(unlessAbsent);
    return found?.isFile() ? { key, bytes: found.size, writtenMs: found.mtimeMs } : undefined;
  }
  return {
    location: root,
    get: async (key) => readFile(pathOf(key)).catch(unlessAbsent),
    put: async (key, bytes) => writeAtomically(pathOf(key), bytes),
    async create(key, bytes) {
      try {
        // Unlike a rename, a hard link refuses to replace a file.
        await writeThrough(pathOf(key), bytes, link);
        return true;
      } catch (error) {
        if (codeOf(error) === "EEXIST") return false;
        throw error;
      }
    },
    list,
    entry,
    entries: async (prefix) => (await Promise.all((await list(prefix)).map(entry))).filter((found) => !!found),
    async remove(key) {
      await rm(pathOf(key), { force: true });
      // Only an empty folder goes. A writer that loses its folder to this makes it again.
      if (key.includes("/")) await rmdir(dirname(pathOf(key))).catch(() => {});
    },
  };
}

async function keysUnder(root: string, folder: string): Promise<string[]> {
  const entries = (await readdir(join(root, folder), { withFileTypes: true }).catch(unlessAbsent)) ?? [];
  const keys = entries
    .filter((entry) => !entry.name.startsWith("."))
    .map((entry) => (entry.isDirectory() ? keysUnder(root, `${folder}${entry.name}/`) : [folder + entry.name]));
  return (await Promise.all(keys)).flat();
}

function unlessAbsent(error: unknown): undefined {
  if (["ENOENT", "ENOTDIR", "EISDIR"].includes(String(codeOf(error)))) return undefined;
  throw error;
}
