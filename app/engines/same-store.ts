/** The stages of a run pass references to each other, so all who work on one task queue must share one store. */
import { randomUUID } from "node:crypto";
import type { Client } from "@temporalio/client";
import { InputError } from "../../core/errors.ts";
import type { Store } from "../../infra/store/index.ts";
import { activeWorkers } from "../../infra/temporal/pollers.ts";
import { TASK_QUEUE } from "../../workflows/names.ts";

const ID_KEY = "store-id";

/** A name that the store holds itself, so that it is the same under whatever path or address the store is reached. */
export async function idOf(store: Store): Promise<string> {
  const stored = await store.get(ID_KEY);
  if (stored) return new TextDecoder().decode(stored).trim();
  await store.create(ID_KEY, Buffer.from(`${randomUUID()}\n`));
  return idOf(store);
}

export async function refuseOtherStores(client: Client, taskQueue: string, store: Store, ownId: string): Promise<void> {
  const other = (await activeWorkers(client, taskQueue)).find(({ storeId = ownId }) => storeId !== ownId);
  if (!other) return;
  throw new InputError(
    `The worker ${other.name} on the task queue ${taskQueue} uses another store than ${store.location}, so runs would fail. ` +
      "Give all of them the same LEEWAY_STORE. If that worker has just stopped, try again in a minute.",
  );
}

/** For a command that leaves its work to others. */
export async function checkWorkers(client: Client, store: Store, note?: (line: string) => void): Promise<void> {
  await refuseOtherStores(client, TASK_QUEUE, store, await idOf(store));
  if ((await activeWorkers(client, TASK_QUEUE)).length > 0) return;
  note?.("No worker is running, so this waits until leeway serve or leeway worker is.");
}
