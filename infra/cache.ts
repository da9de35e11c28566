import { LRUCache } from "lru-cache";

/** An old answer serves while none newer can be had. */
export const OR_LAST = { allowStaleOnFetchRejection: true };
/** An old answer serves at once, and is renewed behind the caller's back. */
export const QUICKLY = { ...OR_LAST, allowStale: true };

/** Answers by key, which `forceFetch` gives. Callers share one that is on its way, and for `ttl` ms after. */
export function cacheOf<Value extends {}, Context = unknown>(
  ask: (key: string, last: Value | undefined, context: Context) => Promise<Value>,
  options: { max?: number; ttl?: number; allowStale?: boolean; allowStaleOnFetchRejection?: boolean },
): LRUCache<string, Value, Context> {
  return new LRUCache<string, Value, Context>({
    max: 1,
    // Else a caller would fail because its entry was dropped while it waited.
    ignoreFetchAbort: true,
    fetchMethod: (key, last, { context }) => ask(key, last, context),
    ...options,
  });
}
