import { sha256 } from "../hash.ts";
import { decodeJson, encodeJson } from "./json.ts";
import type { Store } from "./store.ts";

const HASH_LENGTH = 64;

/** A value under a fixed key, which each write replaces. No reference vouches for it, so its first line is its hash. */
export function recordAt<Value>(store: Store, key: string) {
  return {
    /** Undefined where it is absent or damaged. */
    async read(): Promise<Value | undefined> {
      const stored = await store.get(key);
      if (!stored) return undefined;
      const body = stored.subarray(HASH_LENGTH + 1);
      const isIntact = Buffer.from(stored.subarray(0, HASH_LENGTH)).toString() === sha256(body);
      return isIntact ? decodeJson<Value>(body, key) : undefined;
    },
    write(value: Value): Promise<void> {
      const body = encodeJson(value);
      return store.put(key, Buffer.concat([Buffer.from(`${sha256(body)}\n`), body]));
    },
    remove: () => store.remove(key),
  };
}
