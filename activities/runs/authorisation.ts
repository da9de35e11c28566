/**
 * Anyone in a namespace can start a workflow that calls a worker's stages. A worker with a key would then sign letters
 * and publish plans for that caller, so it first makes sure that the caller is a run that its own operator asked for.
 */
import { isDeepStrictEqual } from "node:util";
import type { Client } from "@temporalio/client";
import { DateTime } from "luxon";
import { FinalError } from "../../core/errors.ts";
import { addDays, dayAt } from "../../core/series/index.ts";
import type { Store } from "../../infra/store/index.ts";
import { type Execution, startOf } from "../../infra/temporal/start.ts";
import { REPLAN_LEAD_MS } from "../../workflows/replan-request.ts";
import type { PlanRequest, ScheduleSettings } from "../../workflows/requests.ts";
import { allowedRerun, allowedRun, allowedSchedule } from "../runtime/allowed.ts";
import { logbookOf } from "../schedules/logbook.ts";
import { hasManifest } from "./index.ts";

const SIGNING_OR_PUBLISHING = ["inviteOwners", "startSolve", "runRounds", "publishPlan", "publishBids", "deliverPlan"];
const NOT_ASKED = "No command and no schedule left a record of this run in its store.";
/** The server's clock fires a schedule, and this worker's may be behind it. */
const CLOCK_SLACK_MS = 60_000;
const HOUR_MS = 3_600_000;

/** Gives a check that throws unless the workflow `caller` may call that stage. */
export function authoriser(client: Client, store: Store, taskQueue: string) {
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
    const published = await logbookOf(store, scheduleId).plans.dayAhead(day);
    await allowedRerun(store, scheduleId, day).write({ replaces: published?.runId ?? null });
  }
}

/** Why a run may not go on, if it may not. */
export async function faultOf(store: Store, request: PlanRequest & { isBid?: boolean }): Promise<string | undefined> {
  const { replan, isBid, ...asked } = request;
  const { runId, day, daily } = asked;
  // Once a workflow has closed, anyone can start another under its id.
  if (await hasManifest(store, runId)) return `The run ${runId} has ended.`;
  if (isDeepStrictEqual(await allowedRun(store, runId).read(), request)) return undefined;
  const schedule = daily && (await allowedSchedule(store, daily.scheduleId).read());
  if (!schedule || !day || !isRunOf(schedule, asked)) return NOT_ASKED;
  if (isBid) return schedule.bids && day === addDays(dayAt(Date.now(), schedule.timezone), 1) ? undefined : NOT_ASKED;
  if (!replan) return faultOfDay(store, schedule, day, request);
  // A schedule's replan brings no plan or state of its own.
  return isDeepStrictEqual(replan, { at: replan.at }) ? faultOfReplan(store, schedule, replan.at, request) : NOT_ASKED;
}

function isRunOf(schedule: ScheduleSettings, { runId: _runId, day: _day, daily, ...asked }: PlanRequest): boolean {
  const { casePath, seed, settings, ownerTimeoutSeconds, outDir } = schedule;
  return daily?.outDir === outDir && isDeepStrictEqual(asked, { casePath, seed, settings, ownerTimeoutSeconds });
}

async function faultOfDay(store: Store, schedule: ScheduleSettings, day: string, { runId, daily }: PlanRequest) {
  const { scheduleId, at, timezone } = schedule;
  const published = await logbookOf(store, scheduleId).plans.dayAhead(day);
  const rerun = await allowedRerun(store, scheduleId, day).read();
  if (published?.runId === runId || rerun?.replaces === (published?.runId ?? null)) return undefined;
  if (published && !published.degraded) return `${day} has its plan, and only leeway schedule backfill replaces it.`;
  const dueMs = DateTime.fromISO(`${addDays(day, -1)}T${at}`, { zone: timezone }).toMillis();
  if (!(Date.now() + CLOCK_SLACK_MS >= dueMs)) return `The plan for ${day} is not due yet.`;
  // A change of the clocks moves a firing by an hour.
  return Math.abs((daily?.plannedMs ?? dueMs) - dueMs) <= HOUR_MS ? undefined : NOT_ASKED;
}

async function faultOfReplan(store: Store, schedule: ScheduleSettings, at: string, { runId, day }: PlanRequest) {
  const { plans } = logbookOf(store, schedule.scheduleId);
  const scheduledMs = Date.parse(at);
  const lateMs = Date.now() - scheduledMs;
  const due = lateMs >= -CLOCK_SLACK_MS - REPLAN_LEAD_MS && (await plans.dueReplan(scheduledMs));
  if (!due || due.day !== day || due.at !== at || lateMs > due.everyMinutes * 60_000 + HOUR_MS) {
    return `No replan is due at ${at}.`;
  }
  const inForce = await plans.at(due.day, scheduledMs);
  const isDone = inForce?.replan?.at === at && inForce.runId !== runId && !inForce.degraded;
  return isDone ? `${at} has its replan.` : undefined;
}
