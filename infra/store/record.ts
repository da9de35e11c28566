import { sha256 } from "../hash.ts";
import { decodeJson, encodeJson } from "./json.ts";
import type { Store } from "./store.ts";

const HASH_LENGTH = 64;

export interface Damage {
  key: string;
  noticedMs: number;
  /** False where another copy served. */
  isLost: boolean;
}

const damaged = new WeakMap<Store, Map<string, Damage>>();

/**
 * A value under a fixed key, which each write replaces. No reference vouches for it, so its first line is its hash. One
 * that could not be made again `isDoubled`: the object holds it twice, and either half mends the other.
 */
export function recordAt<Value>(store: Store, key: string, { isDoubled = false } = {}) {
  const put = (copy: Uint8Array) => store.put(key, isDoubled ? Buffer.concat([copy, copy]) : copy);
  const record = {
    /** Undefined where it is absent, or is damaged and has no `rebuild`. */
    async read(rebuild?: () => Promise<Value>): Promise<Value | undefined> {
      const stored = await store.get(key);
      if (!stored) return undefined;
      const half = stored.length >> 1;
      const halves = isDoubled ? [stored.subarray(0, half), stored.subarray(half)] : [];
      const sound = [...halves, stored].find(isSound);
      if (sound !== stored && !(sound && Buffer.compare(halves[0], halves[1]) === 0)) {
        noteDamage(store, key, !sound);
        if (sound) await put(sound);
      }
      if (sound) return decodeJson<Value>(sound.subarray(HASH_LENGTH + 1), key);
      const rebuilt = await rebuild?.();
      if (rebuilt !== undefined) await record.write(rebuilt);
      return rebuilt;
    },
    write(value: Value): Promise<void> {
      const body = encodeJson(value);
      return put(Buffer.concat([Buffer.from(`${sha256(body)}\n`), body]));
    },
    remove: () => store.remove(key),
  };
  return record;
}

/** Of a record that is not doubled. */
export function recordBytes(value: unknown): number {
  return HASH_LENGTH + 1 + encodeJson(value).length;
}

export function noteDamage(store: Store, key: string, isLost: boolean): void {
  const known = damaged.get(store) ?? new Map<string, Damage>();
  if (known.get(key)?.isLost !== isLost) known.set(key, { key, isLost, noticedMs: Date.now() });
  damaged.set(store, known);
}

/** What this process has found damaged. */
export function damageIn(store: Store): Damage[] {
  return [...(damaged.get(store)?.values() ?? [])];
}

function isSound(copy: Uint8Array): boolean {
  return Buffer.from(copy.subarray(0, HASH_LENGTH + 1)).toString() === `${sha256(copy.subarray(HASH_LENGTH + 1))}\n`;
}
