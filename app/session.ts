import { hostname } from "node:os";
import { resolve } from "node:path";
import { hasManifest, recordRun } from "../activities/runs/index.ts";
import { withPools } from "../activities/runtime/pools.ts";
import type { Resources } from "../activities/runtime/stage.ts";
import { failureOf, isChangedCode } from "../core/failures.ts";
import type { FeedNeed } from "../core/series/feeds/wanted.ts";
import { Artifacts, hashOf, openStore, type Store } from "../infra/store/index.ts";
import { connectTemporal, NoServerError, type Temporal } from "../infra/temporal/index.ts";
import type { Engine, Flow } from "../workflows/engine.ts";
import { withFeeds } from "../workflows/feeds.ts";
import { FLOWS, type RequestOf, type ResultOf, type RunKind } from "../workflows/flows.ts";
import type { Recorded } from "../workflows/recorded.ts";
import type { RunRequest } from "../workflows/requests.ts";
import type { Inputs } from "../workflows/stages/feeds.ts";
import type { Activities } from "../workflows/stages/index.ts";
import type { RunRecord } from "../workflows/stages/runs.ts";
import { inlineEngine, type OnProgress } from "./engines/inline.ts";
import { holdStore } from "./holds.ts";

export interface SessionOptions {
  /** Default: Temporal, or inline if no server can be had. */
  engine?: "temporal" | "inline";
  /** False leaves the work to `leeway serve` or `leeway worker`. Default: true. */
  worker?: boolean;
  /** Default: the one that LEEWAY_STORE or LEEWAY_HOME names. */
  store?: Store;
  /** Two calls that are alike in this and all else are one run, which the second joins or carries on. */
  runKey?: string;
  /** The process is there for this call alone, so Temporal may run workflows on its main thread and set hooks on it. */
  ownsProcess?: boolean;
  /** Cancels the run. */
  signal?: AbortSignal;
  onProgress?: OnProgress;
  /** Takes notes, such as which engine serves, a line each. */
  onNote?: (line: string) => void;
}

/** Opens the store and the threads for as long as `use` takes. */
export async function withSession<T>(options: SessionOptions, use: (session: Session) => Promise<T>): Promise<T> {
  const artifacts = new Artifacts(options.store ?? (await openStore()));
  const release = await holdStore(artifacts.store);
  return withPools((pools) => use(new Session({ artifacts, pools }, options))).finally(release);
}

/** What a command needs to run a flow on either engine and to read its results. */
export class Session {
  readonly artifacts: Artifacts;
  private readonly resources: Resources;
  private readonly options: SessionOptions;

  constructor(resources: Resources, options: SessionOptions) {
    this.artifacts = resources.artifacts;
    this.resources = resources;
    this.options = options;
  }

  /** Runs stages in this process, outside any recorded run. */
  localEngine(): Engine {
    return inlineEngine(this.resources, this.options.signal, this.options.onProgress);
  }

  /** Validates a case and copies it into the store with its files and, given days, with its feeds. */
  async snapshot(name: string, days?: Pick<FeedNeed, "from" | "to">) {
    const activities = this.localEngine().activities();
    const casePath = resolve(name);
    const taken = await activities.snapshotCase({ casePath });
    const inputs = days ? await this.withFeeds(taken, { from: days.from, to: days.to }) : taken;
    return { casePath, inputs, ...(await activities.describeCase({ inputs })) };
  }

  /** A snapshot with its feeds fetched. */
  withFeeds(inputs: Inputs, need: FeedNeed): Promise<Inputs> {
    return withFeeds(this.localEngine().activities(), inputs, need);
  }

  /** Runs a flow. `check` runs first, in this process, so that bad input is refused before any server starts. */
  async run<Kind extends RunKind>(
    kind: Kind,
    asked: Omit<RequestOf<Kind>, "runId">,
    check: (activities: Activities) => Promise<unknown>,
  ): Promise<ResultOf<Kind>> {
    const request = { ...asked, runId: await this.runIdFor(kind, asked) } as RequestOf<Kind>;
    const flow = FLOWS[kind] as unknown as Flow<RunRequest, ResultOf<Kind>>;
    const { engine } = this.options;
    await this.inline(kind, request, (inline) => check(inline.activities()), { recordSuccess: false });
    const temporal = engine === "inline" ? undefined : await this.connect();
    if (!temporal) return this.inline(kind, request, (inline) => flow(inline, request), { recordSuccess: true });
    const run = (runId: string) => this.onTemporal(temporal, kind, { ...request, runId }) as Promise<ResultOf<Kind>>;
    try {
      await this.endEarlierTries(temporal, kind, request);
      return await run(request.runId).catch(async (error) => {
        if (!isChangedCode(error)) throw error;
        this.options.onNote?.(`${error.message}\nStarting a new run.`);
        return run(await this.runIdFor(kind, asked));
      });
    } finally {
      await temporal.close();
    }
  }

