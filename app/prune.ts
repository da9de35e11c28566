import type { Client } from "@temporalio/client";
import { listManifests, manifestKey } from "../activities/runs/manifest.ts";
import { allowedSchedules } from "../activities/runtime/allowed.ts";
import { logbookOf } from "../activities/schedules/logbook.ts";
import { spentRecords } from "../activities/schedules/old-days.ts";
import { removeOldPlans } from "../activities/schedules/old-plans.ts";
import { InputError } from "../core/errors.ts";
import { total } from "../core/numbers.ts";
import { DAY_MS } from "../core/series/zone.ts";
import type { Environment } from "../infra/paths.ts";
import type { Entry, Store } from "../infra/store/index.ts";
import { HOLDS } from "./holds.ts";

/** A hold that is older than this was left by a command that was killed. */
const LONGEST_HOLD_MS = 7 * DAY_MS;
/** The store's clock and this machine's may differ a little. */
const CLOCK_SLACK_MS = 60_000;

const ARTIFACTS = "artifacts/";
const ARTIFACT_KEY = /artifacts\/[\w.-]+\/[0-9a-f]{64}(?:\.\w+)+/g;
/** Keys whose loss costs only time. */
const CACHE = /^(index|checkpoints)\//;
/** Records of a model, a plan or an alert, each for a day. The first group names the series that they form. */
const DATED =
  /^([\w-]+-models\/[^/]+|schedules\/[^/]+\/(?:plans|replans|bids|reruns|repeated|alerts))\/(\d{4}-\d\d-\d\d)/;
/** An owner's copy of a run's plan, from which it replans until that plan's day is over. */
const OWN_PLANS = "own-plans/";
/** What is learnt from, or guards against an old letter, is kept for three years at least. */
const LASTING = /^((measurements\/[^/]+|schedules\/[^/]+\/log)\/\d{4}-|feeds\/|agreed\/|allowed\/runs\/)/;
const LASTING_MS = 1100 * DAY_MS;
/** These hold no references that matter, and are many or large. */
const PLAIN = /^(measurements\/|schedules\/[^/]+\/log\/|feeds\/|checkpoints\/|artifacts\/(history\/|.*(?<!\.json)$))/;

/** What to keep. With both, whatever either keeps. */
export interface Retention {
  /** The runs that ended within this many days. */
  keepDays?: number;
  /** This many of the latest runs. */
  keepRuns?: number;
}

export interface PruneOptions extends Retention {
  /** Tells of the runs on Temporal. */
  client?: Client;
  /** An owner's folder of plans, which no schedule names. */
  outDir?: string;
  dryRun?: boolean;
}

export interface Pruned {
  /** The runs whose records were removed. */
  runIds: string[];
  removed: { objects: number; bytes: number };
  kept: { objects: number; bytes: number };
  /** The files of old plans that were removed from the schedules' folders. */
  published: { objects: number; bytes: number };
}

export function keepDaysOf({ LEEWAY_KEEP_DAYS: given }: Environment): number | undefined {
  if (!given) return undefined;
  if (Number(given) > 0 && Number.isFinite(Number(given))) return Number(given);
  throw new InputError(`LEEWAY_KEEP_DAYS is "${given}"; it must be a number of days above 0.`);
}

/**
 * Removes old runs, and then each old artifact that nothing left in the store leads to. It is safe beside runs at work:
 * nothing is removed that was written or reused since the oldest of them began.
 */
