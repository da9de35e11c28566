/** A party's key: an Ed25519 pair that signs, and an X25519 pair to which others encrypt. */
import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from "node:crypto";
import { link, readFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { PUBLIC_KEY_PREFIX } from "../../core/case/public-key.ts";
import { InputError } from "../../core/errors.ts";
import { ONLY_OWNER, writeThrough } from "../disk.ts";
import { type Environment, leewayHome } from "../paths.ts";
import { codeOf, messageOf } from "../system-error.ts";

interface Pair {
  signing: KeyObject;
  sealing: KeyObject;
}

export interface PrivateKey extends Pair {
  /** The public half, as a case pins it. */
  publicKey: string;
}

export function newKey(): PrivateKey {
  return withPublicHalf({
    signing: generateKeyPairSync("ed25519").privateKey,
    sealing: generateKeyPairSync("x25519").privateKey,
  });
}

/** `text` has the form that the case's schema demands. */
export function publicPair(text: string): Pair {
  const bytes = Buffer.from(text.slice(PUBLIC_KEY_PREFIX.length), "base64url");
  return { signing: keyFromRaw("Ed25519", bytes.subarray(0, 32)), sealing: keyFromRaw("X25519", bytes.subarray(32)) };
}

export function keyFile(env: Environment = process.env): string {
  return env.LEEWAY_KEY_FILE ? resolve(env.LEEWAY_KEY_FILE) : join(leewayHome(env), "key.pem");
}

/** This party's key, or undefined if it has made none. A file that LEEWAY_KEY_FILE names must be there. */
export async function findKey(env: Environment = process.env): Promise<PrivateKey | undefined> {
  const path = keyFile(env);
  try {
    return keyIn(await readFile(path, "utf8"));
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes(String(codeOf(error))) && !env.LEEWAY_KEY_FILE) return undefined;
    throw new InputError(`${path}  The key cannot be read: ${messageOf(error)}`);
  }
}

/** Writes a key that only this user can read, and says whether it did. A file that is there is never replaced. */
export async function saveKey(path: string, { signing, sealing }: PrivateKey): Promise<boolean> {
  const pem = [signing, sealing].map((half) => half.export({ type: "pkcs8", format: "pem" })).join("");
  try {
    await writeThrough(path, pem, link, ONLY_OWNER);
    return true;
  } catch (error) {
    if (codeOf(error) === "EEXIST" && (error as NodeJS.ErrnoException).syscall === "link") return false;
    throw new InputError(`${path}  The key cannot be written: ${messageOf(error)}`);
  }
}

function keyIn(pem: string): PrivateKey {
  const halves = (pem.match(/-----BEGIN PRIVATE KEY-----[^-]+-----END PRIVATE KEY-----/g) ?? []).map((block) =>
    createPrivateKey(block),
  );
  const [signing, sealing] = ["ed25519", "x25519"].map((type) => halves.find((key) => key.asymmetricKeyType === type));
  if (!signing || !sealing) throw new Error("it is not a file that `leeway key` wrote.");
  return withPublicHalf({ signing, sealing });
}

function withPublicHalf(pair: Pair): PrivateKey {
  const bytes = Buffer.concat([pair.signing, pair.sealing].map((half) => rawKey(createPublicKey(half))));
  return { ...pair, publicKey: PUBLIC_KEY_PREFIX + bytes.toString("base64url") };
}

/** The 32 bytes of a public key on either curve. */
export function rawKey(publicKey: KeyObject): Buffer {
  return publicKey.export({ type: "spki", format: "der" }).subarray(-32);
}

function keyFromRaw(crv: "X25519" | "Ed25519", bytes: Buffer): KeyObject {
  return createPublicKey({ format: "jwk", key: { kty: "OKP", crv, x: bytes.toString("base64url") } });
}
