/** Each schedule's recent runs. It is asked every second, so the store's records are read once and then remembered. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "@temporalio/client";
import { hasManifest, readManifest } from "../../activities/runs/manifest.ts";
import type { Run } from "../../core/live/events.ts";
import { HOUR_MS, MINUTE_MS } from "../../core/series/zone.ts";
import { cacheOf, OR_LAST, QUICKLY } from "../../infra/cache.ts";
import type { Store } from "../../infra/store/index.ts";
import { FLOWS } from "../../workflows/flows.ts";
import type { Stage } from "../../workflows/stages/runs.ts";
import { brokenRuns, openRuns } from "../open-runs.ts";
import { causeOf, outcomeOf, type RunSummary } from "../run-summary.ts";
import { endedRuns, stagesSoFar, summaryOf } from "../runs.ts";
import { NotFound } from "./errors.ts";

/** More than a day of replans every five minutes. */
const KEPT_A_SCHEDULE = 400;
const FRESH_MS = 500;
/** How far Temporal's lists, and a run's record, may lag behind the run. */
const LAG_MS = MINUTE_MS;
const ANSWER_MS = 5000;
const SOON_MS = 3000;

export class Runs {
  readonly #client: () => Client;
  readonly #store: Store;
  /** By schedule, then by id. */
  readonly #ended = new Map<string, Map<string, RunSummary>>();
  readonly #justStarted = new Map<string, RunSummary>();
  readonly #records = cacheOf(() => this.#readAll(), { ...QUICKLY, ttl: HOUR_MS });
  readonly #broken = cacheOf(() => brokenRuns(this.#client(), (runId) => this.#isRecorded(runId)), {
    ...OR_LAST,
    ttl: 10_000,
  });
  readonly #open = cacheOf<RunSummary[]>(
    async (_key, last = []) => this.#client().withDeadline(Date.now() + ANSWER_MS, () => this.#look(last)),
    { ...OR_LAST, ttl: FRESH_MS },
  );
  #lookedMs = Date.now();

  constructor(client: () => Client, store: Store) {
    this.#client = client;
    this.#store = store;
  }

  /** The latest first. While Temporal is away, what was last known. */
  async of(scheduleId: string): Promise<Run[]> {
    return this.#listed(scheduleId, await this.#unrecorded());
  }

  /** The same for a page, which must not wait for a Temporal that hangs. */
  soonOf(scheduleId: string): Promise<Run[]> {
    const known = () => this.#listed(scheduleId, [...this.#justStarted.values()]);
    return Promise.race([this.of(scheduleId), sleep(SOON_MS, undefined, { ref: false }).then(known)]);
  }

  async hasEnded(runId: string): Promise<boolean> {
    return (await this.describe(runId).catch(() => undefined))?.status !== "running";
  }

  async describe(runId: string): Promise<Run & { stages: Stage[] }> {
    const open = (await this.#unrecorded()).findLast((run) => run.runId === runId);
    const recorded = await this.#read(runId);
    if (recorded) return { ...runOf(recorded), stages: recorded.stages };
    if (!open) throw new NotFound(`There is no run "${runId.slice(0, 100)}".`);
    return { ...runOf(open), stages: await stagesSoFar(this.#client(), runId) };
  }

  /** Makes a run known before Temporal lists it. */
  noteStarted(run: Pick<RunSummary, "runId" | "kind" | "day" | "scheduleId">): void {
    this.#justStarted.set(run.runId, {
      ...run,
      engine: "temporal",
      status: "running",
      startedAt: new Date().toISOString(),
    });
  }

  #listed(scheduleId: string, unrecorded: RunSummary[]): Run[] {
    const all = [
      ...unrecorded.filter((run) => run.scheduleId === scheduleId),
      ...(this.#ended.get(scheduleId)?.values() ?? []),
    ];
    const runs = [...new Map(all.map((run) => [run.runId, runOf(run)])).values()];
    return runs.sort((one, other) => other.startedAt.localeCompare(one.startedAt));
  }

  async #unrecorded(): Promise<RunSummary[]> {
    await this.#records.forceFetch("");
    const found = await this.#open.forceFetch("").catch(() => []);
    for (const [runId, { startedAt }] of this.#justStarted) {
      if (Date.now() - Date.parse(startedAt) > LAG_MS) this.#justStarted.delete(runId);
    }
    return [...this.#justStarted.values(), ...found];
  }

  async #readAll(): Promise<true> {
    for (const run of (await endedRuns(this.#store)).runs.reverse()) this.#remember(run);
    return true;
  }

  async #look(last: RunSummary[]): Promise<RunSummary[]> {
    const lookedMs = Date.now();
    const open = await openRuns(this.#client());
    const kinds = Object.keys(FLOWS).map((kind) => `WorkflowType='${kind}'`);
    const query = `(${kinds.join(" OR ")}) AND CloseTime>'${new Date(this.#lookedMs - LAG_MS).toISOString()}'`;
    const ids = new Set([...this.#justStarted.keys(), ...last.map(({ runId }) => runId)]);
    for await (const { workflowId } of this.#client().workflow.list({ query })) ids.add(workflowId);
    for (const runId of ids) if (!this.#isRecorded(runId)) await this.#read(runId);
    this.#lookedMs = lookedMs;
    return [...open, ...(await this.#broken.forceFetch(""))];
  }

  async #read(runId: string) {
    const manifest = (await hasManifest(this.#store, runId)) ? await readManifest(this.#store, runId) : undefined;
    if (manifest) this.#remember(summaryOf(manifest));
    return manifest && { ...summaryOf(manifest), stages: manifest.stages };
  }

  #remember(run: RunSummary): void {
    const { scheduleId = "" } = run;
    const own = (this.#ended.get(scheduleId) ?? new Map<string, RunSummary>()).set(run.runId, run);
    this.#ended.set(scheduleId, own);
    if (own.size <= KEPT_A_SCHEDULE) return;
    own.delete([...own.values()].reduce((oldest, one) => (one.startedAt < oldest.startedAt ? one : oldest)).runId);
  }

  #isRecorded(runId: string): boolean {
    return [...this.#ended.values()].some((runs) => runs.has(runId));
  }
}

function runOf(run: RunSummary): Run {
  const { runId, kind, day, startedAt, endedAt } = run;
  return { runId, kind, day, status: outcomeOf(run), cause: causeOf(run) || null, startedAt, endedAt };
}
