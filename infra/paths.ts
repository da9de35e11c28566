import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** Settings by the names of their environment variables. */
export type Environment = Readonly<Record<string, string | undefined>>;

/** Where the folder store and the local server's database live. */
export function leewayHome(env: Environment = process.env): string {
  return resolve(env.LEEWAY_HOME || ".leeway");
}

/** The user's cache of fetched programs, shared by every LEEWAY_HOME. */
export function cacheFolder(env: Environment = process.env): string {
  if (env.XDG_CACHE_HOME) return join(env.XDG_CACHE_HOME, "leeway");
  if (process.platform === "darwin") return join(homedir(), "Library", "Caches", "leeway");
  if (process.platform === "win32") return join(env.LOCALAPPDATA ?? homedir(), "leeway");
  return join(homedir(), ".cache", "leeway");
}

/** A file under dist/, also when the tests run the sources: threads and child processes need built code. */
export function builtFile(path: string): string {
  const dist = import.meta.url.endsWith(".ts") ? "../dist/" : "../";
  return fileURLToPath(new URL(dist + path, import.meta.url));
}
