import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { redact } from "../log.ts";
import type { Environment } from "../paths.ts";
import { messageOf } from "../system-error.ts";
import { cachedPath, executableName, onPath, type Program } from "./cache.ts";

const CLIENTS = ["micromamba", "mamba", "conda"];

/** A program in a package of conda-forge. */
export interface CondaProgram extends Program {
  package: string;
  /** Where in an environment it lies. Default: `bin`. */
  folder?: string;
}

/** Where the cache holds it, inside an environment of its own. */
export function condaPath(pinned: CondaProgram, env: Environment): string {
  return join(prefixOf(pinned, env), pinned.folder ?? "bin", executableName(pinned.program));
}

/** Installs it into the cache with the user's own client, and so through their mirror. Undefined without a client. */
export async function fetchFromConda(
  pinned: CondaProgram,
  env: Environment,
  note: (line: string) => void,
): Promise<string | undefined> {
  const [prefix, path] = [prefixOf(pinned, env), condaPath(pinned, env)];
  if (existsSync(path)) return path;
  const client = CLIENTS.map((name) => onPath(name, env)).find(Boolean);
  if (!client) return undefined;
  const requirement = `${pinned.package}=${pinned.version}`;
  note(`Fetching ${requirement} from conda-forge with ${client}, into ${prefix}.`);
  // Made aside and moved in, so that an interrupted installation is never taken for a whole one.
  const draft = `${prefix}.draft-${randomUUID().slice(0, 8)}`;
  try {
    await mkdir(dirname(prefix), { recursive: true });
    const options = ["--yes", "--quiet", "--prefix", draft, "--override-channels", "--channel", "conda-forge"];
    await promisify(execFile)(client, ["create", ...options, requirement], { env });
    await rename(draft, prefix);
  } catch (error) {
    const lastWords = redact(messageOf(error), env).trim().split("\n").at(-1);
    // Another process may have installed it meanwhile.
    if (!existsSync(path)) throw new Error(`${client} could not fetch ${requirement}: ${lastWords}`);
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
  return path;
}

function prefixOf({ package: name, version }: CondaProgram, env: Environment): string {
  return dirname(cachedPath({ program: name, version }, env));
}
