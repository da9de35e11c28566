import { setImmediate } from "node:timers/promises";
import { type Client, WorkflowNotFoundError } from "@temporalio/client";
import { defaultPayloadConverter, type Payload } from "@temporalio/common";
import { type History, historyToJSON } from "@temporalio/common/proto-utils";
import type { temporal } from "@temporalio/proto";
import { redact } from "../../infra/log.ts";
import type { Stage } from "../../workflows/stages/runs.ts";

type HistoryEvent = temporal.api.history.v1.IHistoryEvent;

export interface Execution {
  workflowId: string;
  executionId: string;
  history: History;
}

/** A stage with what it returned. */
export type StageResult = Stage & { result?: unknown };

/** The histories of a workflow: each run that it continued as, and those of its children, in order of starting. */
export async function* fetchExecutions(client: Client, workflowId: string, from?: string): AsyncGenerator<Execution> {
  const executionId = from ?? (await firstExecution(client, workflowId));
  if (!executionId) return;
  const history = await client.workflow.getHandle(workflowId, executionId).fetchHistory();
  yield { workflowId, executionId, history };
  for (const event of history.events ?? []) {
    const child = event.childWorkflowExecutionStartedEventAttributes?.workflowExecution;
    const next = child?.runId ?? event.workflowExecutionContinuedAsNewEventAttributes?.newExecutionRunId;
    if (next) yield* fetchExecutions(client, child?.workflowId ?? workflowId, next);
  }
}

/** A history in Temporal's own JSON form. It is made an event at a time, so that heartbeats go on meanwhile. */
export async function historyJson(history: History): Promise<Buffer> {
  const events: string[] = [];
  for (const event of history.events ?? []) {
    events.push(JSON.stringify(JSON.parse(historyToJSON({ events: [event] })).events[0]));
    await setImmediate();
  }
  return Buffer.from(`{"events":[${events.join(",")}]}`);
}

/** One stage for each activity in a history. A stage starts when it is asked for, so its time includes any retries. */
export function stagesOf(history: History): StageResult[] {
  const events = history.events ?? [];
  const ownQueue = events[0]?.workflowExecutionStartedEventAttributes?.taskQueue?.name;
  const stages = new Map<string, StageResult>();
  for (const event of events) {
    const scheduled = event.activityTaskScheduledEventAttributes;
    if (scheduled) {
      const queue = scheduled.taskQueue?.name;
      stages.set(String(event.eventId), {
        name: scheduled.activityType?.name ?? "",
        status: "unfinished",
        attempts: 0,
        startedAt: timeOf(event),
        ...(queue && queue !== ownQueue && { taskQueue: queue }),
      });
    }
    const news = newsOf(event);
    const stage = news && stages.get(String(news.scheduledEventId));
    if (stage) Object.assign(stage, news.change);
  }
  return [...stages.values()];
}

/** Undefined for a run that was cancelled before its workflow began. */
async function firstExecution(client: Client, workflowId: string): Promise<string | undefined> {
  try {
    const { raw, runId } = await client.workflow.getHandle(workflowId).describe();
    return raw.workflowExecutionInfo?.firstRunId || runId;
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return undefined;
    throw error;
  }
}

/** What an event tells of an activity scheduled earlier. */
function newsOf(event: HistoryEvent): { scheduledEventId: unknown; change: Partial<StageResult> } | undefined {
  const started = event.activityTaskStartedEventAttributes;
  if (started) {
    const change = { attempts: started.attempt ?? 1, ...reasonOf(started.lastFailure) };
    return { scheduledEventId: started.scheduledEventId, change };
  }
  const endings = {
    completed: event.activityTaskCompletedEventAttributes,
    failed: event.activityTaskFailedEventAttributes,
    timedOut: event.activityTaskTimedOutEventAttributes,
    cancelled: event.activityTaskCanceledEventAttributes,
  };
  for (const status of ["completed", "failed", "timedOut", "cancelled"] as const) {
    const ending = endings[status];
    if (!ending) continue;
    const result = decoded(endings.completed?.result?.payloads?.[0]);
    const reason = reasonOf((endings.failed ?? endings.timedOut)?.failure);
    return { scheduledEventId: ending.scheduledEventId, change: { status, endedAt: timeOf(event), result, ...reason } };
  }
  return undefined;
}

function reasonOf(failure?: temporal.api.failure.v1.IFailure | null): Pick<Stage, "lastFailure"> {
  return failure?.message ? { lastFailure: redact(failure.message) } : {};
}

function decoded(payload?: Payload): unknown {
  return payload && defaultPayloadConverter.fromPayload(payload);
}

function timeOf({ eventTime }: HistoryEvent): string {
  return new Date(Number(eventTime?.seconds ?? 0) * 1000 + (eventTime?.nanos ?? 0) / 1e6).toISOString();
}
