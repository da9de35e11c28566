/** What a worker that runs for months looks after, besides its tasks. */
import { setTimeout as sleep } from "node:timers/promises";
import { failureOf, isStorageFault } from "../core/failures.ts";
import { DAY_MS } from "../core/series/zone.ts";
import { checkRoom } from "../infra/disk.ts";
import type { Log } from "../infra/log.ts";
import type { Store } from "../infra/store/index.ts";
import type { Temporal } from "../infra/temporal/index.ts";
import { idOf, refuseOtherStores } from "./engines/same-store.ts";
import { prune } from "./prune.ts";

const CHECK_MS = 5000;

export interface Upkeep {
  temporal: Temporal;
  store: Store;
  storeId: string;
  taskQueue: string;
  /** Absent where the store is not to be pruned. */
  keepDays?: number;
  log: Log;
}

/** Gives the store's id, and waits for a store that is down: a worker may well start before it. */
export async function awaitStore(store: Store, log: Log): Promise<string> {
  for (;;) {
    try {
      return await idOf(store);
    } catch (error) {
      const { name, message } = failureOf(error);
      if (!isStorageFault(name)) throw error;
      log("error", `${message} Waiting for it.`);
      await sleep(CHECK_MS);
    }
  }
}

/** Gives the function that stops it. */
export function startUpkeep({ temporal, store, storeId, taskQueue, keepDays, log }: Upkeep): () => void {
  const { client, database } = temporal;
  const stopper = new AbortController();
  const { signal } = stopper;

  /** A fault is logged when it first shows, not for as long as it lasts. */
  async function repeat(pauseMs: number, chore: () => Promise<void>): Promise<void> {
    for (let last: string | undefined; !signal.aborted; await sleep(pauseMs, undefined, { signal }).catch(() => {})) {
      const fault = await chore().then(
        () => undefined,
        (error) => failureOf(error).message,
      );
      if (fault && fault !== last && !signal.aborted) log("error", fault);
      last = fault;
    }
  }

  async function pruneStore(): Promise<void> {
    const { runIds, removed } = await prune(store, { keepDays, client });
    log("info", `Pruned ${store.location}.`, { runs: runIds.length, ...removed });
  }

  if (database) void repeat(CHECK_MS, () => checkRoom(database));
  // Two workers that start at the same moment do not see each other then.
  void repeat(CHECK_MS, () => refuseOtherStores(client, taskQueue, store, storeId));
  if (keepDays !== undefined) void repeat(DAY_MS, pruneStore);
  return () => stopper.abort();
}
