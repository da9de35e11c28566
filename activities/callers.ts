/**
 * Anyone in a namespace can start a workflow that calls a worker's stages. A worker with a key would then sign letters
 * and publish plans for that caller, so it first makes sure that the caller is a run that its own operator asked for.
 */
import { isDeepStrictEqual } from "node:util";
import type { Client } from "@temporalio/client";
import { DateTime } from "luxon";
import { FinalError } from "../core/errors.ts";
import { addDays } from "../core/series/index.ts";
import { Artifacts, type Store } from "../infra/store/index.ts";
import { type Execution, startOf } from "../infra/temporal/start.ts";
import type { PlanRequest, ScheduleSettings } from "../workflows/requests.ts";
import { allowedRerun, allowedRun, allowedSchedule } from "./allowed.ts";
import { publishedPlan } from "./publish.ts";

const SIGNING_OR_PUBLISHING = ["inviteOwners", "startSolve", "runRounds", "publishPlan", "deliverPlan"];
const NOT_ASKED = "No command and no schedule left a record of this run in its store.";
/** The server's clock fires a schedule, and this worker's may be behind it. */
const CLOCK_SLACK_MS = 300_000;
/** A replan may begin with the step that is under way, or the next. */
const REPLAN_SLACK_MS = 3_600_000 + CLOCK_SLACK_MS;

/** Gives a check that throws unless the workflow `caller` may call that stage. */
export function callerCheck(client: Client, store: Store, taskQueue: string) {
  return async (stage: string, caller?: Execution): Promise<void> => {
    if (!SIGNING_OR_PUBLISHING.includes(stage)) return;
    const start = caller && (await startOf(client, caller));
    // On this worker's own queue the code is Leeway's, and with one argument it starts from its beginning.
    const isOwn = start?.taskQueue === taskQueue && start.args.length === 1;
    const request = isOwn ? (start.args[0] as PlanRequest | null) : null;
    const fault = request && request.runId === caller?.workflowId ? await faultOf(store, request) : NOT_ASKED;
    if (fault) throw new FinalError(`This worker has a key, so it plans only what its operator asked for. ${fault}`);
  };
}

/** Lets a worker with a key plan these days of a schedule once more, or ahead of their time. */
export async function allowReruns(store: Store, scheduleId: string, days: string[]): Promise<void> {
  for (const day of days) {
    const published = await publishedPlan(new Artifacts(store), scheduleId, day);
    await allowedRerun(store, scheduleId, day).write({ replaces: published?.runId ?? null });
  }
}

async function faultOf(store: Store, request: PlanRequest): Promise<string | undefined> {
  if (isDeepStrictEqual(await allowedRun(store, request.runId).read(), request)) return undefined;
  const { runId, day, daily } = request;
  const schedule = daily && (await allowedSchedule(store, daily.scheduleId).read());
  const { replan, ...asked } = request;
  if (!schedule || !day || !isRunOf(schedule, asked)) return NOT_ASKED;
  if (replan) {
    // A schedule's replan brings no plan or state of its own, and is for about now.
    const isNow = Math.abs(Date.parse(replan.at) - Date.now()) <= REPLAN_SLACK_MS;
    return isNow && isDeepStrictEqual(replan, { at: replan.at }) ? undefined : NOT_ASKED;
  }
  const published = await publishedPlan(new Artifacts(store), schedule.scheduleId, day);
  const rerun = await allowedRerun(store, schedule.scheduleId, day).read();
  if (published?.runId === runId || rerun?.replaces === (published?.runId ?? null)) return undefined;
  if (published && !published.degraded) return `${day} has its plan, and only leeway schedule backfill replaces it.`;
  const due = DateTime.fromISO(`${addDays(day, -1)}T${schedule.at}`, { zone: schedule.timezone });
  return Date.now() + CLOCK_SLACK_MS >= due.toMillis() ? undefined : `The plan for ${day} is not due yet.`;
}

function isRunOf(schedule: ScheduleSettings, { runId: _runId, day: _day, daily, ...asked }: PlanRequest): boolean {
  const { casePath, seed, settings, ownerTimeoutSeconds, outDir } = schedule;
  return daily?.outDir === outDir && isDeepStrictEqual(asked, { casePath, seed, settings, ownerTimeoutSeconds });
}
