import { extname } from "node:path";
import { InputError } from "../../core/errors.ts";
import { failureOf } from "../../core/failures.ts";
import type { WantedFeed } from "../../core/series/feeds/wanted.ts";
import { addDays } from "../../core/series/horizon.ts";
import { readFromDisk } from "../../infra/files/bytes.ts";
import { matchesIn } from "../../infra/files/patterns.ts";
import type { ArtifactRef, Artifacts } from "../../infra/store/index.ts";
import { codeOf } from "../../infra/system-error.ts";
import type { TaskOptions } from "../../infra/threads/pool.ts";
import type { Inputs } from "../../workflows/stages/feeds.ts";
import type { ScheduledDay } from "../../workflows/stages/inputs.ts";
import type { Additions } from "../case/additions.ts";
import type { Job, Resources } from "../runtime/stage.ts";
import { logbookOf } from "../schedules/logbook.ts";
import type { CaseSource, Found } from "../tasks/read.ts";

/** A case of this size is parsed sooner than a thread starts. */
const SMALL_CASE_BYTES = 50_000;

/** A case and its data files as they were at one moment, so that workers and audits need no local file. */
export interface Snapshot extends Additions {
  casePath: string;
  files: ({ path: string } & Found<ArtifactRef>)[];
  /** The feeds that are still to be fetched. */
  feeds?: WantedFeed[];
}

/** A file that cannot be read is recorded as such: the reader then refuses it in its own words, naming the field. */
export async function takeSnapshot(
  { artifacts, pools }: Resources,
  casePath: string,
  job: Job,
  of?: ScheduledDay,
): Promise<Inputs> {
  job.report({ task: "reading files" });
  const { caseFile } = await findCase(casePath);
  const { named, feeds, learns } = await pools.read.run(
    "listFiles",
    { casePath },
    { signal: job.signal, host: () => caseFile, isBrief: isSmall(caseFile) },
  );
  const files: Snapshot["files"] = [];
  const paths = new Set(named);
  for (const path of paths) {
    const found = path === casePath ? caseFile : await find(path);
    if ("content" in found) for (const match of matchesIn(path, found.content)) paths.add(match);
    if ("fault" in found) files.push({ path, ...found });
    else files.push({ path, content: await artifacts.putFile("input", extensionOf(path), found.content) });
  }
  const digests = of && learns ? await measurementsUpTo(artifacts, of) : [];
  const snapshot: Snapshot = {
    casePath,
    files: [...files, ...digests.map((content) => ({ path: content.key, content }))],
    ...(digests.length > 0 && { measured: digests.map(({ key }) => key) }),
    ...(feeds.length > 0 && { feeds }),
  };
  return { ...(await artifacts.putJson("snapshot", snapshot)), ...(snapshot.feeds && { feeds: feeds.length }) };
}

async function measurementsUpTo({ store }: Artifacts, { scheduleId, day }: ScheduledDay): Promise<ArtifactRef[]> {
  const logbook = logbookOf(store, scheduleId);
  const isJudged = (await logbook.problemNear(day)) !== undefined;
  // The day has ended in every zone by the end of the next in UTC.
  return logbook.reader.storedDigests(addDays(day, 1), (own) => logbook.limitsOn(own), isJudged);
}

/** What a task of the reading thread needs to open a snapshot. */
export async function openSnapshot(
  artifacts: Artifacts,
  inputs: ArtifactRef,
  { signal }: Job,
): Promise<{ source: CaseSource; options: TaskOptions }> {
  const { casePath, files, fetched, estimate, measured } = await artifacts.getJson<Snapshot>(inputs);
  const host = async (path: string): Promise<Found<Uint8Array>> => {
    const file = files.find((entry) => entry.path === path);
    if (!file) return { fault: { name: "FinalError", message: `${path} is not in the run's snapshot.` } };
    return "fault" in file ? file : { content: await artifacts.getFile(file.content) };
  };
  const isBrief = files.length === 1 && !fetched && !measured && isSmall(await host(casePath));
  const source = { id: inputs.sha256, casePath, additions: { fetched, estimate, measured } };
  return { source, options: { signal, host, isBrief } };
}

/** The keys that a snapshot's case has had taken out. They are only in the file itself. */
export async function keysOf(artifacts: Artifacts, { casePath, files }: Snapshot): Promise<string[]> {
  const [{ caseFile, keys }, stored] = [await findCase(casePath), files.find(({ path }) => path === casePath)];
  if ("content" in caseFile && stored && "content" in stored) {
    if (Buffer.compare(caseFile.content, await artifacts.getFile(stored.content)) === 0) return keys;
  }
  throw new InputError(
    `${casePath}  A feed's address seems to hold a key, which no run stores, and the case has changed or is not on this machine. ` +
      "Write {token} in its place, and name a LEEWAY_FEED_ setting in `token`.",
  );
}

async function findCase(path: string): Promise<{ caseFile: Found<Uint8Array>; keys: string[] }> {
  const found = await find(path);
  if ("fault" in found) return { caseFile: found, keys: [] };
  const { content, keys } = await (await import("../case/open.ts")).withoutKeys(path, found.content);
  return { caseFile: { content }, keys };
}

function isSmall(file: Found<Uint8Array>): boolean {
  return "fault" in file || file.content.length <= SMALL_CASE_BYTES;
}

async function find(path: string): Promise<Found<Uint8Array>> {
  try {
    return { content: await readFromDisk(path) };
  } catch (error) {
    return { fault: { ...failureOf(error), code: codeOf(error)?.toString() } };
  }
}

function extensionOf(path: string): string {
  return /^\.([a-z0-9]{1,8})$/.exec(extname(path).toLowerCase())?.[1] ?? "bin";
}
