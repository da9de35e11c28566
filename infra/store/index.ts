import { chmod } from "node:fs/promises";
import { join, resolve } from "node:path";
import { InputError } from "../../core/errors.ts";
import { redact } from "../log.ts";
import { type Environment, leewayHome } from "../paths.ts";
import { folderStore } from "./folder.ts";
import { s3Settings } from "./s3-settings.ts";
import type { Store } from "./store.ts";

export { type ArtifactRef, DamagedArtifactError, refsIn } from "../../core/artifact.ts";
export { writeAtomically } from "../disk.ts";
export { Artifacts } from "./artifacts.ts";
export { folderStore } from "./folder.ts";
export { decodeJson, encodeJson, hashOf } from "./json.ts";
export { type Damage, damageIn, noteDamage, recordAt, recordBytes } from "./record.ts";
export { type Entry, keyPart, type Store } from "./store.ts";

/** The store that LEEWAY_STORE names, a folder or s3://bucket/prefix; by default `store` under LEEWAY_HOME. */
export async function openStore(env: Environment = process.env): Promise<Store> {
  const location = env.LEEWAY_STORE || join(leewayHome(env), "store");
  if (location.startsWith("s3://")) {
    const settings = s3Settings(location, env);
    return (await import("./s3.ts")).s3Store(settings);
  }
  if (/^\w{2,}:\//.test(location)) {
    throw new InputError(`LEEWAY_STORE "${redact(location, env)}" must be a folder or s3://bucket/prefix.`);
  }
  if (!env.LEEWAY_STORE) await chmod(location, 0o700).catch(() => {});
  return folderStore(resolve(location));
}
