import { setTimeout as sleep } from "node:timers/promises";
import { readManifest } from "../../activities/runs/index.ts";
import { Random } from "../../core/random.ts";
import { addDays, daysFromTo } from "../../core/series/index.ts";
import { scheduledRunId } from "../../workflows/names.ts";
import { auditFindings, FIRST_DAY, findingsOn, planOf } from "./drill-findings.ts";
import { type Rig, startRig } from "./drill-rig.ts";
import { until } from "./process.ts";

export const FAULTS = [
  "worker killed",
  "Temporal killed",
  "S3 killed",
  "S3 down",
  "disk full",
  "newer code",
  "days missed",
] as const;
const DAYS_MISSED = 3;
const DAY_LIMIT_MS = 300_000;

type Fault = (typeof FAULTS)[number];

export interface DrillSettings {
  /** An empty folder. */
  folder: string;
  faults: number;
  seed: number;
  /** How long the first outage of S3 lasts. The others last until the worker has reported them. */
  outageSeconds: number;
}

export interface Trial {
  /** Absent where the days were undisturbed. */
  fault?: Fault;
  days: string[];
  /** The stage that the fault met; absent between stages. */
  stage?: string;
  /** How long after it first held up a stage the worker's log named a lasting fault, with its place. */
  namedSeconds?: number;
  runs: number;
  /** All that is wrong with the days' plans and runs. */
  findings: string[];
}

/**
 * Plans consecutive days of one schedule: two undisturbed, and then with each kind of fault in turn, at a seeded point
 * of the run's history. It ends at the first finding, and leaves the store as it is.
 */
export async function* drill(settings: DrillSettings): AsyncGenerator<Trial> {
  const random = new Random(settings.seed);
  const rig = await startRig(settings.folder);
  try {
    let last = await trial(rig, FIRST_DAY);
    const next = () => addDays(last.days[last.days.length - 1], 1);
    yield last;
    last = await trial(rig, next());
    yield last;
    const { histories } = (await readManifest(rig.store, planOf(rig, last.days[0]).runId)) ?? { histories: [] };
    for (let struck = 0; struck < settings.faults && last.findings.length === 0; ) {
      const fault = FAULTS[struck % FAULTS.length];
      // A disk that fills once the plan is out would prove nothing.
      const atEvent = fault === "disk full" ? 0 : Math.floor(random.next() * histories[0].events);
      const outageSeconds = struck < FAULTS.length ? settings.outageSeconds : 0;
      last = await trial(rig, next(), { fault, atEvent, outageSeconds });
      if (last.fault) struck++;
      yield last;
    }
  } finally {
    await rig.stop();
  }
}

async function trial(
  rig: Rig,
  day: string,
  planned?: { fault: Fault; atEvent: number; outageSeconds: number },
): Promise<Trial> {
  await rig.worker().printed(/ready on/);
  if (planned?.fault === "disk full") rig.limitFiles(1);
  const [first] = await fire(rig, day, day);
  const fault = planned && (await reaches(rig, first, planned.atEvent)) ? planned.fault : undefined;
  const struckAt = new Date().toISOString();
  const days = fault === "days missed" ? daysFromTo(day, addDays(day, DAYS_MISSED)) : [day];
  const firings = [first];
  let named: number | undefined;
  if (fault === "Temporal killed") rig.killTemporal();
  else if (fault === "S3 killed") await rig.s3.stop().then(rig.s3.restart);
  else if (fault === "S3 down") named = await downS3(rig, first, planned?.outageSeconds ?? 0);
  else if (fault === "disk full") named = await fillDisk(rig, first);
  else if (fault) {
    await rig.killWorker();
    if (days.length > 1) firings.push(...(await fire(rig, days[1], days[DAYS_MISSED])));
    rig.startWorker(fault === "newer code" ? "newer" : "own");
  }
  for (const firing of firings) await until(`${firing.runId} ends`, () => slowly(hasEnded(rig, firing)), DAY_LIMIT_MS);
  if (fault === "newer code") await rig.killWorker().then(() => rig.startWorker());

  const runIds = firings.flatMap(({ runId }) => [runId, `${runId}-2`]);
  const manifests = (await Promise.all(runIds.map((runId) => readManifest(rig.store, runId)))).filter(
    (found) => !!found,
  );
  const findings = days.flatMap((planned) =>
    findingsOn(
      rig,
      planned,
      manifests.map(({ runId }) => runId),
    ),
  );
  for (const { runId } of manifests) findings.push(...(await auditFindings(rig, runId, fault === "newer code")));
  const met = manifests[0]?.stages.find(({ startedAt, endedAt = "~" }) => startedAt <= struckAt && struckAt < endedAt);
  return { fault, days, stage: fault && met?.name, namedSeconds: named, runs: manifests.length, findings };
}

