/** The entry point of every pool thread: loads a module of tasks and runs them one at a time. */
import { parentPort, workerData } from "node:worker_threads";
import { describe, type FromThread, type ToThread } from "../infra/threads/messages.ts";

// Not awaited here: a task that arrived while the module was loading would find no listener.
const tasks: Promise<Record<string, (input: unknown) => unknown>> = import(workerData);

parentPort?.on("message", async (message: ToThread) => {
  if (!("task" in message)) return;
  try {
    parentPort?.postMessage({ result: await (await tasks)[message.task](message.input) } satisfies FromThread);
  } catch (error) {
    parentPort?.postMessage({ error: describe(error) } satisfies FromThread);
  }
});
