import { parentPort } from "node:worker_threads";
import type { FromThread, ToThread } from "./pool.ts";

const unanswered = new Map<number, (answer: unknown) => void>();
let questions = 0;

parentPort?.on("message", (message: ToThread) => {
  if (!("answerTo" in message)) return;
  unanswered.get(message.answerTo)?.(message.answer);
  unanswered.delete(message.answerTo);
});

/** From a task, calls the `host` that it was started with. If the host fails, the task's thread is ended. */
export function askHost<Answer>(question: unknown): Promise<Answer> {
  const questionId = questions++;
  return new Promise((resolve) => {
    unanswered.set(questionId, resolve as (answer: unknown) => void);
    parentPort?.postMessage({ questionId, question } satisfies FromThread);
  });
}
