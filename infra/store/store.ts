import { FinalError } from "../../core/errors.ts";
import { sha256 } from "../hash.ts";

/** Bytes under keys such as `runs/ID/manifest.json`. A reader sees a whole object or none, whatever crashes. */
export interface Store {
  /** The folder or s3:// URL, for messages. It holds no credentials. */
  readonly location: string;
  /** Undefined where the key is absent. */
  get(key: string): Promise<Uint8Array | undefined>;
  /** Writes, replacing what is there. */
  put(key: string, bytes: Uint8Array): Promise<void>;
  /** Writes only where the key is absent, and says whether it did. Of several callers at once, one wins. */
  create(key: string, bytes: Uint8Array): Promise<boolean>;
  /** The keys that start with `prefix`, sorted. */
  list(prefix: string): Promise<string[]>;
  /** The same keys, with their sizes and times. */
  entries(prefix: string): Promise<Entry[]>;
  /** Undefined where the key is absent. */
  entry(key: string): Promise<Entry | undefined>;
  /** Does nothing where the key is absent. */
  remove(key: string): Promise<void>;
}

export interface Entry {
  key: string;
  bytes: number;
  /** When it was last written. */
  writtenMs: number;
}

const KEY_PART = /^\w[\w.-]*$/;
const PLAIN_NAME = /^[a-z0-9][a-z0-9_-]{0,79}$/;

/** Turns a user's name into one part of a key. Different names give different parts, on case-blind disks too. */
export function keyPart(name: string): string {
  if (PLAIN_NAME.test(name)) return name;
  const readable = name.toLowerCase().match(/[a-z0-9]+/g) ?? ["name"];
  return `${readable.join("-").slice(0, 60)}.${sha256(name).slice(0, 12)}`;
}

/** Refuses a key that could leave the store, or mean different things in a folder and in a bucket. */
export function checkKey(key: string): string {
  if (key.split("/").every((part) => KEY_PART.test(part))) return key;
  throw new FinalError(`${JSON.stringify(key)} is not a store key: its parts take letters, digits, "_", "-" and ".".`);
}

/** A prefix is any beginning of a key. */
export function checkPrefix(prefix: string): string {
  if (prefix !== "") checkKey(prefix.replace(/\/$/, ""));
  return prefix;
}