interface Firing {
  workflowId: string;
  runId: string;
}

/** Fires the schedule for these delivery days all at once, as its clock would have while no worker was there. */
async function fire({ client }: Rig, from: string, to: string): Promise<Firing[]> {
  const range = { start: new Date(addDays(from, -1)), end: new Date(to), overlap: "ALLOW_ALL" } as const;
  await client.schedule.getHandle("drill").backfill(range);
  const firingFor = async (day: string) => {
    const workflowId = `drill-${addDays(day, -1)}T10:00:00Z`;
    const begun = () =>
      client.workflow
        .getHandle(workflowId)
        .describe()
        .catch(() => undefined);
    return { workflowId, runId: scheduledRunId("drill", day, (await until(`${workflowId} begins`, begun)).runId) };
  };
  return Promise.all(daysFromTo(from, to).map(firingFor));
}

/** Waits until the run's history is this long. False if its firing ended first. */
async function reaches(rig: Rig, firing: Firing, events: number): Promise<boolean> {
  const own = rig.client.workflow.getHandle(firing.runId);
  const length = () =>
    own.describe().then(
      ({ historyLength }) => historyLength,
      () => 0,
    );
  await until(
    "the run has come far enough",
    async () => (await length()) >= events || hasEnded(rig, firing),
    DAY_LIMIT_MS,
  );
  return !(await hasEnded(rig, firing));
}

function hasEnded({ client }: Rig, { workflowId }: Firing): Promise<boolean> {
  return client.workflow
    .getHandle(workflowId)
    .describe()
    .then(
      ({ status }) => status.name !== "RUNNING",
      () => false,
    );
}

function slowly<T>(asking: Promise<T>): Promise<T> {
  return asking.then((answer) => sleep(200, answer));
}

async function downS3(rig: Rig, firing: Firing, seconds: number): Promise<number | undefined> {
  await rig.s3.stop();
  const downMs = Date.now();
  const namedMs = await namedAtMs(rig, firing, /s3:\/\/leeway\/drill at \S+ cannot be reached/, downMs);
  await sleep(Math.max(0, downMs + seconds * 1000 - Date.now()));
  await rig.s3.restart();
  return namedMs && (namedMs - downMs) / 1000;
}

async function fillDisk(rig: Rig, firing: Firing): Promise<number | undefined> {
  const namedMs = await namedAtMs(rig, firing, /plans\/[\d-]+ cannot be written/, Date.now());
  const { events } = await rig.client.workflow.getHandle(firing.runId).fetchHistory();
  const publishingMs =
    Number(events?.findLast((event) => event.activityTaskScheduledEventAttributes)?.eventTime?.seconds) * 1000;
  rig.limitFiles("unlimited");
  return namedMs && (namedMs - publishingMs) / 1000;
}

/** The time of the first line of the worker's log since `sinceMs` that matches. Undefined if the firing ends first. */
async function namedAtMs(rig: Rig, firing: Firing, words: RegExp, sinceMs: number): Promise<number | undefined> {
  const find = () =>
    rig
      .worker()
      .output.stderr.split("\n")
      .filter((line) => words.test(line))
      .map((line) => Date.parse(line.split(" ")[0]))
      .find((ms) => ms >= sinceMs);
  await until(`the log says ${words}`, async () => find() ?? slowly(hasEnded(rig, firing)), DAY_LIMIT_MS);
  return find();
}
