import { AsyncLocalStorage } from "node:async_hooks";
import { parentPort } from "node:worker_threads";
import type { FromThread, TaskOptions, ToThread } from "./messages.ts";

/** The host of a task that runs on its caller's own thread. */
export const hostAtHand = new AsyncLocalStorage<TaskOptions["host"]>();

let questions = 0;

/** From a task, calls the `host` that it was started with. If the host fails, so does the task. */
export async function askHost<Answer>(question: unknown): Promise<Answer> {
  const host = hostAtHand.getStore();
  if (host) return (await host(question as never)) as Answer;
  const questionId = questions++;
  return new Promise((resolve) => {
    const listen = (message: ToThread) => {
      if (!("answerTo" in message) || message.answerTo !== questionId) return;
      parentPort?.off("message", listen);
      resolve(message.answer as Answer);
    };
    parentPort?.setMaxListeners(0);
    parentPort?.on("message", listen).postMessage({ questionId, question } satisfies FromThread);
  });
}
