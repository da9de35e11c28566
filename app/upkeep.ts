/** What a worker that runs for months looks after, besides its tasks. */
import pRetry from "p-retry";
import { failureOf, isStorageFault } from "../core/failures.ts";
import { DAY_MS } from "../core/series/zone.ts";
import { checkRoom } from "../infra/disk.ts";
import type { Log } from "../infra/log.ts";
import { repeatUntil } from "../infra/repeat.ts";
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
  /** An owner's folder of plans. */
  outDir?: string;
  log: Log;
}

/** Gives the store's id, and waits for a store that is down: a worker may well start before it. */
export function awaitStore(store: Store, log: Log): Promise<string> {
  return awaitService(() => idOf(store), log, isStorageFault);
}

/** Tries for as long as the failures, by their names, are ones to wait out. Each is logged when it first shows. */
export function awaitService<T>(attempt: () => Promise<T>, log: Log, isPassing: (name: string) => boolean): Promise<T> {
  let last: string | undefined;
  return pRetry(attempt, {
    retries: Infinity,
    maxTimeout: CHECK_MS,
    onFailedAttempt({ error }) {
      const { name, message } = failureOf(error);
      if (!isPassing(name)) throw error;
      if (message !== last) log("error", `${message} Waiting for it.`);
      last = message;
    },
  });
}

/** Gives the function that stops it. */
export function startUpkeep({ temporal, store, storeId, taskQueue, keepDays, outDir, log }: Upkeep): () => void {
  const { client, database } = temporal;
  const stopper = new AbortController();
  const repeat = (pauseMs: number, chore: () => Promise<void>) =>
    repeatUntil(stopper.signal, pauseMs, chore, (fault) => log("error", fault));

  async function pruneStore(): Promise<void> {
    const { runIds, removed, published } = await prune(store, { keepDays, client, outDir });
    log("info", `Pruned ${store.location}.`, { runs: runIds.length, ...removed, publishedFiles: published.objects });
  }

  if (database) void repeat(CHECK_MS, () => checkRoom(database));
  // Two workers that start at the same moment do not see each other then.
  void repeat(CHECK_MS, () => refuseOtherStores(client, taskQueue, store, storeId));
  if (keepDays !== undefined) void repeat(DAY_MS, pruneStore);
  return () => stopper.abort();
}
