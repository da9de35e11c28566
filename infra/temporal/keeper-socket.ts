import { tmpdir } from "node:os";
import { join } from "node:path";
import { sha256 } from "../hash.ts";
import type { ServerSettings } from "./server.ts";

/** Where the local server listens. */
export type ServerPlace = Pick<ServerSettings, "namespace" | "port" | "uiPort">;

/** The one line that the keeper sends to each user of the server. */
export type Greeting = ServerPlace | { error: string };

/**
 * Where the keeper of a database listens. Listening there is also the lock on that database: on Linux and Windows the
 * name is not a file, so the system frees it however its holder dies.
 */
export function keeperSocket(database: string): string {
  const name = `leeway-${sha256(database).slice(0, 24)}`;
  if (process.platform === "linux") return `\0${name}`;
  return process.platform === "win32" ? `\\\\.\\pipe\\${name}` : join(tmpdir(), `${name}.sock`);
}
