import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Plan } from "../../core/plan/plan.ts";
import { Random } from "../../core/random.ts";
import type { Audit } from "../../infra/audit/audit.ts";
import { holdLocalServer } from "../../infra/temporal/local.ts";
import { type Running, startLeeway } from "./process.ts";
import { type S3Server, startS3 } from "./seaweed.ts";
import { processesOf } from "./servers.ts";

const VICTIMS = ["worker", "Temporal", "S3"] as const;
const RUN_LIMIT_MS = 300_000;

type Victim = (typeof VICTIMS)[number];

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
  seconds: number;
  worstCaseCost?: number;
  /** Activity attempts beyond the first. */
  retries?: number;
  /** Why there is no plan that passes its audit. */
  failure?: string;
}

/**
 * One undisturbed run, then one run for each fault: `kill -9` of the worker, the Temporal server and the S3 server in
 * turn, at a seeded moment. Every run has an empty store, so that it goes through every stage.
 */
export async function* drill(settings: DrillSettings): AsyncGenerator<Trial> {
  const { folder, faults, seed } = settings;
  mkdirSync(join(folder, "s3"));
  const s3 = await startS3(join(folder, "s3"));
  const temporal = await holdLocalServer({ env: { ...process.env, LEEWAY_HOME: folder }, note: console.error });
  try {
    const calm = await trial(settings, s3, "calm");
    yield calm;
    const random = new Random(seed);
    let spanSeconds = calm.seconds;
    for (let struck = 0, draws = 0; struck < faults && !calm.failure; draws++) {
      const fault = { victim: VICTIMS[struck % VICTIMS.length], afterSeconds: random.next() * spanSeconds };
      const result = await trial(settings, s3, `draw-${draws}`, fault);
      // A run that ended well before its moment proves nothing, so another is drawn.
      if (!result.fault && !result.failure) {
        spanSeconds = result.seconds;
        continue;
      }
      struck++;
      yield result;
    }
  } finally {
    await Promise.all([temporal.release(), s3.stop()]);
  }
}

async function trial(settings: DrillSettings, s3: S3Server, name: string, planned?: Trial["fault"]): Promise<Trial> {
  const { folder, casePath, day } = settings;
  const place = { cwd: folder, env: { ...s3.env(name), LEEWAY_HOME: folder } };
  let worker = startLeeway(["worker"], place);
  await worker.printed(/ready on/);
  const run = startLeeway(["run", casePath, "--day", day, "--out", name, "--no-worker"], place);
  const limit = setTimeout(() => run.stop("SIGKILL"), RUN_LIMIT_MS);
  const strikes: Record<Victim, () => Promise<unknown>> = {
    async worker() {
      await worker.stop("SIGKILL");
      worker = startLeeway(["worker"], place);
    },
    // Its keeper starts it again.
    Temporal: async () => process.kill(processesOf(folder).servers[0], "SIGKILL"),
    S3: () => s3.stop().then(s3.restart),
  };
  try {
    await run.printed(/on Temporal at/);
    const begunMs = Date.now();
    const fault = planned && (await outlasts(run, planned.afterSeconds)) ? planned : undefined;
    if (fault) await strikes[fault.victim]();
    const { status, stderr } = await run.done;
    const seconds = (Date.now() - begunMs) / 1000;
    if (status !== 0) return { fault, seconds, failure: `exit status ${status}: ${stderr.trim().split("\n").at(-1)}` };
    const { runId, worstCaseCost }: Plan = JSON.parse(readFileSync(join(folder, name, "plan.json"), "utf8"));
    return { fault, seconds, worstCaseCost, ...(await audited(startLeeway(["audit", runId, "--json"], place))) };
  } finally {
    clearTimeout(limit);
    await Promise.all([run.stop("SIGKILL"), worker.stop()]);
  }
}

function outlasts(run: Running, seconds: number): Promise<boolean> {
  return Promise.race([sleep(seconds * 1000, true), run.done.then(() => false)]);
}

async function audited(audit: Running): Promise<Pick<Trial, "retries" | "failure">> {
  const { status, stdout, stderr } = await audit.done;
  if (!stdout) return { failure: `audit: ${stderr}` };
  const { manifest, checks }: Audit = JSON.parse(stdout);
  const retries = manifest.stages.reduce((total, { attempts }) => total + Math.max(0, attempts - 1), 0);
  return { retries, failure: status === 0 ? undefined : `audit: ${checks.flatMap(({ faults }) => faults).join(" ")}` };
}
