/** A schedule's replans and its bids are fired by Temporal schedules of their own, which are added, paused and removed with it. */
import { type Client, ScheduleNotFoundError } from "@temporalio/client";
import { DateTime } from "luxon";
import { MINUTE_MS } from "../core/series/zone.ts";
import { dailySpec } from "../infra/temporal/calendar.ts";
import { TASK_QUEUE } from "../workflows/names.ts";
import { REPLAN_LEAD_MS } from "../workflows/replan-request.ts";
import type { ScheduleSettings } from "../workflows/requests.ts";

export async function addReplans(client: Client, schedule: ScheduleSettings, everyMinutes: number): Promise<void> {
  const scheduleId = replansIdOf(schedule.scheduleId);
  // Temporal counts intervals in UTC. Firing at least hourly keeps to local midnight all year; the plan says which are due.
  const minutes = Math.min(everyMinutes, 60);
  const early = DateTime.now().setZone(schedule.timezone).offset + REPLAN_LEAD_MS / MINUTE_MS;
  const offset = (minutes - (early % minutes)) % minutes;
  await client.schedule.create({
    scheduleId,
    spec: { intervals: [{ every: minutes * MINUTE_MS, offset: offset * MINUTE_MS }] },
    action: {
      type: "startWorkflow",
      workflowType: "replanning",
      workflowId: scheduleId,
      taskQueue: TASK_QUEUE,
      args: [schedule],
      workflowExecutionTimeout: minutes * MINUTE_MS,
    },
    // A replan that is late is no use once the next is due.
    policies: { overlap: "ALLOW_ALL", catchupWindow: "5 minutes" },
  });
}

export async function addBidding(client: Client, schedule: ScheduleSettings, at: string): Promise<void> {
  const scheduleId = bidsIdOf(schedule.scheduleId);
  await client.schedule.create({
    scheduleId,
    spec: dailySpec(at, schedule.timezone),
    action: {
      type: "startWorkflow",
      workflowType: "bidding",
      workflowId: scheduleId,
      taskQueue: TASK_QUEUE,
      args: [schedule],
    },
    // A firing that comes after its gate fails, and so tells the operator.
    policies: { overlap: "ALLOW_ALL", catchupWindow: "1 day" },
  });
}

/** Does nothing for a schedule without replans or bids. */
export async function changeSides(
  client: Client,
  scheduleId: string,
  change: "pause" | "unpause" | "delete",
): Promise<void> {
  for (const id of [replansIdOf(scheduleId), bidsIdOf(scheduleId)]) {
    try {
      await client.schedule.getHandle(id)[change]();
    } catch (error) {
      if (!(error instanceof ScheduleNotFoundError)) throw error;
    }
  }
}

/** No schedule's own id has a full stop. */
export function replansIdOf(scheduleId: string): string {
  return `${scheduleId}.replans`;
}

function bidsIdOf(scheduleId: string): string {
  return `${scheduleId}.bids`;
}
