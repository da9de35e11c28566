/** The entry point of every pool thread: loads a module of tasks and runs them one at a time. */
import { parentPort, workerData } from "node:worker_threads";
import { isFinal } from "../core/failures.ts";
import type { FromThread, ToThread } from "../infra/threads/pool.ts";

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

/** A task is a pure function and would fail again, unless it was the WebAssembly instance that gave way. */
function describe(thrown: unknown) {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  const name = isFinal(error.name) || error.name === "RuntimeError" ? error.name : "FinalError";
  return { name, message: error.message, stack: error.stack };
}
