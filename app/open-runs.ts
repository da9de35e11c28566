/** The runs that only Temporal knows of: those that are open, and those that ended without a record. */
import {
  type Client,
  type WorkflowExecutionDescription,
  type WorkflowExecutionInfo,
  WorkflowNotFoundError,
} from "@temporalio/client";
import { arrayFromPayloads, defaultPayloadConverter } from "@temporalio/common";
import { changedCodeFailure, failureOf, isChangedCode } from "../core/failures.ts";
import { addDays, dayAt } from "../core/series/index.ts";
import { codeOf } from "../infra/system-error.ts";
import { firingOf } from "../infra/temporal/firings.ts";
import { activeWorkers } from "../infra/temporal/pollers.ts";
import { FLOWS } from "../workflows/flows.ts";
import { scheduledRunId, TASK_QUEUE } from "../workflows/names.ts";
import type { PlanRequest, ScheduleSettings } from "../workflows/requests.ts";
import { placeOf, type RunSummary } from "./run-summary.ts";

/** The workflows that start a run's own. Until they have, they stand for it. */
const STARTERS = ["daily", "recorded", "replanning", "bidding"];
/** A firing of replans or bids has started its run within this many events, if it starts one. */
const EARLY_EVENTS = 20;
/** How many of a history's last events are searched for why its run is pausing. */
const RECENT_EVENTS = 8;
/** The kind of run that such a firing starts. */
const FIRED = new Map([
  ["replanning", "replan"],
  ["bidding", "bid"],
]);
const GRPC_NOT_FOUND = 5;

export interface OpenRun extends RunSummary {
  request: object;
  /** Cancelling this workflow cancels the run. */
  rootId: string;
  taskQueue: string;
}

export async function openRuns(client: Client): Promise<OpenRun[]> {
  const workflows = await listed(client, [...STARTERS, ...Object.keys(FLOWS)], ["Running"]);
  const parents = new Set(workflows.map(({ parentExecution }) => parentExecution?.workflowId));
  const read = async (info: WorkflowExecutionInfo) => {
    const run = await runOf(client, info);
    const own = await client.workflow.getHandle(info.workflowId).describe();
    // The list lags a little behind the workflows themselves.
    return run && own.status.name === "RUNNING" ? [{ ...run, cause: await hindrance(client, own) }] : [];
  };
  const standing = workflows.filter(({ workflowId }) => !parents.has(workflowId));
  const runs = (await Promise.all(standing.map((info) => read(info).catch(unlessGone)))).flat();
  // A run that continues as new may be listed under both of its executions.
  return [...new Map(runs.map((run) => [run.runId, run])).values()];
}

/** The runs whose starting workflow came to a bad end, but for those that `isKnown`. */
export async function brokenRuns(client: Client, isKnown: (runId: string) => boolean): Promise<OpenRun[]> {
  const read = async (info: WorkflowExecutionInfo): Promise<OpenRun[]> => {
    const run = await runOf(client, info);
    if (!run || isKnown(run.runId)) return [];
    const failure = await client.workflow.getHandle(info.workflowId, info.runId).result().then(failureOf, failureOf);
    const { message } = isChangedCode(failure) ? changedCodeFailure(failure) : failure;
    return [
      { ...run, status: "failed", endedAt: info.closeTime?.toISOString(), cause: `${message} It left no record.` },
    ];
  };
  const workflows = await listed(client, STARTERS, ["Failed", "Terminated", "TimedOut"]);
  return (await Promise.all(workflows.map((info) => read(info).catch(unlessGone)))).flat();
}

async function listed(client: Client, types: string[], statuses: string[]): Promise<WorkflowExecutionInfo[]> {
  const anyOf = (field: string, values: string[]) => `(${values.map((value) => `${field}='${value}'`).join(" OR ")})`;
  const query = `${anyOf("WorkflowType", types)} AND ${anyOf("ExecutionStatus", statuses)}`;
  const found: WorkflowExecutionInfo[] = [];
  for await (const info of client.workflow.list({ query })) found.push(info);
  return found;
}

/** Undefined for another program's workflow of the same name. */
async function runOf(client: Client, info: WorkflowExecutionInfo): Promise<OpenRun | undefined> {
  const { type, workflowId, runId: executionId, taskQueue, parentExecution } = info;
  const asked = { namespace: client.options.namespace, execution: { workflowId, runId: executionId } };
  const fired = FIRED.get(type);
  const maximumPageSize = fired ? EARLY_EVENTS : 1;
  const events = (await client.workflowService.getWorkflowExecutionHistory({ ...asked, maximumPageSize })).history
    ?.events;
  const child = events?.map((event) => event.startChildWorkflowExecutionInitiatedEventAttributes).find(Boolean);
  const { input } = (fired ? child : events?.[0]?.workflowExecutionStartedEventAttributes) ?? {};
  const args = arrayFromPayloads(defaultPayloadConverter, input?.payloads);
  const [kind, request] = (
    type === "recorded" ? args : type === "daily" ? ["plan", dailyRequest(info, args[0])] : [fired ?? type, args[0]]
  ) as [string, PlanRequest?];
  if (typeof request?.runId !== "string") return undefined;
  const rootId = parentExecution?.workflowId ?? workflowId;
  const startedAt = info.startTime.toISOString();
  return {
    runId: request.runId,
    kind,
    ...placeOf(request),
    engine: "temporal",
    status: "running",
    startedAt,
    request,
    rootId,
    taskQueue,
  };
}

/** As much of its run's request as a firing has settled from the start. */
function dailyRequest(info: WorkflowExecutionInfo, settings: unknown) {
  const { scheduleId, timezone, casePath } = (settings ?? {}) as Partial<ScheduleSettings>;
  if (!scheduleId || !timezone) return undefined;
  const day = addDays(dayAt(firingOf(info)?.scheduledMs ?? info.startTime.getTime(), timezone), 1);
  return { runId: scheduledRunId(scheduleId, day, info.runId), casePath, day, daily: { scheduleId } };
}

async function hindrance(client: Client, open: WorkflowExecutionDescription): Promise<string | undefined> {
  const { taskQueue, workflowId, raw } = open;
  if ((await activeWorkers(client, taskQueue)).length === 0) {
    const advice = taskQueue === TASK_QUEUE ? "Start leeway serve or leeway worker" : "Run its command again";
    return `No worker is on its task queue. ${advice}, or end it with leeway cancel.`;
  }
  const pending = raw.pendingActivities ?? [];
  const retried = pending.find(({ lastFailure }) => lastFailure?.applicationFailureInfo);
  if (retried) return `Trying again: ${retried.lastFailure?.message}`;
  if (pending.some(({ activityType }) => activityType?.name === "awaitDayBefore"))
    return "Waiting for the plan of the day before.";
  if (pending.length > 0) return undefined;
  const asked = { namespace: client.options.namespace, execution: { workflowId }, maximumPageSize: RECENT_EVENTS };
  const { history } = await client.workflowService.getWorkflowExecutionHistoryReverse(asked);
  const last = history?.events?.find(
    (event) =>
      event.activityTaskFailedEventAttributes ??
      event.workflowTaskFailedEventAttributes ??
      event.activityTaskCompletedEventAttributes,
  );
  const failure = (last?.activityTaskFailedEventAttributes ?? last?.workflowTaskFailedEventAttributes)?.failure;
  return failure?.message ? `Trying again: ${failure.message}` : undefined;
}

/** The server may forget a workflow between two questions. */
function unlessGone(error: unknown): never[] {
  if (error instanceof WorkflowNotFoundError || codeOf(error) === GRPC_NOT_FOUND) return [];
  throw error;
}
