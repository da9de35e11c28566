import { FinalError } from "../../core/errors.ts";
import type { Plan, Search } from "../../core/plan/plan.ts";
import { type ArtifactRef, DamagedArtifactError, hashOf, keyPart, type Store } from "../../infra/store/index.ts";
import { checkFormatVersion } from "../../infra/store/json.ts";
import type { RunRecord, Stage } from "../../workflows/stages/runs.ts";

export const MANIFEST_FORMAT_VERSION = 1;

const RUNS = "runs/";

/** One execution's events in Temporal's own JSON form. */
export interface StoredHistory extends ArtifactRef {
  workflowId: string;
  executionId: string;
  events: number;
}

export interface SolverSummary
  extends Pick<Plan, "day" | "worstCaseCost" | "objective" | "lowerBound" | "gap" | "solveSeconds" | "degraded">,
    Omit<Search, "rounds"> {
  caseName: string;
  rounds: number;
}

/** The content of runs/RUN_ID/manifest.json. */
export interface Manifest extends Omit<RunRecord, "stages"> {
  formatVersion: number;
  endedAt: string;
  versions: Record<string, string>;
  solver?: SolverSummary;
  stages: Stage[];
  histories: StoredHistory[];
  /** Everything in this store that the run read or wrote, its input snapshots included. */
  artifacts: ArtifactRef[];
}

/** A run has one manifest for ever: the first one written stays. */
export async function writeManifest(store: Store, manifest: Manifest): Promise<void> {
  const content = JSON.parse(JSON.stringify(manifest));
  const text = JSON.stringify({ ...content, checksum: hashOf(content) }, null, 1);
  await store.create(manifestKey(manifest.runId), Buffer.from(`${text}\n`));
}

export async function hasManifest(store: Store, runId: string): Promise<boolean> {
  return (await store.get(manifestKey(runId))) !== undefined;
}

/** Undefined for an unknown run. Throws DamagedArtifactError if the manifest fails its own checksum. */
export function readManifest(store: Store, runId: string): Promise<Manifest | undefined> {
  return manifestAt(store, manifestKey(runId));
}

/** Every readable manifest, the latest run first, and a sentence on each of the others. */
export async function listManifests(store: Store): Promise<{ manifests: Manifest[]; faults: string[] }> {
  const keys = (await store.list(RUNS)).filter((key) => key.endsWith("/manifest.json"));
  const manifests: Manifest[] = [];
  const faults: string[] = [];
  for (const key of keys) {
    try {
      const manifest = await manifestAt(store, key);
      if (manifest) manifests.push(manifest);
    } catch (error) {
      if (!(error instanceof DamagedArtifactError || error instanceof FinalError)) throw error;
      faults.push(error.message);
    }
  }
  manifests.sort((left, right) => Date.parse(right.startedAt) - Date.parse(left.startedAt));
  return { manifests, faults };
}

export function manifestKey(runId: string): string {
  return `${RUNS}${keyPart(runId)}/manifest.json`;
}

async function manifestAt(store: Store, key: string): Promise<Manifest | undefined> {
  const bytes = await store.get(key);
  if (!bytes) return undefined;
  const { checksum, ...manifest } = parseOrEmpty(bytes);
  if (checksum !== hashOf(manifest)) {
    throw new DamagedArtifactError(`${key} in ${store.location} does not match its checksum.`);
  }
  checkFormatVersion(manifest.formatVersion, MANIFEST_FORMAT_VERSION, key);
  return manifest as Manifest;
}

function parseOrEmpty(bytes: Uint8Array): Partial<Manifest> & { checksum?: string } {
  try {
    return JSON.parse(new TextDecoder().decode(bytes)) ?? {};
  } catch {
    return {};
  }
}
