import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Client } from "@temporalio/client";
import { redact } from "../../infra/log.ts";
import { builtFile } from "../../infra/paths.ts";
import { type ArtifactRef, Artifacts, DamagedArtifactError, refsIn, type Store } from "../../infra/store/index.ts";
import { readPlan } from "../../migrations/plan.ts";
import type { RunRecord } from "../../workflows/stages/runs.ts";
import type { StageResult } from "./history.ts";
import { MANIFEST_FORMAT_VERSION, type SolverSummary, type StoredHistory, writeManifest } from "./manifest.ts";

/** The libraries on which a run's numbers and history depend. */
const LIBRARIES = ["highs", "@tensorflow/tfjs-core", "@temporalio/worker"];

/**
 * Leaves the manifest of a run that has ended, however it ended. With a client it also exports the history of the
 * workflow `runId`, which Temporal would forget. Calling it again changes nothing.
 */
export async function recordRun(store: Store, run: RunRecord, client?: Client): Promise<void> {
  const artifacts = new Artifacts(store);
  const exported =
    run.historyFault !== undefined ? undefined : client && (await exportHistories(artifacts, client, run.runId));
  const stages: (StageResult & { input?: unknown })[] =
    exported?.stages ?? (run.stages ?? []).map((stage) => ({ status: "completed", attempts: 1, ...stage }));
  const own = refsIn([run.request, run.result, stages.filter((stage) => !stage.taskQueue)]);
  const owners = refsIn(stages.filter((stage) => stage.taskQueue));
  await writeManifest(store, {
    formatVersion: MANIFEST_FORMAT_VERSION,
    runId: run.runId,
    kind: run.kind,
    engine: run.engine,
    status: run.status,
    error: run.error && redact(run.error),
    codeChanged: run.codeChanged,
    historyFault: run.historyFault && redact(run.historyFault),
    startedAt: run.startedAt,
    endedAt: new Date().toISOString(),
    versions: versions(),
    request: run.request,
    result: run.result,
    solver: await solverSummary(artifacts, run),
    stages: stages.map(({ input: _input, result: _result, ...stage }) => stage),
    histories: exported?.histories ?? [],
    artifacts: await reachable(artifacts, own, owners),
  });
}

/** The reference that a run's result holds under `name`. */
export function resultRef(
  run: Pick<RunRecord, "result">,
  name: "plan" | "problem" | "inputs" | "agreement",
): ArtifactRef | undefined {
  return refsIn((run.result as Record<string, unknown> | undefined)?.[name])[0];
}

async function exportHistories(artifacts: Artifacts, client: Client, workflowId: string) {
  const { fetchExecutions, historyJson, stagesOf } = await import("./history.ts");
  const histories: StoredHistory[] = [];
  const stages: StageResult[] = [];
  for await (const { history, ...ids } of fetchExecutions(client, workflowId)) {
    const ref = await artifacts.putBytes("history", "json", await historyJson(history));
    histories.push({ ...ids, events: history.events?.length ?? 0, ...ref });
    stages.push(...stagesOf(history));
  }
  return { histories, stages };
}

/** The given artifacts and all that they refer to. What an owner's worker returned lies in that owner's store. */
async function reachable(artifacts: Artifacts, roots: ArtifactRef[], owners: ArtifactRef[]): Promise<ArtifactRef[]> {
  const found = new Map(roots.map((ref) => [ref.key, ref]));
  const elsewhere = new Set(owners.map((ref) => ref.key));
  const kept: ArtifactRef[] = [];
  // A Map's iterator also visits the entries added on the way.
  for (const ref of found.values()) {
    if (elsewhere.has(ref.key) && !(await artifacts.isIntact(ref))) continue;
    kept.push(ref);
    for (const inner of await innerRefs(artifacts, ref)) found.set(inner.key, inner);
  }
  return kept.sort((left, right) => (left.key < right.key ? -1 : 1));
}

async function innerRefs(artifacts: Artifacts, ref: ArtifactRef): Promise<ArtifactRef[]> {
  const bytes = ref.key.endsWith(".json") ? await artifacts.getBytes(ref).catch(unlessDamaged) : undefined;
  const text = new TextDecoder().decode(bytes);
  // A snapshot of a user's file may end in .json too, and need not even parse.
  return text.startsWith('{"formatVersion"') && text.includes('"sha256"') ? refsIn(JSON.parse(text)) : [];
}

async function solverSummary(artifacts: Artifacts, run: RunRecord): Promise<SolverSummary | undefined> {
  const ref = resultRef(run, "plan");
  const plan = ref && (await readPlan(artifacts, ref).catch(unlessDamaged));
  if (!plan) return undefined;
  const { name: caseName, day, search, worstCaseCost, objective, lowerBound, gap, solveSeconds, degraded } = plan;
  const figures = { worstCaseCost, objective, lowerBound, gap, solveSeconds };
  return { caseName, day, ...search, rounds: search.rounds.length, ...figures, degraded };
}

/** Damage must not cost a run its manifest; the audit will name it. */
function unlessDamaged(error: unknown): undefined {
  if (error instanceof DamagedArtifactError) return undefined;
  throw error;
}

function versions(): Record<string, string> {
  const versionIn = (folder: string): string => JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).version;
  const folders = createRequire(import.meta.url).resolve.paths("highs") ?? [];
  const libraries = LIBRARIES.map((name) => {
    const folder = folders.map((modules) => join(modules, name)).find((path) => existsSync(path));
    return [name, folder ? versionIn(folder) : "unknown"];
  });
  const machine = { node: process.versions.node, platform: `${process.platform}-${process.arch}` };
  return { leeway: versionIn(builtFile("..")), ...machine, ...Object.fromEntries(libraries) };
}
