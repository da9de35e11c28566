/** The files and feeds that a schedule plans from, and how fresh each is. */
import { stat } from "node:fs/promises";
import { dirname, relative } from "node:path";
import { inputFiles } from "../../activities/case/open.ts";
import type { Snapshot } from "../../activities/inputs/snapshot.ts";
import { readManifest } from "../../activities/runs/manifest.ts";
import { resultRef } from "../../activities/runs/record.ts";
import type { Run } from "../../core/live/events.ts";
import { isPattern, pathsOnDisk } from "../../infra/files/patterns.ts";
import { Artifacts, type Store } from "../../infra/store/index.ts";
import type { LiveSchedule } from "./schedule.ts";

export interface InputAge {
  name: string;
  ageMs?: number;
  note?: string;
  isAmiss?: boolean;
}

export async function feedAges(store: Store, runs: readonly Run[]): Promise<InputAge[]> {
  const last = runs.find(({ status }) => status === "completed" || status === "degraded");
  // As the last run that gave a plan found them. Its record may have been pruned, or be damaged.
  const read = async () => {
    const manifest = last && (await readManifest(store, last.runId));
    const inputs = manifest && resultRef(manifest, "inputs");
    return inputs && (await new Artifacts(store).getJson<Snapshot>(inputs)).fetched;
  };
  return ((await read().catch(() => undefined)) ?? []).map(({ file, fetchedAt, fault, credits }) => ({
    name: file.replace(/ \(feed \w+\)$/, ""),
    ageMs: Date.now() - Date.parse(fetchedAt),
    note: fault ?? credits.join("; "),
    isAmiss: Boolean(fault),
  }));
}

/** A file that is missing has no age. */
export async function fileAges(schedule: LiveSchedule): Promise<InputAge[]> {
  const { casePath } = schedule.status;
  const { file } = await schedule.opened();
  const changedMs = async (match: string) => (await stat(match).catch(() => undefined))?.mtimeMs ?? [];
  const ages = (file ? inputFiles(file) : [casePath]).map(async (path): Promise<InputAge> => {
    const times = (await Promise.all((await pathsOnDisk([path])).map(changedMs))).flat();
    const note = times.length === 0 ? "It is missing." : file ? undefined : "It cannot be read.";
    const name = relative(dirname(casePath), path) + (isPattern(path) ? " (the newest)" : "");
    return {
      name,
      ageMs: times.length > 0 ? Date.now() - Math.max(...times) : undefined,
      note,
      isAmiss: Boolean(note),
    };
  });
  return Promise.all(ages);
}
