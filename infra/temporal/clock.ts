import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "@temporalio/client";

const ACTIVITY_QUEUE = 2;
const ASKS = 50;

/**
 * The time on the server, or undefined if it does not tell. No call returns it, but the server stamps each poller, so
 * this polls a queue of its own for a moment. That leaves no run behind.
 */
export async function serverTimeMs(client: Client): Promise<number | undefined> {
  const queue = { namespace: client.options.namespace, taskQueue: { name: `leeway-clock-${randomUUID()}` } };
  const stop = new AbortController();
  const poll = () => client.workflowService.pollActivityTaskQueue({ ...queue, identity: "leeway doctor" });
  const polling = client.connection
    .withDeadline(Date.now() + 60_000, () => client.connection.withAbortSignal(stop.signal, poll))
    .catch(() => {});
  try {
    for (let asks = 0; asks < ASKS; asks++) {
      const { pollers } = await client.workflowService.describeTaskQueue({ ...queue, taskQueueType: ACTIVITY_QUEUE });
      if (pollers[0]?.lastAccessTime) return Number(pollers[0].lastAccessTime.seconds) * 1000;
      await sleep(100);
    }
    return undefined;
  } finally {
    stop.abort();
    await polling;
  }
}
