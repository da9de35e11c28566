/** A schedule's replans are fired by a second Temporal schedule, which is added, paused and removed with it. */
import { type Client, ScheduleNotFoundError } from "@temporalio/client";
import { DateTime } from "luxon";
import { MINUTE_MS } from "../core/series/zone.ts";
import { TASK_QUEUE } from "../workflows/names.ts";
import { REPLAN_LEAD_MS } from "../workflows/replan-request.ts";
import type { ScheduleSettings } from "../workflows/requests.ts";

export async function addReplans(client: Client, schedule: ScheduleSettings, everyMinutes: number): Promise<void> {
  const scheduleId = replansIdOf(schedule.scheduleId);
  // Temporal counts intervals in UTC. Firing at least hourly keeps to local midnight all year; the plan says which are due.
  const minutes = Math.min(everyMinutes, 60);
  const early = DateTime.now().setZone(schedule.timezone).offset + REPLAN_LEAD_MS / MINUTE_MS;
  const offset = (minutes - (early % minutes)) % minutes;
  await changeReplans(client, schedule.scheduleId, "delete");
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

/** Does nothing for a schedule without replans. */
export async function changeReplans(
  client: Client,
  scheduleId: string,
  change: "pause" | "unpause" | "delete",
): Promise<void> {
  try {
    await client.schedule.getHandle(replansIdOf(scheduleId))[change]();
  } catch (error) {
    if (!(error instanceof ScheduleNotFoundError)) throw error;
  }
}

/** No schedule's own id has a full stop. */
export function replansIdOf(scheduleId: string): string {
  return `${scheduleId}.replans`;
}
