import { threadId } from "node:worker_threads";
import { InputError } from "../../../dist/core/errors.js";
import { askHost } from "../../../dist/infra/threads/ask-host.js";

export const whichThread = () => threadId;
export const relay = (question) => askHost(question);
export const refuse = (message) => Promise.reject(new InputError(message));
export const stumble = () => null.field;
export const vanish = () => process.exit(1);

/** Counts in shared memory for ever, never yielding. */
export function spin(counter) {
  for (;;) Atomics.add(counter, 0, 1);
}
