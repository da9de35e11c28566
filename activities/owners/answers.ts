/** What an owner does for each kind of letter. A letter names no file: all paths here are the worker's own. */

import type { Prospect } from "../../core/control/guide.ts";
import { FinalError } from "../../core/errors.ts";
import { errorNamed, TIMED_OUT } from "../../core/failures.ts";
import type { Letter, LetterOf } from "../../core/owners/letters.ts";
import type { Finished } from "../../core/owners/own-plan.ts";
import { withPolicy } from "../../core/plan/appraise.ts";
import { recordAt } from "../../infra/store/index.ts";
import { buildProblem, ingestSites } from "../../workflows/prepare.ts";
import type { SiteActivities } from "../../workflows/stages/index.ts";
import { readOwnerDay } from "../inputs/stages.ts";
import { asActivities, type Job, type Resources, type Stages } from "../runtime/stage.ts";
import { publishPlan } from "../schedules/publish.ts";
import { type AtHand, Microgrids } from "../solve/microgrids.ts";
import { type DayProblem, withWarnings } from "../solve/warnings.ts";
import { ownPlanRecord, ownReplan } from "./replan.ts";

/** What makes a worker an owner's. */
export interface OwnerSettings {
  /** The case that holds the owner's microgrids. */
  caseFile: string;
  /** Where its own schedules go. */
  outDir: string;
  /** The public key of the only party whose letters it opens. */
  coordinatorKey: string;
}

/** One letter's work. */
interface Work extends Resources, OwnerSettings {
  sites: Stages<SiteActivities>;
  runId: string;
  job: Job;
}

/** What an owner knows after a letter. The next letter names it by its hash, so any letter can be answered twice. */
interface Memory extends AtHand {
  runId: string;
  scheduleId?: string;
  finished?: Finished;
}

export function answerOf(work: Work, letter: Letter): Promise<object> {
  switch (letter.kind) {
    case "invite":
      return prepare(work, letter);
    case "round":
      return withMicrogrids(work, letter.memory, async (own) => ({
        said: { replies: await own.answer(letter.requests) },
      }));
    case "finish":
      return withMicrogrids(work, letter.memory, async (own) => {
        const plans = await own.finish(letter.outcome, letter.ids);
        return { said: { totals: plans }, finished: { outcome: letter.outcome, plans } };
      });
    case "agreed":
      return publish(work, letter);
  }
}

/** Reads the owner's case afresh and learns what it must, by the stages of any run, but all within this one. */
async function prepare(work: Work, letter: LetterOf<"invite">): Promise<object> {
  const { caseFile, runId, sites, job } = work;
  const { ids, seed, daily } = letter;
  const activitiesUntil = (untilMs?: number) =>
    asActivities<SiteActivities>(sites, (_name, _input, run) => within(job, untilMs, run));
  const engine = { throwIfStopping: () => job.signal.throwIfAborted() };
  const request = {
    day: letter.market.horizon.day,
    seed,
    daily,
    replan: letter.replan && (await ownReplan(work, letter.replan)),
  };
  const ingested = await ingestSites(activitiesUntil(), request, await readOwnerDay(work, caseFile, letter, job));
  const problem = await buildProblem(engine, activitiesUntil, request, ingested);
  return { memory: await keep(work, { runId, scheduleId: daily?.scheduleId, problem, ids, memories: [] }) };
}

async function withMicrogrids(
  work: Work,
  hash: string,
  use: (own: Microgrids) => Promise<{ said: object; finished?: Finished }>,
): Promise<object> {
  const before = await recall(work, hash);
  const own = new Microgrids(work, before, work.job.signal);
  const { said, finished } = await use(own).catch(async (error) => Promise.reject(await own.placed(error)));
  return { ...said, memory: await keep(work, { ...before, memories: own.memories, finished }) };
}

async function publish(work: Work, agreed: LetterOf<"agreed">): Promise<object> {
  const { artifacts, runId, outDir } = work;
  const memories = await Promise.all(agreed.memories.map((hash) => recall(work, hash)));
  const finished = memories.flatMap((memory) => memory.finished ?? []);
  const [first] = memories;
  if (finished.length === 0 || memories.some(({ problem }) => problem.sha256 !== first.problem.sha256)) {
    throw new FinalError("The coordinator's plan is not one that this owner has agreed to.");
  }
  const problem = await artifacts.getJson<DayProblem>(first.problem);
  const agreedPlan = await work.pools.solve.run(
    "ownPlan",
    { runId, problem, finished, agreed },
    { signal: work.job.signal },
  );
  const prospect = problem.prospect && (await artifacts.getJson<Prospect>(problem.prospect));
  const ruled = prospect ? withPolicy(agreedPlan, prospect) : agreedPlan;
  const advised = await work.pools.solve.run("advise", { plan: ruled }, { lane: 0, signal: work.job.signal });
  const plan = withWarnings(advised, problem);
  await claimDay(work, plan.day, agreed.agreedMs);
  const ref = await artifacts.putJson("plan", plan);
  await ownPlanRecord(artifacts, runId).write(ref);
  await publishPlan(artifacts, { plan: ref, outDir, scheduleId: first.scheduleId });
  return {};
}

/** Anyone can post a copy of an old letter, which must not put an old plan in place of a newer one. */
async function claimDay({ artifacts }: Work, day: string | null, agreedMs: number): Promise<void> {
  const newest = recordAt<number>(artifacts.store, `agreed/${day ?? "undated"}`);
  if (agreedMs < ((await newest.read()) ?? 0)) throw new FinalError("A plan that was agreed later has been published.");
  await newest.write(agreedMs);
}

async function keep({ artifacts }: Work, memory: Memory): Promise<string> {
  return (await artifacts.putJson("memory", memory)).sha256;
}

async function recall({ artifacts, runId }: Work, sha256: string): Promise<Memory> {
  const memory = await artifacts.getJson<Memory>({ key: `artifacts/memory/${sha256}.json`, sha256 });
  if (memory.runId !== runId) throw new FinalError("The letter builds on another run's rounds.");
  return memory;
}

/** Runs a stage that fails, as it would on Temporal, if it has not ended by `untilMs`. */
async function within(job: Job, untilMs: number | undefined, run: (job: Job) => Promise<unknown>): Promise<unknown> {
  if (untilMs === undefined) return run(job);
  const clock = new AbortController();
  const late = errorNamed({ name: TIMED_OUT, message: "Time ran out." });
  const timer = setTimeout(() => clock.abort(late), Math.max(0, untilMs - Date.now()));
  return run({ ...job, signal: AbortSignal.any([job.signal, clock.signal]) }).finally(() => clearTimeout(timer));
}