export async function prune(store: Store, options: PruneOptions): Promise<Pruned> {
  const { manifests } = await listManifests(store);
  const before = await store.entries("");
  const cutoffMs = Math.min(retainedFromMs(manifests, options), await workingFromMs(before, options.client));
  const oldRuns = manifests.filter(({ endedAt }) => Date.parse(endedAt) < cutoffMs);
  const oldManifests = new Set(oldRuns.map(({ runId }) => manifestKey(runId)));
  const removed = new Map<string, Entry>();
  const remove = async (entry: Entry) => {
    // A run may have written it again since it was listed.
    if (!options.dryRun && (await store.entry(entry.key))?.writtenMs !== entry.writtenMs) return;
    if (!options.dryRun) await store.remove(entry.key);
    removed.set(entry.key, entry);
  };

  // A day of slack for time zones, and one for the plan from whose end the first kept day starts.
  const firstDay = new Date(Math.max(0, cutoffMs - 2 * DAY_MS)).toISOString().slice(0, 10);
  const { outDir, dryRun } = options;
  const sizes: number[] = [];
  const schedules = await allowedSchedules(store);
  for (const folder of [...schedules.map((schedule) => schedule.outDir), ...(outDir ? [outDir] : [])]) {
    sizes.push(...(await removeOldPlans(folder, { firstDay, cutoffMs, dryRun })));
  }
  // A schedule that has been removed is still known by its measurements.
  const measured = before.flatMap(({ key }) => /^measurements\/([\w-]+)\//.exec(key)?.[1] ?? []);
  for (const scheduleId of new Set([...schedules.map((schedule) => schedule.scheduleId), ...measured])) {
    for await (const entry of spentRecords(logbookOf(store, scheduleId), { firstDay, cutoffMs, dryRun }))
      await remove(entry);
  }

  // Records go first, so that neither a crash nor a run at work can find one whose artifacts have gone.
  const isExpired = expiry(before, cutoffMs, firstDay);
  for (const entry of before) if (oldManifests.has(entry.key) || isExpired(entry)) await remove(entry);
  const left = (await store.entries("")).filter(({ key }) => !removed.has(key));
  const roots = left.filter(({ key, writtenMs }) => !key.startsWith(ARTIFACTS) || writtenMs >= cutoffMs);
  const needed = await reachedFrom(store, roots);
  for (const entry of left) if (!needed.has(entry.key)) await remove(entry);

  const kept = sizeOf(left.filter(({ key }) => !removed.has(key)));
  const published = { objects: sizes.length, bytes: total(sizes) };
  return { runIds: oldRuns.map(({ runId }) => runId), removed: sizeOf([...removed.values()]), kept, published };
}

/** `manifests` has the latest run first. */
function retainedFromMs(manifests: { startedAt: string }[], { keepDays, keepRuns }: Retention): number {
  if (keepDays === undefined && keepRuns === undefined) {
    throw new InputError("Say what to keep, with --keep-days, --keep-runs or LEEWAY_KEEP_DAYS.");
  }
  const byAge = keepDays === undefined ? Infinity : Date.now() - keepDays * DAY_MS;
  if (keepRuns === undefined) return byAge;
  return keepRuns > manifests.length ? 0 : Math.min(byAge, Date.parse(manifests[keepRuns - 1].startedAt));
}

/** When the oldest run or command that is still at work began. */
async function workingFromMs(entries: Entry[], client?: Client): Promise<number> {
  const holds = entries.filter(({ key, writtenMs }) => key.startsWith(HOLDS) && !isStale(writtenMs));
  const open = client ? await (await import("./open-runs.ts")).openRuns(client) : [];
  const startsMs = [...holds.map(({ writtenMs }) => writtenMs), ...open.map(({ startedAt }) => Date.parse(startedAt))];
  return Math.min(...startsMs) - CLOCK_SLACK_MS;
}

/** Which records have had their day. Keys that this does not know never expire. */
function expiry(entries: Entry[], cutoffMs: number, firstDay: string): (entry: Entry) => boolean {
  const dated = entries.map(({ key }) => DATED.exec(key) ?? []).filter(([, , day]) => day < firstDay);
  // The keys are sorted, so each series keeps its last old record: a model that still serves, or the latest plan.
  const lastOldDays = new Map(dated.map(([, series, day]) => [series, day]));
  return ({ key, writtenMs }) => {
    if (key.startsWith(HOLDS)) return isStale(writtenMs);
    if (key.startsWith(OWN_PLANS)) return writtenMs < cutoffMs - 2 * DAY_MS;
    if (LASTING.test(key)) return writtenMs < Math.min(cutoffMs, Date.now() - LASTING_MS);
    const [, series, day] = DATED.exec(key) ?? [];
    return writtenMs < cutoffMs && (CACHE.test(key) || day < (lastOldDays.get(series) ?? ""));
  };
}

/** Keys are sought in the bytes, so that a damaged record, or one of an unknown form, still keeps what it names. */
async function reachedFrom(store: Store, roots: Entry[]): Promise<Set<string>> {
  const reached = new Set(roots.map(({ key }) => key));
  // A Set's iterator also visits the entries added on the way.
  for (const key of reached) {
    const bytes = PLAIN.test(key) ? undefined : await store.get(key);
    for (const [named] of new TextDecoder().decode(bytes).matchAll(ARTIFACT_KEY)) reached.add(named);
  }
  return reached;
}

function isStale(heldMs: number): boolean {
  return heldMs < Date.now() - LONGEST_HOLD_MS;
}

function sizeOf(entries: Entry[]): Pruned["kept"] {
  return { objects: entries.length, bytes: total(entries.map(({ bytes }) => bytes)) };
}