  private async onTemporal(temporal: Temporal, kind: RunKind, request: RunRequest): Promise<object> {
    const { worker: ownWorker = true, ownsProcess, signal, onProgress, onNote } = this.options;
    const { runOnTemporal } = await import("./engines/temporal.ts");
    onNote?.(`Run ${request.runId} on Temporal at ${temporal.address}.`);
    const run = { kind, request, ownWorker, ownsProcess, signal, onProgress, onNote };
    const { unrecorded, ...result } = (await runOnTemporal(temporal, this.resources, run)) as Recorded;
    if (unrecorded) this.sayUnrecorded(request.runId, unrecorded);
    return result;
  }

  /** The same command on another snapshot is another run, so it could never carry on one that it left open. */
  private async endEarlierTries({ client }: Temporal, kind: RunKind, request: RunRequest): Promise<void> {
    if (this.options.worker === false) return;
    const { endReplacedRuns } = await import("./runs.ts");
    const commandOf = (asked: object) => hashOf({ ...asked, runId: undefined, inputs: undefined });
    const lines = await endReplacedRuns(client, this.artifacts.store, request.runId, (open) => {
      const stem = this.stemOf(kind, { ...open.request, runId: undefined });
      return open.runId.startsWith(stem) && commandOf(open.request) === commandOf(request);
    }).catch((error) => [`Warning: runs that this command left open could not be ended. ${failureOf(error).message}`]);
    for (const line of lines) this.options.onNote?.(line);
  }

  private sayUnrecorded(runId: string, cause: string): void {
    this.options.onNote?.(`Warning: the run ${runId} succeeded, but left no record to audit. ${cause}`);
  }

  /** The same command gets the same id until that run has ended, and so carries on after a crash. */
  private async runIdFor(kind: RunKind, request: object): Promise<string> {
    const stem = this.stemOf(kind, request);
    for (let count = 1; ; count++) {
      const runId = count === 1 ? stem : `${stem}-${count}`;
      if (!(await hasManifest(this.artifacts.store, runId))) return runId;
    }
  }

  private stemOf(kind: RunKind, request: object): string {
    const { store } = this.artifacts;
    const { engine = "temporal", worker = true, runKey } = this.options;
    const place = store.location.startsWith("s3:") ? store.location : [hostname(), store.location];
    const day = "day" in request && request.day ? `-${request.day}` : "";
    return `${kind}${day}-${hashOf([request, engine, worker, place, runKey]).slice(0, 8)}`;
  }

  private async connect(): Promise<Temporal | undefined> {
    const { engine, worker = true, onNote: note = () => {} } = this.options;
    try {
      return await connectTemporal({ note, needsWorker: worker });
    } catch (error) {
      if (!(error instanceof NoServerError) || engine === "temporal" || !worker) throw error;
      note(`${error.message}\nRunning inline, with no server.`);
      return undefined;
    }
  }

  private async inline<T>(
    kind: RunKind,
    request: RunRequest,
    work: (engine: Engine) => Promise<T>,
    { recordSuccess }: { recordSuccess: boolean },
  ): Promise<T> {
    const { signal, onProgress } = this.options;
    const engine = inlineEngine(this.resources, signal, onProgress);
    const run = { runId: request.runId, kind, request, engine: "inline" as const, startedAt: new Date().toISOString() };
    const record = (ending: Pick<RunRecord, "status" | "result" | "error">) =>
      recordRun(this.artifacts.store, { ...run, ...ending, stages: engine.stages });
    const result = await work(engine).catch(async (error) => {
      engine.stop();
      const ending = signal?.aborted
        ? { status: "cancelled" as const }
        : { status: "failed" as const, error: failureOf(error).message };
      // If the store is what failed, the first error says more than the second.
      await record(ending).catch(() => {});
      throw error;
    });
    const recording = recordSuccess ? record({ status: "completed", result: result as object }) : undefined;
    await recording?.catch((error) => this.sayUnrecorded(request.runId, failureOf(error).message));
    return result;
  }
}
