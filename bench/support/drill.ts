import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Audit, auditRun } from "../../app/audit.ts";
import type { Plan } from "../../core/plan/plan.ts";
import { Random } from "../../core/random.ts";
import { openStore } from "../../infra/store/index.ts";
import { holdLocalServer } from "../../infra/temporal/local.ts";
import { type Running, startLeeway } from "./process.ts";
import { startS3 } from "./s3.ts";
import { processesOf } from "./servers.ts";

const VICTIMS = ["worker", "Temporal", "S3"] as const;
const RUN_LIMIT_MS = 300_000;

type Victim = (typeof VICTIMS)[number];
type Rig = Awaited<ReturnType<typeof startRig>>;

export interface DrillSettings {
  /** An empty folder. */
  folder: string;
  casePath: string;
  day: string;
  faults: number;
  seed: number;
}

export interface Trial {
  /** Absent for the undisturbed run. The time counts from the start of the workflow. */
  fault?: { victim: Victim; afterSeconds: number };
  /** The stage that the fault met; absent between stages. */
  stage?: string;
  seconds: number;
  worstCaseCost?: number;
  /** Activity attempts beyond the first. */
  retries?: number;
  /** Why there is no plan that passes its audit. */
  failure?: string;
}

/**
 * One undisturbed run, then one run for each fault: `kill -9` of the worker, the Temporal server and the S3 server in
 * turn, at a seeded moment. It ends at the first run that fails, whose store it leaves as it is.
 */
export async function* drill(settings: DrillSettings): AsyncGenerator<Trial> {
  const random = new Random(settings.seed);
  const rig = await startRig(settings.folder);
  try {
    let last = await trial(settings, rig, "calm");
    yield last;
    let spanSeconds = last.seconds;
    for (let struck = 0, draws = 0; struck < settings.faults && !last.failure; draws++) {
      const fault = { victim: VICTIMS[struck % VICTIMS.length], afterSeconds: random.next() * spanSeconds };
      last = await trial(settings, rig, `draw-${draws}`, fault);
      if (last.fault || last.failure) {
        struck++;
        yield last;
      } else {
        // A run that ended before its moment proves nothing, so another is drawn within the time that it took.
        spanSeconds = last.seconds;
      }
    }
  } finally {
    await rig.stop();
  }
}

/** A worker and both servers, with the way to kill each and bring it back. */
async function startRig(folder: string) {
  mkdirSync(join(folder, "s3"));
  const s3 = await startS3(join(folder, "s3"));
  const temporal = await holdLocalServer({ env: { ...process.env, LEEWAY_HOME: folder }, note: console.error });
  const place = { cwd: folder, env: { ...s3.env("drill"), LEEWAY_HOME: folder } };
  let worker = startLeeway(["worker"], place);
  const strikes: Record<Victim, () => Promise<unknown>> = {
    async worker() {
      await worker.stop("SIGKILL");
      worker = startLeeway(["worker"], place);
    },
    // Its keeper starts it again.
    Temporal: async () => process.kill(processesOf(folder).servers[0], "SIGKILL"),
    S3: () => s3.stop().then(s3.restart),
  };
  return {
    place,
    strikes,
    store: await openStore(place.env),
    ready: () => worker.printed(/ready on/),
    stop: () => worker.stop().then(() => Promise.all([temporal.release(), s3.stop()])),
  };
}

async function trial(settings: DrillSettings, rig: Rig, name: string, planned?: Trial["fault"]): Promise<Trial> {
  const { folder, casePath, day } = settings;
  // With an empty store, the run goes through every stage.
  await Promise.all((await rig.store.list("")).map((key) => rig.store.remove(key)));
  await rig.ready();
  const run = startLeeway(["run", casePath, "--day", day, "--out", name, "--no-worker"], rig.place);
  const limit = setTimeout(() => run.stop("SIGKILL"), RUN_LIMIT_MS);
  try {
    await run.printed(/on Temporal at/);
    const begunMs = Date.now();
    const fault = planned && (await outlasts(run, planned.afterSeconds)) ? planned : undefined;
    const struckAt = new Date().toISOString();
    if (fault) await rig.strikes[fault.victim]();
    const { status, stderr } = await run.done;
    const seconds = (Date.now() - begunMs) / 1000;
    if (status !== 0) return { fault, seconds, failure: `exit status ${status}: ${stderr.trim().split("\n").at(-1)}` };
    const { runId, worstCaseCost }: Plan = JSON.parse(readFileSync(join(folder, name, "plan.json"), "utf8"));
    const audit = await auditRun(rig.store, runId);
    const met = audit.manifest.stages.find(
      ({ startedAt, endedAt = "" }) => startedAt <= struckAt && struckAt < endedAt,
    );
    return { fault, stage: fault && met?.name, seconds, worstCaseCost, ...findingsOf(audit) };
  } finally {
    clearTimeout(limit);
    await run.stop("SIGKILL");
  }
}

function outlasts(run: Running, seconds: number): Promise<boolean> {
  return Promise.race([sleep(seconds * 1000, true), run.done.then(() => false)]);
}

function findingsOf({ passed, manifest, checks }: Audit): Pick<Trial, "retries" | "failure"> {
  const retries = manifest.stages.reduce((total, { attempts }) => total + Math.max(0, attempts - 1), 0);
  return { retries, failure: passed ? undefined : `audit: ${checks.flatMap(({ faults }) => faults).join(" ")}` };
}
