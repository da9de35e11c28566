import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "@temporalio/client";
import { addDays, dayAt } from "../../core/series/index.ts";
import type { Store } from "../../infra/store/index.ts";
import { firingOf } from "../../infra/temporal/firings.ts";
import type { DayToPlan } from "../../workflows/stages/runs.ts";
import type { Job } from "../runtime/stage.ts";
import { logbookOf } from "./logbook.ts";

const POLL_MS = 1000;
/** One call waits no longer, so that many waiting days cannot take up all of a worker's places for good. */
const LONGEST_WAIT_MS = 30_000;

/** A day starts from the states in which the day before ends, so it waits while a run is still planning that one. */
export async function awaitDayBefore(
  store: Store,
  client: Client,
  wait: DayToPlan & { untilMs: number },
  job: Job,
): Promise<boolean> {
  const dayBefore = addDays(wait.day, -1);
  const untilMs = Math.min(wait.untilMs, Date.now() + LONGEST_WAIT_MS);
  for (let looks = 0; ; looks++) {
    if (await logbookOf(store, wait.scheduleId).plans.dayAhead(dayBefore)) return true;
    // The server lists a workflow a moment after it has begun, so the first look proves nothing.
    if (looks > 0 && !(await isBeingPlanned(client, { ...wait, day: dayBefore }))) return true;
    if (Date.now() >= untilMs) return false;
    job.report({ task: `waiting for the plan of ${dayBefore}` });
    await sleep(POLL_MS, undefined, { signal: job.signal });
  }
}

async function isBeingPlanned(client: Client, { scheduleId, timezone, day }: DayToPlan): Promise<boolean> {
  for await (const open of client.workflow.list({ query: "WorkflowType='daily' AND ExecutionStatus='Running'" })) {
    const firing = firingOf(open);
    if (firing?.scheduleId === scheduleId && addDays(dayAt(firing.scheduledMs, timezone), 1) === day) return true;
  }
  return false;
}
