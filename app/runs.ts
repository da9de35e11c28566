import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "@temporalio/client";
import { hasManifest, type Manifest, readManifest, recordRun } from "../activities/runs/index.ts";
import { listManifests } from "../activities/runs/manifest.ts";
import { InputError } from "../core/errors.ts";
import type { Store } from "../infra/store/index.ts";
import { activeWorkers } from "../infra/temporal/pollers.ts";
import type { BidResult } from "../workflows/bid.ts";
import type { Stage } from "../workflows/stages/runs.ts";
import type { OpenRun } from "./open-runs.ts";
import { placeOf, type RunSummary } from "./run-summary.ts";

/** How long a run's worker is given to stop it in good order. */
const CANCEL_POLLS = 50;
const POLL_MS = 200;

/** The latest run first, and a sentence on each record that cannot be read. */
export interface RunList {
  runs: RunSummary[];
  faults: string[];
}

/** Temporal's client takes a while to load, which a list from the store alone is spared. */
const onTemporal = () => import("./open-runs.ts");

export async function endedRuns(store: Store): Promise<RunList> {
  const { manifests, faults } = await listManifests(store);
  return { runs: manifests.map(summaryOf), faults };
}

/** The runs in the store, and those that only Temporal knows of. */
export async function allRuns(client: Client, store: Store): Promise<RunList> {
  const { openRuns, brokenRuns } = await onTemporal();
  // In this order, a run that ends meanwhile is found twice rather than not at all.
  const open = await openRuns(client);
  const { runs: ended, faults } = await endedRuns(store);
  const endedIds = new Set(ended.map(({ runId }) => runId));
  const broken = await brokenRuns(client, (runId) => endedIds.has(runId));
  const unrecorded = [...broken.reverse(), ...open].map(({ request: _r, rootId: _i, taskQueue: _q, ...run }) => run);
  const runs = [...new Map([...unrecorded, ...ended].map((run) => [run.runId, run])).values()];
  // Days that were missed all begin at once.
  const order = ({ startedAt, day }: RunSummary) => `${startedAt} ${day}`;
  return { runs: runs.sort((one, other) => (order(one) < order(other) ? 1 : -1)), faults };
}

/** The stages of a run that has no record yet. One that has only just been started has none. */
export async function stagesSoFar(client: Client, runId: string): Promise<Stage[]> {
  const { fetchExecutions, stagesOf } = await import("../activities/runs/history.ts");
  const stages: Stage[] = [];
  for await (const { history } of fetchExecutions(client, runId)) {
    stages.push(...stagesOf(history).map(({ result: _result, ...stage }) => stage));
  }
  return stages;
}

/** Ends an open run and leaves its record, even where it has no worker or its worker cannot carry it on. */
export async function cancelRun(client: Client, store: Store, runId: string, cause?: string): Promise<RunSummary> {
  const run = (await (await onTemporal()).openRuns(client)).find((open) => open.runId === runId);
  const ended = await readManifest(store, runId);
  if (ended) throw new InputError(`The run "${runId}" has ended already, as ${ended.status}.`);
  if (!run) throw new InputError(`There is no open run "${runId}". leeway runs shows those there are.`);
  const root = client.workflow.getHandle(run.rootId);
  const isOpen = async () => (await root.describe()).status.name === "RUNNING";
  if ((await activeWorkers(client, run.taskQueue)).length > 0) {
    await root.cancel();
    for (let polls = 0; polls < CANCEL_POLLS && (await isOpen()); polls++) await sleep(POLL_MS);
  }
  // Either may have ended, or never have begun. The run's own goes last, so that its parent cannot see that as a failure.
  for (const workflowId of [run.rootId, runId]) {
    await client.workflow.getHandle(workflowId).terminate("leeway cancel").catch(unlessClosed);
  }
  const { kind, engine, startedAt, request } = run;
  if (!(await hasManifest(store, runId)))
    await recordRun(store, { runId, kind, engine, startedAt, request, status: "cancelled", error: cause }, client);
  return summaryOf((await readManifest(store, runId)) as Manifest);
}

/**
 * Ends the runs that a dead command left open and that `runId` stands in for. No worker would ever come to their queues,
 * and they would hold pruning back. Gives a line for each.
 */
export async function endReplacedRuns(
  client: Client,
  store: Store,
  runId: string,
  isReplaced: (run: OpenRun) => boolean,
): Promise<string[]> {
  const lines: string[] = [];
  for (const run of await (await onTemporal()).openRuns(client)) {
    if (run.runId === runId || !isReplaced(run) || (await activeWorkers(client, run.taskQueue)).length > 0) continue;
    const cause = `Leeway or its input has changed since its command died, so ${runId} takes its place.`;
    await cancelRun(client, store, run.runId, cause);
    lines.push(`The open run ${run.runId} is ended. ${cause}`);
  }
  return lines;
}

export function summaryOf({
  runId,
  kind,
  request,
  engine,
  status,
  error,
  startedAt,
  endedAt,
  solver,
  result,
}: Manifest): RunSummary {
  const times = { startedAt, endedAt };
  return {
    runId,
    kind,
    ...placeOf(request),
    engine,
    status,
    cause: error,
    degraded: solver?.degraded ?? (result as Partial<BidResult> | undefined)?.degraded,
    ...times,
    solver,
  };
}

function unlessClosed(error: Error): void {
  if (error.name !== "WorkflowNotFoundError") throw error;
}
