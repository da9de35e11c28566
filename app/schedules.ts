import {
  type Client,
  ScheduleAlreadyRunning,
  type ScheduleDescription,
  ScheduleNotFoundError,
} from "@temporalio/client";
import { allowedSchedule } from "../activities/runtime/allowed.ts";
import { InputError } from "../core/errors.ts";
import { addDays, dayAt, dayStartMs } from "../core/series/index.ts";
import type { Store } from "../infra/store/index.ts";
import { dailySpec } from "../infra/temporal/calendar.ts";
import { activeWorkers } from "../infra/temporal/pollers.ts";
import { SCHEDULE_FORMAT_VERSION, upgradeSchedule } from "../migrations/schedule.ts";
import { TASK_QUEUE } from "../workflows/names.ts";
import type { ScheduleSettings } from "../workflows/requests.ts";
import type { RunSummary } from "./run-summary.ts";
import { allRuns } from "./runs.ts";
import { addBidding, addReplans, changeSides } from "./side-schedules.ts";

const WORKFLOW_TYPE = "daily";

export interface ScheduleStatus extends ScheduleSettings {
  paused: boolean;
  /** The next firing as a UTC instant, and the day that it will plan. */
  next?: { time: string; day: string };
  /** The last firing: the time that it was for, and when it came. */
  fired?: { scheduledMs: number; takenMs: number };
  runs: number;
  /** The store records it, but Temporal no longer has it. */
  isLost?: boolean;
}

export interface ScheduleHealth extends ScheduleStatus {
  last?: RunSummary;
}

/** With `everyMinutes`, the day is also replanned that often. */
export async function addSchedule(
  client: Client,
  settings: ScheduleSettings,
  store: Store,
  everyMinutes?: number,
): Promise<ScheduleStatus> {
  const schedule = { ...settings, formatVersion: SCHEDULE_FORMAT_VERSION };
  const { scheduleId, at, timezone, outDir } = schedule;
  const rival = (await listSchedules(client)).find(
    (other) => other.outDir === outDir && other.scheduleId !== scheduleId,
  );
  if (rival) {
    throw new InputError(
      `--out ${outDir}  The schedule "${rival.scheduleId}" publishes there. Each needs a folder of its own.`,
    );
  }
  try {
    await client.schedule.create({
      scheduleId,
      spec: dailySpec(at, timezone),
      action: {
        type: "startWorkflow",
        workflowType: WORKFLOW_TYPE,
        workflowId: scheduleId,
        taskQueue: TASK_QUEUE,
        args: [schedule],
      },
      // By default a day that is stuck would block the next, and an outage would end in a rush of plans for past days.
      policies: { overlap: "ALLOW_ALL", catchupWindow: "1 day" },
    });
  } catch (error) {
    if (!(error instanceof ScheduleAlreadyRunning)) throw error;
    throw new InputError(`There is a schedule "${scheduleId}" already. Remove it, or name this one with --id.`);
  }
  await allowedSchedule(store, scheduleId).write(schedule);
  await changeSides(client, scheduleId, "delete");
  if (schedule.bids) await addBidding(client, schedule, schedule.bids.at);
  if (everyMinutes) await addReplans(client, schedule, everyMinutes);
  return describeSchedule(client, scheduleId);
}

/** It works also where only the store, or only Temporal, still has the schedule. */
export async function removeSchedule(client: Client, store: Store, scheduleId: string): Promise<void> {
  const record = allowedSchedule(store, scheduleId);
  const status = await ((await record.read()) ? findSchedule : describeSchedule)(client, scheduleId);
  await changeSides(client, scheduleId, "delete");
  if (status) await client.schedule.getHandle(scheduleId).delete();
  await record.remove();
}

/** Leeway's schedules; the namespace may hold others. */
export async function listSchedules(client: Client): Promise<ScheduleStatus[]> {
  const found: ScheduleStatus[] = [];
  for await (const { scheduleId } of client.schedule.list()) {
    const status = await findSchedule(client, scheduleId);
    if (status) found.push(status);
  }
  return found.sort((one, other) => one.scheduleId.localeCompare(other.scheduleId));
}

export async function describeSchedule(client: Client, scheduleId: string): Promise<ScheduleStatus> {
  const status = await findSchedule(client, scheduleId);
  if (!status)
    throw new InputError(`There is no schedule "${scheduleId}". leeway schedule list shows those there are.`);
  return status;
}

/** Plans the delivery days from one to another, one at a time, so that each starts from the states of the last. */
export function backfill(
  client: Client,
  { scheduleId, timezone }: ScheduleSettings,
  from: string,
  to: string,
): Promise<void> {
  const justBefore = (day: string) => new Date(dayStartMs(day, timezone) - 1);
  const range = { start: justBefore(addDays(from, -1)), end: justBefore(to) };
  return client.schedule.getHandle(scheduleId).backfill({ ...range, overlap: "BUFFER_ALL" });
}

/** Refuses days after tomorrow: their input is not known yet, and their plans would be published like any other. */
export function refuseDaysAhead({ timezone }: ScheduleSettings, to: string): void {
  const tomorrow = addDays(dayAt(Date.now(), timezone), 1);
  if (to <= tomorrow) return;
  throw new InputError(`--to ${to} is later than tomorrow, ${tomorrow}. Add --ahead to publish plans for such days.`);
}

/** Leeway's schedules, each with its latest run, open or ended. */
export async function scheduleHealth(client: Client, store: Store): Promise<ScheduleHealth[]> {
  const [schedules, { runs }] = await Promise.all([listSchedules(client), allRuns(client, store)]);
  const planned = runs.filter(({ kind }) => kind === "plan");
  return schedules.map((schedule) => ({
    ...schedule,
    last: planned.find((run) => run.scheduleId === schedule.scheduleId),
  }));
}

export async function hasWorker(client: Client): Promise<boolean> {
  return (await activeWorkers(client, TASK_QUEUE)).length > 0;
}

/** Undefined where Temporal has none of that name, or one that is not Leeway's. */
export async function findSchedule(client: Client, scheduleId: string): Promise<ScheduleStatus | undefined> {
  try {
    const description = await client.schedule.getHandle(scheduleId).describe();
    return description.action.workflowType === WORKFLOW_TYPE ? statusOf(description) : undefined;
  } catch (error) {
    if (error instanceof ScheduleNotFoundError) return undefined;
    throw error;
  }
}

function statusOf({ action, state: { paused }, info }: ScheduleDescription): ScheduleStatus {
  const schedule = upgradeSchedule(action.args?.[0] as ScheduleSettings);
  const time = paused ? undefined : info.nextActionTimes[0];
  const next = time && { time: time.toISOString(), day: addDays(dayAt(time.getTime(), schedule.timezone), 1) };
  const last = info.recentActions.at(-1);
  const fired = last && { scheduledMs: last.scheduledAt.getTime(), takenMs: last.takenAt.getTime() };
  return { ...schedule, paused, next, fired, runs: info.numActionsTaken };
}
