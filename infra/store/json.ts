import { FinalError } from "../../core/errors.ts";
import { sha256 } from "../hash.ts";

/** The version of the wrapping of stored JSON and tables. */
export const STORE_FORMAT_VERSION = 1;

/** JSON with its format version. Infinity and NaN survive; typed arrays come back as plain ones. */
export function encodeJson(value: unknown): Uint8Array {
  return Buffer.from(JSON.stringify({ formatVersion: STORE_FORMAT_VERSION, value }, (_key, part) => lossless(part)));
}

export function decodeJson<T>(bytes: Uint8Array, key: string): T {
  const text = new TextDecoder().decode(bytes);
  // A reviver slows parsing severalfold, and few values need it.
  const { formatVersion, value } = JSON.parse(text, text.includes('"$number"') ? restoreNumber : undefined);
  checkFormatVersion(formatVersion, STORE_FORMAT_VERSION, key);
  return value;
}

/** A hash of a value that does not depend on the order of its keys. */
export function hashOf(value: unknown): string {
  return sha256(JSON.stringify([value], (_key, part) => withSortedKeys(lossless(part))));
}

export function checkFormatVersion(found: unknown, newestKnown: number, key: string): void {
  if (typeof found === "number" && found <= newestKnown) return;
  throw new FinalError(`${key} has format version ${found}, and this Leeway reads up to ${newestKnown}. Upgrade it.`);
}

function lossless(value: unknown): unknown {
  if (typeof value === "number" && !Number.isFinite(value)) return { $number: String(value) };
  return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
}

function restoreNumber(_key: string, value: unknown): unknown {
  return typeof value === "object" && value !== null && "$number" in value ? Number(value.$number) : value;
}

function withSortedKeys(value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([left], [right]) => (left < right ? -1 : 1)));
}
