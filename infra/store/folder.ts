import { chmod, link, readdir, readFile, rename, rm, rmdir, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { ONLY_OWNER, writeThrough } from "../disk.ts";
import { codeOf } from "../system-error.ts";
import { checkKey, checkPrefix, type Entry, type Store } from "./store.ts";

/** A store in a folder, for its user alone. Each object is written beside its place, flushed, and then moved in. */
export function folderStore(root: string): Store {
  const pathOf = (key: string) => join(root, checkKey(key));
  const closed = new Set<string>();
  async function write(key: string, bytes: Uint8Array, move: typeof rename): Promise<void> {
    await writeThrough(pathOf(key), bytes, move, ONLY_OWNER);
    // The folder that holds it may be older and open. The root is left alone, since it may hold more than the store.
    const [top, below] = key.split("/");
    if (below && !closed.has(top)) await chmod(join(root, top), 0o700).catch(() => {});
    closed.add(top);
  }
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
    put: async (key, bytes) => write(key, bytes, rename),
    async create(key, bytes) {
      try {
        // Unlike a rename, a hard link refuses to replace a file.
        await write(key, bytes, link);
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
