import {
  type ActivityOptions,
  ContinueAsNew,
  continueAsNew,
  isCancellation,
  proxyActivities,
  sleep,
  workflowInfo,
} from "@temporalio/workflow";
import { FULL } from "../core/failures.ts";
import type { Engine, Flow } from "./engine.ts";
import type { Activities } from "./stages/index.ts";
import type { ReleasedOwnerActivities } from "./stages/released-owners.ts";

/** A new worker replays the whole history before it can go on, so a short one also makes recovery quick. */
const MOST_EVENTS = 500;

/** Outlasts about a quarter of an hour without the store. The worker gives up sooner on other errors. */
export const ACTIVITY_OPTIONS = activityOptions(40);

/** For work that nobody watches: it waits for a store that is down or full for as long as its run may stay open. */
export const PATIENT_OPTIONS: ActivityOptions = {
  ...ACTIVITY_OPTIONS,
  retry: { ...ACTIVITY_OPTIONS.retry, maximumAttempts: Infinity, nonRetryableErrorTypes: [] },
};

/** Activities heartbeat every second, so a lost worker is noticed by the heartbeat timeout, however long the work. */
export function activityOptions(maximumAttempts: number): ActivityOptions {
  return {
    startToCloseTimeout: "1 day",
    heartbeatTimeout: "6 seconds",
    retry: {
      initialInterval: "500 ms",
      maximumInterval: "15 seconds",
      maximumAttempts,
      nonRetryableErrorTypes: [FULL],
    },
  };
}

/** Makes a Temporal workflow of a flow. */
export function onTemporal<Request, Result, Resume>(flow: Flow<Request, Result, Resume>) {
  return (request: Request, resume?: Resume): Promise<Result> => flow(temporalEngine(request), request, resume);
}

function temporalEngine<Resume>(request: unknown): Engine<Resume> {
  return {
    activities: (untilMs) => proxy<Activities>(workflowInfo().executionTimeoutMs ? PATIENT_OPTIONS : {}, untilMs),
    owner: (taskQueue, timeoutSeconds) =>
      proxy<ReleasedOwnerActivities>({ taskQueue, scheduleToStartTimeout: Math.ceil(timeoutSeconds * 1000) }),
    now: () => Date.now(),
    sleep,
    async checkpoint(resume) {
      const { historyLength, continueAsNewSuggested } = workflowInfo();
      if (historyLength > MOST_EVENTS || continueAsNewSuggested) await continueAsNew(request, resume);
    },
    throwIfStopping(error) {
      if (error instanceof ContinueAsNew || isCancellation(error)) throw error;
    },
  };
}

/** Works out the time left at each call, not once for the whole set. */
function proxy<Set extends object>(options: ActivityOptions, untilMs?: number): Set {
  return new Proxy({} as Set, {
    get(_, name: string) {
      const limit =
        untilMs === undefined ? {} : { scheduleToCloseTimeout: Math.max(1, Math.ceil(untilMs - Date.now())) };
      return proxyActivities({ ...ACTIVITY_OPTIONS, ...options, ...limit })[name];
    },
  });
}
