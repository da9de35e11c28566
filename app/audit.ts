import { type Manifest, readManifest } from "../activities/runs/manifest.ts";
import { resultRef } from "../activities/runs/record.ts";
import { InputError } from "../core/errors.ts";
import { failureOf } from "../core/failures.ts";
import { total } from "../core/numbers.ts";
import type { Plan } from "../core/plan/plan.ts";
import { verifyPlan } from "../core/plan/verify-plan.ts";
import type { Problem } from "../core/site/problem.ts";
import { type ArtifactRef, Artifacts, DamagedArtifactError, type Store } from "../infra/store/index.ts";
import { frozenVerifier, frozenWorkflows } from "../migrations/frozen.ts";
import { WORKFLOWS_VERSION } from "../workflows/names.ts";
import { signedTotals } from "./audit-owners.ts";

export interface Check {
  name: "hashes" | "replay" | "plan" | "signatures";
  /** `skipped` where the run has nothing of the kind; what should be there and cannot be checked has `failed`. */
  status: "passed" | "failed" | "skipped";
  summary: string;
  faults: string[];
}

export interface Audit {
  runId: string;
  passed: boolean;
  checks: Check[];
  manifest: Manifest;
}

/** Rechecks a past run from the store alone, and changes nothing in it. */
export async function auditRun(store: Store, runId: string): Promise<Audit> {
  const manifest = await readManifest(store, runId);
  if (!manifest) {
    throw new InputError(`${store.location} has no run "${runId}". "leeway runs" lists the runs that have ended.`);
  }
  const artifacts = new Artifacts(store);
  const checks = [
    await checkHashes(artifacts, [...manifest.artifacts, ...manifest.histories]),
    await checkReplay(artifacts, manifest),
    await checkPlan(artifacts, manifest),
    ...(await checkSignatures(artifacts, manifest)),
  ];
  return { runId, passed: checks.every(({ status }) => status !== "failed"), checks, manifest };
}

async function checkHashes(artifacts: Artifacts, refs: ArtifactRef[]): Promise<Check> {
  const faults: string[] = [];
  for (const ref of refs) faults.push(...(await faultsOf(() => artifacts.getBytes(ref).then(() => []))));
  return outcome("hashes", `${refs.length - faults.length} of ${refs.length} artifacts match their SHA-256`, faults);
}

async function checkReplay(artifacts: Artifacts, manifest: Manifest): Promise<Check> {
  const { engine, status, histories, codeChanged, historyFault } = manifest;
  if (engine === "inline") return skipped("replay", "an inline run has no workflow history");
  if (codeChanged) return skipped("replay", "the run was ended because another version had begun it");
  if (historyFault) return outcome("replay", "no history", [`The run's history was not exported: ${historyFault}`]);
  if (histories.length === 0) {
    if (status !== "completed") return skipped("replay", "the run ended before its workflow began");
    return outcome("replay", "no history", ["The run's history was not exported."]);
  }
  const faults = await faultsOf(async () => {
    const parsed = histories.map(async (stored) => ({
      workflowId: stored.workflowId,
      json: JSON.parse(new TextDecoder().decode(await artifacts.getBytes(stored))),
    }));
    const loaded = await Promise.all(parsed);
    const { replayFaults } = await import("../infra/temporal/replay.ts");
    return replayFaults(loaded, frozenWorkflows(loaded[0].json, WORKFLOWS_VERSION, histories[0].key));
  });
  const events = total(histories.map((history) => history.events));
  return outcome("replay", `${events} history events against the workflows of their version`, faults);
}

async function checkPlan(artifacts: Artifacts, manifest: Manifest): Promise<Check> {
  const [plan, problem] = [resultRef(manifest, "plan"), resultRef(manifest, "problem")];
  if (!plan || !problem) return skipped("plan", "the run gave no plan");
  const faults = await faultsOf(async () => {
    const stored = await artifacts.getJson<Plan>(plan);
    const verify = (await frozenVerifier(stored, plan.key)) ?? verifyPlan;
    verify(await artifacts.getJson<Problem>(problem), stored);
    return [];
  });
  return outcome("plan", "balances, limits and costs, in plain arithmetic", faults);
}

/** Only a run whose owners have keys has this check. */
async function checkSignatures(artifacts: Artifacts, manifest: Manifest): Promise<Check[]> {
  const [plan, agreement] = [resultRef(manifest, "plan"), resultRef(manifest, "agreement")];
  if (!plan || !agreement) return [];
  let summary: string | undefined = "the owners' letters";
  const faults = await faultsOf(async () => {
    const found = await signedTotals(artifacts, agreement, plan);
    summary = found?.summary;
    return found?.faults ?? [];
  });
  return summary ? [outcome("signatures", summary, faults)] : [];
}

/** Damage and a failed verification are findings; a store that cannot be reached is not. */
function faultsOf(check: () => Promise<string[]>): Promise<string[]> {
  return check().catch((error) => {
    if (error instanceof DamagedArtifactError || failureOf(error).name === "FinalError") return [error.message];
    throw error;
  });
}

function outcome(name: Check["name"], summary: string, faults: string[]): Check {
  return { name, status: faults.length === 0 ? "passed" : "failed", summary, faults };
}

function skipped(name: Check["name"], summary: string): Check {
  return { name, status: "skipped", summary, faults: [] };
}
