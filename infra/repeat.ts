import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "./system-error.ts";

/** Does a chore, with a pause after each turn, until it is stopped. A fault is told when it begins, not at every turn. */
export async function repeatUntil(
  signal: AbortSignal,
  pauseMs: number,
  chore: () => unknown,
  tell: (fault: string) => void,
) {
  let lastFault: string | undefined;
  while (!signal.aborted) {
    try {
      await chore();
      lastFault = undefined;
    } catch (error) {
      if (messageOf(error) !== lastFault && !signal.aborted) tell(messageOf(error));
      lastFault = messageOf(error);
    }
    await sleep(pauseMs, undefined, { signal }).catch(() => {});
  }
}
