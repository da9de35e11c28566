import { sha256 } from "../infra/hash.ts";
import { decodeJson, encodeJson, hashOf, type Store } from "../infra/store/index.ts";

const HASH_LENGTH = 64;

/** The latest state of a piece of work, known by its inputs. Each write replaces the last, so none pile up. */
export function checkpointAt<State>(store: Store, inputs: unknown) {
  const key = `checkpoints/${hashOf(inputs)}`;
  return {
    /** Undefined where there is none, or it fails the hash at its start: the work then begins again. */
    async read(): Promise<State | undefined> {
      const stored = await store.get(key);
      if (!stored) return undefined;
      const body = stored.subarray(HASH_LENGTH);
      const isIntact = Buffer.from(stored.subarray(0, HASH_LENGTH)).toString() === sha256(body);
      return isIntact ? decodeJson<State>(body, key) : undefined;
    },
    write(state: State): Promise<void> {
      const body = encodeJson(state);
      return store.put(key, Buffer.concat([Buffer.from(sha256(body)), body]));
    },
    remove: () => store.remove(key),
  };
}
