import type { Client } from "@temporalio/client";
import { allowedSchedule } from "../activities/runtime/allowed.ts";
import type { Log } from "../infra/log.ts";
import { decodeJson, encodeJson, type Store } from "../infra/store/index.ts";
import type { ScheduleSettings } from "../workflows/requests.ts";
import { listSchedules } from "./schedules.ts";

const SINCE = "allowed/since.json";

/**
 * Version 0.1 left no record of a schedule in the store. So those are taken on trust that have stood unchanged since
 * before a worker first checked paths for this store: until then, whoever made them could use any path anyway.
 */
export async function adopterOfEarlierSchedules(client: Client, store: Store, log: Log): Promise<() => Promise<void>> {
  const stored = await store.get(SINCE);
  const sinceMs = stored ? decodeJson<number>(stored, SINCE) : Date.now();
  if (!stored) await store.create(SINCE, encodeJson(sinceMs));
  return async () => {
    for (const { scheduleId } of await listSchedules(client)) {
      const record = allowedSchedule(store, scheduleId);
      if (await record.read()) continue;
      const { info, action } = await client.schedule.getHandle(scheduleId).describe();
      if ((info.lastUpdatedAt ?? info.createdAt).getTime() >= sinceMs) continue;
      const schedule = { ...(action.args?.[0] as ScheduleSettings), scheduleId };
      await record.write(schedule);
      const paths = `read ${schedule.casePath} and write to ${schedule.outDir}`;
      log("warn", `The schedule "${scheduleId}" is older than this store's first worker, so it may ${paths}.`);
    }
  };
}
