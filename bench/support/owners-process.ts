/** The owners' workers in a process of their own. It is sent a group, sends the shared case, and at "stop" its longest stall. */
import { once } from "node:events";
import { connectTemporal } from "../../infra/temporal/index.ts";
import { type Group, withOwnersApart } from "./owners.ts";
import { watchStalls } from "./stalls.ts";

const [group]: Group[] = await once(process, "message");
const temporal = await connectTemporal();
await withOwnersApart(temporal, group, async (sharedCase) => {
  const stalls = watchStalls();
  process.send?.(sharedCase);
  await Promise.race([once(process, "message"), once(process, "disconnect")]);
  if (process.connected) process.send?.(stalls());
}).finally(temporal.close);
