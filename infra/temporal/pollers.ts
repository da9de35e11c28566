import { hostname } from "node:os";
import type { Client } from "@temporalio/client";
import { codeOf } from "../system-error.ts";

/** An idle worker asks for work once a minute, and the server lists it for minutes after it has gone. */
const SILENCE_MS = 75_000;
const ACTIVITY_QUEUE = 2;

export interface ActiveWorker {
  /** `PID@HOST`. */
  name: string;
  /** Absent for a worker that does not say. */
  storeId?: string;
}

/** How this process's worker is listed by the server. */
export function workerIdentity(storeId: string): string {
  return `${process.pid}@${hostname()} store=${storeId}`;
}

/** The workers that are taking work from a task queue, as far as can be told. */
export async function activeWorkers(client: Client, taskQueue: string): Promise<ActiveWorker[]> {
  const asked = { namespace: client.options.namespace, taskQueue: { name: taskQueue }, taskQueueType: ACTIVITY_QUEUE };
  const { pollers } = await client.workflowService.describeTaskQueue(asked);
  return pollers
    .filter(({ lastAccessTime }) => Date.now() - Number(lastAccessTime?.seconds) * 1000 < SILENCE_MS)
    .map(({ identity }) => (identity ?? "").split(" store="))
    .map(([name, storeId]) => ({ name, storeId }))
    .filter(({ name }) => !hasEnded(name));
}

/** This can be known only of a process on this machine. Signal 0 asks whether one exists, and sends nothing. */
function hasEnded(name: string): boolean {
  const [pid, host] = name.split("@");
  if (host !== hostname() || !/^[1-9]\d*$/.test(pid)) return false;
  try {
    return !process.kill(Number(pid), 0);
  } catch (error) {
    return codeOf(error) === "ESRCH";
  }
}
