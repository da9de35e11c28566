import { allowedSchedule, allowedSchedules } from "../activities/runtime/allowed.ts";
import { refuseOtherStores } from "../app/engines/same-store.ts";
import { createWorker, type WorkerSettings } from "../app/engines/worker.ts";
import type { Connections } from "../app/live/index.ts";
import { keepDaysOf } from "../app/prune.ts";
import { awaitService, awaitStore, startUpkeep } from "../app/upkeep.ts";
import { errorNamed, OUTAGE } from "../core/failures.ts";
import { createLog } from "../infra/log.ts";
import { openStore } from "../infra/store/index.ts";
import { connectTemporal, type Temporal } from "../infra/temporal/index.ts";
import { workerIdentity } from "../infra/temporal/pollers.ts";
import { adopterOfSchedules } from "../migrations/unrecorded-schedules.ts";

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;
/** A worker that cannot reach its server would wait for it for ever. Its tasks are safe with Temporal either way. */
const STOP_LIMIT_MS = 5000;

export interface ServiceSettings extends Pick<WorkerSettings, "owner" | "allow"> {
  taskQueue: string;
  /** Where a local server should listen. */
  ports?: { port: number; uiPort?: number };
  /** Starts what runs beside the worker, such as the HTTP API. Its lines are printed with the others. */
  beside?(connections: Connections): Promise<{ lines: string[]; close(): Promise<void> }>;
  /** What runs beside the worker gives set-points, which need only the store, and so starts even without Temporal. */
  servesPlant?: boolean;
}

/** The process of `leeway serve` and `leeway worker`. Says on stdout when it is ready; its log goes to stderr. */
export async function workUntilStopped(settings: ServiceSettings): Promise<void> {
  const { taskQueue, owner, allow, ports, beside, servesPlant } = settings;
  const log = createLog("info");
  const store = await openStore();
  const keepDays = keepDaysOf(process.env);
  // Wrong credentials should show now, not at the first scheduled run.
  const storeId = await awaitStore(store, log);
  let connected: Temporal | undefined;
  let besides: Awaited<ReturnType<NonNullable<typeof beside>>> | undefined;
  const startBeside = async () => {
    if (besides) return;
    besides = await beside?.({ client: () => connected?.client ?? noTemporal(), store, log });
    for (const line of besides?.lines ?? []) console.log(line);
  };
  const connect = () => connectTemporal({ ...ports, log, note: (line) => log("info", line) });
  const temporal = await connect().catch(async (error) => {
    if (!servesPlant || error.name === "InputError" || (await allowedSchedules(store)).length === 0) throw error;
    await startBeside();
    return awaitService(connect, log, () => true);
  });
  connected = temporal;
  try {
    const { client, address, namespace, uiUrl, database } = temporal;
    if (ports && !database) log("warn", "TEMPORAL_* settings name a service, so no local server was started.");
    if (ports?.port && database && !address.endsWith(`:${ports.port}`)) {
      log("warn", `The server is not on port ${ports.port}: it was up already, or that port is taken.`);
    }
    if (ports?.uiPort !== undefined && database && !uiUrl)
      log("warn", "The server was up already, without its web UI.");
    await refuseOtherStores(client, taskQueue, store, storeId);
    const connection = await temporal.workerConnection();
    const adoptSchedules =
      owner || allow ? undefined : await adopterOfSchedules(client, store, log, (id) => allowedSchedule(store, id));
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
    console.log(`Temporal  ${address}, namespace ${namespace}`);
    if (uiUrl) console.log(`Web UI    ${uiUrl}`);
    await startBeside().catch(async (error) => {
      worker.shutdown();
      await working;
      throw error;
    });
    console.log(`Store     ${store.location}\nWorker    ready on the task queue ${taskQueue}; Ctrl-C stops it`);
    const stopUpkeep = startUpkeep({ temporal, store, storeId, taskQueue, keepDays, outDir: owner?.outDir, log });
    await working.finally(stopUpkeep);
  } finally {
    await besides?.close();
    await temporal.close();
  }
}

function noTemporal(): never {
  throw errorNamed({ name: OUTAGE, message: "Temporal cannot be reached." });
}
