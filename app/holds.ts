/** A command marks the store while it works, so that pruning leaves what it writes and reads. */
import { randomUUID } from "node:crypto";
import type { Store } from "../infra/store/index.ts";

export const HOLDS = "holds/";

/** Gives the function that ends the hold. */
export async function holdStore(store: Store): Promise<() => Promise<void>> {
  const key = HOLDS + randomUUID();
  await store.put(key, Buffer.from(`${new Date().toISOString()}\n`));
  return () => store.remove(key).catch(() => {});
}
