import { allowedSchedule } from "../../activities/runtime/allowed.ts";
import { Live } from "../../app/live/index.ts";
import { folderStore } from "../../infra/store/index.ts";
import { tempFolder } from "../support/folders.ts";

/** A server's means with a store that records one schedule, and no Temporal. */
export async function alone(id, { store = folderStore(tempFolder()), now = Date.now } = {}) {
  await allowedSchedule(store, id).write({ scheduleId: id, casePath: "absent.yaml", timezone: "UTC" });
  const logged = [];
  const client = () => {
    throw new Error("Temporal cannot be reached.");
  };
  const connections = { client, store, log: (_level, message) => logged.push(message) };
  const live = new Live(connections, { now, staleAfterMs: 60_000 });
  return { connections, store, logged, live, schedule: await live.schedule(id) };
}
