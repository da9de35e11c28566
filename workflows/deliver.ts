import { ActivityFailure, isCancellation, proxyActivities, TimeoutFailure } from "@temporalio/workflow";
import { failureOf } from "../core/failures.ts";
import { type Batch, type Delivery, TOO_LARGE } from "../core/owners/messages.ts";
import type { OwnerActivities } from "./stages/owner.ts";

/**
 * Carries letters to owners' workers and their answers back. It can read none of them and nothing trusts it. As a
 * workflow of its own it keeps them out of the run's history, which so does not grow with owners times rounds.
 */
export function deliverLetters({ letters, pickUpSeconds, answerSeconds }: Batch): Promise<Delivery[]> {
  const deliver = async ({ envelope, mostAnswerBytes }: Batch["letters"][number]): Promise<Delivery> => {
    const { answerLetter } = proxyActivities<OwnerActivities>({
      taskQueue: envelope.taskQueue,
      scheduleToStartTimeout: Math.ceil(pickUpSeconds * 1000),
      scheduleToCloseTimeout: answerSeconds === undefined ? "1 day" : Math.ceil(answerSeconds * 1000),
      heartbeatTimeout: "6 seconds",
      retry: {
        initialInterval: "500 ms",
        maximumInterval: "15 seconds",
        maximumAttempts: 12,
      },
    });
    try {
      const answer = await answerLetter(envelope);
      return JSON.stringify(answer ?? null).length > mostAnswerBytes ? { failure: TOO_LARGE } : { answer };
    } catch (error) {
      if (isCancellation(error)) throw error;
      const isLate = error instanceof ActivityFailure && error.cause instanceof TimeoutFailure;
      return { failure: isLate ? null : failureOf(error).name.slice(0, 40) };
    }
  };
  return Promise.all(letters.map(deliver));
}
