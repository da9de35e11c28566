import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import { chmod, readFile } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../core/errors.ts";
import { ONLY_OWNER, writeAtomically } from "../infra/disk.ts";
import { type Environment, leewayHome } from "../infra/paths.ts";

export type Role = "operator" | "reader";

export interface Tokens {
  /** The role that an `Authorization` header proves, if any. */
  roleOf(header: string | undefined): Role | undefined;
  /** Where the token is kept, if Leeway made it. */
  file?: string;
}

export async function loadTokens(env: Environment): Promise<Tokens> {
  const [operator, reader] = ["LEEWAY_TOKEN", "LEEWAY_READ_TOKEN"].map((name) => {
    const token = env[name]?.trim();
    if (token && !/^[!-~]+$/.test(token)) throw new InputError(`${name} may hold only visible ASCII, with no spaces.`);
    return token;
  });
  if (operator && operator === reader) {
    throw new InputError("LEEWAY_READ_TOKEN is the same as LEEWAY_TOKEN, so every reader could write. Change one.");
  }
  const file = operator || reader ? undefined : join(leewayHome(env), "token");
  const known = [
    { role: "operator" as const, token: file ? await keptToken(file) : operator },
    { role: "reader" as const, token: reader },
  ].flatMap(({ role, token }) => (token ? [{ role, digest: digestOf(token) }] : []));
  return {
    file,
    roleOf(header) {
      const given = digestOf(/^Bearer +(\S+)$/i.exec(header ?? "")?.[1] ?? "");
      return known.find(({ digest }) => timingSafeEqual(digest, given))?.role;
    },
  };
}

async function keptToken(file: string): Promise<string> {
  const kept = (await readFile(file, "utf8").catch(() => "")).trim();
  if (kept) return chmod(file, ONLY_OWNER).then(() => kept);
  const made = randomBytes(32).toString("base64url");
  await writeAtomically(file, `${made}\n`, ONLY_OWNER);
  return made;
}

/** Digests have one length, so comparing them takes the same time whatever was sent. */
function digestOf(token: string): Buffer {
  return createHash("sha256").update(token).digest();
}
