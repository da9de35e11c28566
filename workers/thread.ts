/** The entry point of every pool thread: loads a module of tasks and runs them one at a time. */
import { constants, getPriority, setPriority } from "node:os";
import { parentPort, workerData } from "node:worker_threads";
import { describe, type FromThread, type ThreadStart, type ToThread } from "../infra/threads/messages.ts";

const { module, givesWay }: ThreadStart = workerData;
// Only on Linux is a priority a thread's own.
if (givesWay && process.platform === "linux") {
  setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
}

// Not awaited here: a task that arrived while the module was loading would find no listener.
const tasks: Promise<Record<string, (input: unknown) => unknown>> = import(module);

parentPort?.on("message", async (message: ToThread) => {
  if (!("task" in message)) return;
  try {
    parentPort?.postMessage({ result: await (await tasks)[message.task](message.input) } satisfies FromThread);
  } catch (error) {
    parentPort?.postMessage({ error: describe(error) } satisfies FromThread);
  }
});
