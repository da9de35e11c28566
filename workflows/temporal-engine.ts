import {
  type ActivityOptions,
  ApplicationFailure,
  ContinueAsNew,
  isCancellation,
  makeContinueAsNewFunc,
  proxyActivities,
  sleep,
  workflowInfo,
} from "@temporalio/workflow";
import { changedCodeFailure, FULL } from "../core/failures.ts";
import type { Engine, Flow } from "./engine.ts";
import { VERSION_MEMO, WORKFLOWS_VERSION } from "./names.ts";
import type { Activities } from "./stages/index.ts";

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
  return (request: Request, resume?: Resume): Promise<Result> => {
    if (workflowInfo().memo?.workflowsVersion === WORKFLOWS_VERSION)
      return flow(temporalEngine(request), request, resume);
    const { name, message } = changedCodeFailure({ name: "Error", message: "Its workflows are of another version." });
    throw ApplicationFailure.nonRetryable(message, name);
  };
}

function temporalEngine<Resume>(request: unknown): Engine<Resume> {
  return {
    activities: (untilMs) => proxy(workflowInfo().executionTimeoutMs ? PATIENT_OPTIONS : ACTIVITY_OPTIONS, untilMs),
    now: () => Date.now(),
    sleep,
    async checkpoint(resume) {
      const { historyLength, continueAsNewSuggested } = workflowInfo();
      if (historyLength > MOST_EVENTS || continueAsNewSuggested) {
        await makeContinueAsNewFunc({ memo: VERSION_MEMO })(request, resume);
      }
    },
    throwIfStopping(error) {
      if (error instanceof ContinueAsNew || isCancellation(error)) throw error;
    },
  };
}

/** Works out the time left at each call, not once for the whole set. */
function proxy(options: ActivityOptions, untilMs?: number): Activities {
  return new Proxy({} as Activities, {
    get(_, name: string) {
      const limit =
        untilMs === undefined ? {} : { scheduleToCloseTimeout: Math.max(1, Math.ceil(untilMs - Date.now())) };
      return proxyActivities({ ...options, ...limit })[name];
    },
  });
}
