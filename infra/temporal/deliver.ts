import { setMaxListeners } from "node:events";
import { type Client, WorkflowFailedError } from "@temporalio/client";
import type { Transport } from "../../core/owners/messages.ts";

/** A batch whose worker has gone for good ends this long after its letters' own limit. */
const GRACE_SECONDS = 60;
const DAY_SECONDS = 86_400;

/** Sends by the workflow `deliverLetters`, which the workers of `taskQueue` run. */
export function transportThrough(client: Client, taskQueue: string): Transport {
  return async (workflowId, batch, signal) => {
    signal.throwIfAborted();
    const handle = await client.workflow.start("deliverLetters", {
      workflowId,
      workflowIdConflictPolicy: "TERMINATE_EXISTING",
      workflowExecutionTimeout: Math.ceil((batch.answerSeconds ?? DAY_SECONDS) + GRACE_SECONDS) * 1000,
      taskQueue,
      args: [batch],
    });
    // The SDK leaves a listener on its signal for every request, so it gets one that ends with this call.
    const own = new AbortController();
    const abort = () => own.abort();
    setMaxListeners(0, own.signal);
    signal.addEventListener("abort", abort);
    try {
      signal.throwIfAborted();
      return await client.withAbortSignal(own.signal, () => handle.result());
    } catch (error) {
      if (error instanceof WorkflowFailedError) return batch.letters.map(() => ({ failure: error.name }));
      // An owner may be training for this letter.
      if (signal.aborted) await client.withDeadline(Date.now() + 1000, () => handle.terminate()).catch(() => {});
      throw error;
    } finally {
      signal.removeEventListener("abort", abort);
    }
  };
}
