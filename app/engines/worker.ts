import { setMaxListeners } from "node:events";
import { Context } from "@temporalio/activity";
import type { Client } from "@temporalio/client";
import { ApplicationFailure } from "@temporalio/common";
import { type NativeConnection, Worker } from "@temporalio/worker";
import { createOwnerStages, createStages, createTemporalStages } from "../../activities/index.ts";
import type { OwnerSettings } from "../../activities/owners/stages.ts";
import { authoriser } from "../../activities/runs/authorisation.ts";
import { allowedPaths, type PathSettings } from "../../activities/runtime/allowed.ts";
import { closePools, createPools, type Pools } from "../../activities/runtime/pools.ts";
import { asActivities, type Job, type Progress } from "../../activities/runtime/stage.ts";
import { changedCodeFailure, errorNamed, failureOf, isFinal, isStorageFault } from "../../core/failures.ts";
import { findKey, type PrivateKey } from "../../infra/keys/key.ts";
import { createLog, type Log, redact } from "../../infra/log.ts";
import { Artifacts, type Store } from "../../infra/store/index.ts";
import { transportThrough } from "../../infra/temporal/deliver.ts";
import { FAIL_ON_ANY_ERROR, WORKFLOW_BUNDLE } from "../../infra/temporal/index.ts";
import { TASK_QUEUE } from "../../workflows/names.ts";

const HEARTBEAT_MS = 1000;
const MOST_ATTEMPTS = 12;

export interface WorkerSettings extends PathSettings {
  connection: NativeConnection;
  client: Client;
  namespace: string;
  store: Store;
  taskQueue?: string;
  /** How the server lists it. */
  identity?: string;
  /** Makes it an owner's worker, which runs no workflows and discloses no private data. */
  owner?: OwnerSettings;
  /** Default: the one in LEEWAY_KEY_FILE or LEEWAY_HOME, if any. */
  key?: PrivateKey;
  /** Where an owner's errors go in full. */
  log?: Log;
  /** Threads that are already running. Default: its own. */
  pools?: Pools;
  /** Runs the workflows here, which spares a thread that would load the SDK a second time. */
  onMainThread?: boolean;
}

export interface LeewayWorker {
  /** Resolves once the worker has been shut down and its own threads have ended. */
  run(): Promise<void>;
  /** Gives up running activities at once; another worker carries them on. It may be called more than once. */
  shutdown(): void;
}

export async function createWorker(settings: WorkerSettings): Promise<LeewayWorker> {
  const { connection, client, namespace, store, taskQueue = TASK_QUEUE, owner, log = createLog("info") } = settings;
  // A standing worker may serve set-points, which must not wait for a solve.
  const pools = settings.pools ?? createPools(undefined, true);
  const key = settings.key ?? (await findKey());
  const paths = allowedPaths(store, key ? { allow: settings.allow } : settings);
  const resources = {
    artifacts: new Artifacts(store),
    pools,
    paths,
    key,
    transport: transportThrough(client, taskQueue),
  };
  const authorise = key && !owner ? authoriser(client, store, taskQueue) : undefined;
  const stages = owner
    ? createOwnerStages(resources, { ...owner, taskQueue, log })
    : { ...createStages(resources), ...createTemporalStages(resources, client), default: refuseUnknownStage };
  const worker = await Worker.create({
    connection,
    namespace,
    taskQueue,
    ...(settings.identity && { identity: settings.identity }),
    activities: asActivities<object>(stages, (name, _input, run) =>
      asTemporalActivity(async (job) => {
        await authorise?.(name, Context.current().info.workflowExecution);
        return run(job);
      }),
    ),
    workflowBundle: owner ? undefined : WORKFLOW_BUNDLE,
    // A heartbeat also brings back word of cancellation.
    maxHeartbeatThrottleInterval: HEARTBEAT_MS / 2,
    stickyQueueScheduleToStartTimeout: "1 second",
    debugMode: settings.onMainThread,
    maxCachedWorkflows: 50,
    ...FAIL_ON_ANY_ERROR,
  });
  return {
    run: () => worker.run().finally(() => (settings.pools ? undefined : closePools(pools))),
    shutdown() {
      if (worker.getState() === "RUNNING") worker.shutdown();
    },
  };
}

/** Temporal would try a stage that another version asked for again and again, and its run would not be begun anew. */
async function refuseUnknownStage(): Promise<never> {
  const message = `There is no stage ${Context.current().info.activityType}.`;
  throw errorNamed(changedCodeFailure({ name: "Error", message }));
}

/** Heartbeats while the stage runs, and tells Temporal which errors not to retry. */
async function asTemporalActivity(run: (job: Job) => Promise<unknown>): Promise<unknown> {
  const context = Context.current();
  // Every microgrid of a round listens to it.
  setMaxListeners(0, context.cancellationSignal);
  let latest: Progress | undefined;
  const report = (progress = latest) => {
    latest = progress;
    context.heartbeat(progress);
  };
  const timer = setInterval(report, HEARTBEAT_MS);
  try {
    return await run({ signal: context.cancellationSignal, report });
  } catch (error) {
    context.cancellationSignal.throwIfAborted();
    const { name, message } = failureOf(error);
    const failure = ApplicationFailure.create({
      type: name,
      message: redact(message),
      nonRetryable: isHopeless(error, context.info.attempt),
    });
    // Its stack would tell the history nothing but where this worker is installed.
    throw Object.assign(failure, { stack: "" });
  } finally {
    clearInterval(timer);
  }
}

/** How long to wait for the store is the workflow's choice. A mistake in the code will not mend at all. */
function isHopeless(error: unknown, attempt: number): boolean {
  const { name } = failureOf(error);
  // A failed fetch is a TypeError too, but it has a cause.
  const isMistake = error instanceof TypeError && error.cause === undefined;
  return isFinal(name) || isMistake || (attempt >= MOST_ATTEMPTS && !isStorageFault(name));
}
