import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Client, WorkflowHandle } from "@temporalio/client";
import { arrayFromPayloads, defaultPayloadConverter } from "@temporalio/common";
import { allowedRun } from "../../activities/runtime/allowed.ts";
import type { Progress, Resources } from "../../activities/runtime/stage.ts";
import { FinalError } from "../../core/errors.ts";
import { changedCodeFailure, errorNamed, type Failure, failureOf, isChangedCode } from "../../core/failures.ts";
import { checkRoom } from "../../infra/disk.ts";
import { redact } from "../../infra/log.ts";
import { messageOf } from "../../infra/system-error.ts";
import type { Temporal } from "../../infra/temporal/index.ts";
import { TASK_QUEUE } from "../../workflows/names.ts";
import type { PlanRequest, RunRequest } from "../../workflows/requests.ts";
import type { OnProgress } from "./inline.ts";
import { checkWorkers } from "./same-store.ts";

const POLL_MS = 300;
/** How long a cancelled run is given to leave its manifest. */
const CANCEL_MS = 5000;

export interface TemporalRun {
  kind: string;
  request: RunRequest;
  /** False leaves the work to `leeway serve` or `leeway worker`. */
  ownWorker: boolean;
  ownsProcess?: boolean;
  signal?: AbortSignal;
  onProgress?: OnProgress;
  onNote?: (line: string) => void;
}

/** Starts a run's workflow, or joins it if it is already open, and waits for its result. */
export async function runOnTemporal(temporal: Temporal, resources: Resources, run: TemporalRun): Promise<unknown> {
  const { client } = temporal;
  const { kind, request, ownWorker, signal, onProgress, onNote } = run;
  if (temporal.database) await checkRoom(temporal.database);
  if (!ownWorker) await checkWorkers(client, resources.artifacts.store, onNote);
  // On a queue of its own, this worker takes no task of a run whose store or files it does not have.
  const taskQueue = ownWorker ? `${TASK_QUEUE}-${request.runId}` : TASK_QUEUE;
  const worker = ownWorker ? await workerOn(temporal, resources, taskQueue, run) : null;
  const working = worker?.run();
  const [ended, stopped] = [new AbortController(), new AbortController()];
  try {
    signal?.throwIfAborted();
    await allowedRun(resources.artifacts.store, request.runId).write(request);
    const handle = await client.workflow
      .start("recorded", {
        workflowId: `${request.runId}/record`,
        workflowIdConflictPolicy: "USE_EXISTING",
        taskQueue,
        args: [kind, request],
      })
      .catch((error) => Promise.reject(startFailure(temporal, error)));
    if (onProgress) void watchProgress(client, request.runId, onProgress, ended.signal, onNote);
    // A worker that breaks down would leave the result waiting for ever.
    return await Promise.race([
      resultOf(handle, ended.signal),
      cancelOn(handle, signal, ended.signal),
      ...(temporal.database ? [failWhenFull(temporal.database, ended.signal)] : []),
      ...(working ? [working] : []),
    ]);
  } catch (error) {
    signal?.throwIfAborted();
    throw errorNamed(explained(failureOf(error), request.runId));
  } finally {
    ended.abort();
    worker?.shutdown();
    // A worker whose server can take nothing would never finish stopping.
    const full = temporal.database ? [failWhenFull(temporal.database, stopped.signal)] : [];
    await Promise.race([working, ...full]).catch(() => {});
    stopped.abort();
  }
}

function startFailure({ address, database }: Temporal, error: Error): Error {
  const server = database ? `The local Temporal server, with its database in ${database},` : `Temporal at ${address}`;
  return new FinalError(`${server} could not start the run: ${redact(messageOf(error.cause ?? error))}`);
}

function explained(failure: Failure, runId: string): Failure {
  if (["CancelledFailure", "TerminatedFailure"].includes(failure.name)) {
    return { name: "FinalError", message: `The run ${runId} was cancelled from elsewhere.` };
  }
  return isChangedCode(failure) ? changedCodeFailure(failure) : failure;
}

/** A server that cannot write its database says nothing of it to those who wait. */
async function failWhenFull(database: string, ended: AbortSignal): Promise<never> {
  for (;;) await sleep(1000, undefined, { signal: ended }).then(() => checkRoom(database));
}

/** The worker's SDK takes a second to load, which a run that leaves the work to others is spared. */
async function workerOn(temporal: Temporal, resources: Resources, taskQueue: string, run: TemporalRun) {
  const { client, namespace } = temporal;
  const { artifacts, pools } = resources;
  const { casePath, daily }: Partial<PlanRequest> = run.request;
  const allow = [casePath, daily?.outDir].filter((path) => path !== undefined);
  const { createWorker } = await import("./worker.ts");
  const connection = await temporal.workerConnection();
  return createWorker({
    client,
    namespace,
    taskQueue,
    store: artifacts.store,
    pools,
    allow,
    connection,
    onMainThread: run.ownsProcess,
  });
}

/** The run outlives a restart of the server, so the wait for it must too. */
async function resultOf(handle: WorkflowHandle, ended: AbortSignal): Promise<unknown> {
  for (;;) {
    try {
      return await callUntil(ended, handle.client, () => handle.result());
    } catch (error) {
      if (!(error instanceof Error && error.name === "ServiceError") || ended.aborted) throw error;
      await sleep(1000, undefined, { signal: ended });
    }
  }
}

/** The SDK leaves a listener on its signal for every request, so a call gets a signal that does not outlive it. */
async function callUntil<T>(
  ended: AbortSignal,
  client: Pick<Client, "withAbortSignal">,
  call: () => Promise<T>,
): Promise<T> {
  const own = new AbortController();
  const abort = () => own.abort();
  setMaxListeners(0, own.signal);
  ended.addEventListener("abort", abort);
  try {
    return await client.withAbortSignal(own.signal, call);
  } finally {
    ended.removeEventListener("abort", abort);
  }
}

async function cancelOn(handle: WorkflowHandle, signal: AbortSignal | undefined, ended: AbortSignal): Promise<never> {
  if (!signal?.aborted) await new Promise((resolve) => signal?.addEventListener("abort", resolve, { signal: ended }));
  await Promise.all([handle.cancel().catch(() => {}), sleep(CANCEL_MS, undefined, { signal: ended })]);
  throw signal?.reason;
}

/** Progress is what the run's activities last said in their heartbeats, on whichever workers they are. */
export async function watchProgress(
  client: Client,
  runId: string,
  onProgress: OnProgress,
  ended: AbortSignal,
  onNote?: (line: string) => void,
): Promise<void> {
  const told = new Set<string>();
  for (;;) {
    await sleep(POLL_MS, undefined, { ref: false });
    // No call may outlive the run: the SDK would retry it on the closed connection, and throw where nothing can catch.
    if (ended.aborted) return;
    const run = await callUntil(ended, client, () => client.workflow.getHandle(runId).describe()).catch(() => null);
    if (!run || ended.aborted) continue;
    const said = (run.raw.pendingActivities ?? []).flatMap(({ heartbeatDetails }) =>
      arrayFromPayloads(defaultPayloadConverter, heartbeatDetails?.payloads),
    );
    onProgress(said.filter(Boolean) as Progress[]);
    for (const { lastFailure } of run.raw.pendingActivities ?? []) {
      const cause = lastFailure?.applicationFailureInfo && lastFailure.message;
      if (cause && !told.has(cause) && told.add(cause)) onNote?.(`Trying again: ${cause}`);
    }
  }
}
