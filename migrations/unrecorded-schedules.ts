import type { Client } from "@temporalio/client";
import type { Log } from "../infra/log.ts";
import { decodeJson, encodeJson, type Store } from "../infra/store/index.ts";

const SINCE = "allowed/since.json";

/**
 * 0.1.0 left no record of a schedule in the store. So those are taken on trust that have stood unchanged since
 * before a worker first checked paths for this store: until then, whoever made them could use any path anyway.
 */
export async function adopterOfSchedules<Schedule extends { casePath: string; outDir: string }>(
  client: Client,
  store: Store,
  log: Log,
  recordOf: (scheduleId: string) => { read(): Promise<unknown>; write(schedule: Schedule): Promise<void> },
): Promise<() => Promise<void>> {
  const stored = await store.get(SINCE);
  const sinceMs = stored ? decodeJson<number>(stored, SINCE) : Date.now();
  if (!stored) await store.create(SINCE, encodeJson(sinceMs));
  return async () => {
    for await (const { scheduleId, action: listed } of client.schedule.list()) {
      const record = recordOf(scheduleId);
      if (listed?.workflowType !== "daily" || (await record.read())) continue;
      const { info, action } = await client.schedule.getHandle(scheduleId).describe();
      if ((info.lastUpdatedAt ?? info.createdAt).getTime() >= sinceMs) continue;
      const schedule = { ...(action.args?.[0] as Schedule), scheduleId };
      await record.write(schedule);
      const paths = `read ${schedule.casePath} and write to ${schedule.outDir}`;
      log("warn", `The schedule "${scheduleId}" is older than this store's first worker, so it may ${paths}.`);
    }
  };
}
