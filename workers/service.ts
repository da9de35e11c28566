import type { Client } from "@temporalio/client";
import { adopterOfEarlierSchedules } from "../app/earlier-schedules.ts";
import { refuseOtherStores } from "../app/engines/same-store.ts";
import { createWorker, type WorkerSettings } from "../app/engines/worker.ts";
import { keepDaysOf } from "../app/prune.ts";
import { awaitStore, startUpkeep } from "../app/upkeep.ts";
import { createLog, type Log } from "../infra/log.ts";
import { openStore, type Store } from "../infra/store/index.ts";
import { connectTemporal } from "../infra/temporal/index.ts";
import { workerIdentity } from "../infra/temporal/pollers.ts";

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;
/** A worker that cannot reach its server would wait for it for ever. Its tasks are safe with Temporal either way. */
const STOP_LIMIT_MS = 5000;

export interface ServiceSettings extends Pick<WorkerSettings, "owner" | "allow"> {
  taskQueue: string;
  /** Where a local server should listen. */
  ports?: { port: number; uiPort: number };
  /** Starts what runs beside the worker, such as the HTTP API. Its lines are printed with the others. */
  beside?(connections: {
    client: Client;
    store: Store;
    log: Log;
  }): Promise<{ lines: string[]; close(): Promise<void> }>;
}

/** The process of `leeway serve` and `leeway worker`. Says on stdout when it is ready; its log goes to stderr. */
export async function workUntilStopped({ taskQueue, owner, allow, ports, beside }: ServiceSettings): Promise<void> {
  const log = createLog("info");
  const store = await openStore();
  const keepDays = keepDaysOf(process.env);
  // Wrong credentials should show now, not at the first scheduled run.
  const storeId = await awaitStore(store, log);
  const temporal = await connectTemporal({ ...ports, log, note: (line) => log("info", line) });
  try {
    const { client, address, namespace, uiUrl } = temporal;
    if (ports && !uiUrl) log("warn", "TEMPORAL_* settings name a service, so no local server was started.");
    if (ports?.port && uiUrl && !address.endsWith(`:${ports.port}`)) {
      log("warn", `The server is not on port ${ports.port}: it was up already, or that port is taken.`);
    }
    await refuseOtherStores(client, taskQueue, store, storeId);
    const connection = await temporal.workerConnection();
    const adoptSchedules = owner || allow ? undefined : await adopterOfEarlierSchedules(client, store, log);
    const paths = { allow, adoptSchedules };
    const worker = await createWorker({
      connection,
      client,
      namespace,
      store,
      taskQueue,
      owner,
      log,
      identity: workerIdentity(storeId),
      ...paths,
    });
    const working = worker.run();
    for (const signal of STOP_SIGNALS) {
      process.once(signal, () => {
        worker.shutdown();
        setTimeout(() => process.exit(0), STOP_LIMIT_MS).unref();
      });
    }
    const besides = await beside?.({ client, store, log }).catch(async (error) => {
      worker.shutdown();
      await working;
      throw error;
    });
    console.log(`Temporal  ${address}, namespace ${namespace}`);
    if (uiUrl) console.log(`Web UI    ${uiUrl}`);
    for (const line of besides?.lines ?? []) console.log(line);
    console.log(`Store     ${store.location}\nWorker    ready on the task queue ${taskQueue}; Ctrl-C stops it`);
    const stopUpkeep = startUpkeep({ temporal, store, storeId, taskQueue, keepDays, log });
    await working.finally(stopUpkeep).finally(() => besides?.close());
  } finally {
    await temporal.close();
  }
}
