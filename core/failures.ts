import { FinalError, InfeasibleError, InputError } from "./errors.ts";

/** An error as plain JSON. */
export interface Failure {
  name: string;
  message: string;
}

/** The name of the store's error for an artifact that is missing or fails its hash. */
export const DAMAGED = "DamagedArtifactError";
/** The name of Temporal's error for an activity that was not taken, or not finished, in time. */
export const TIMED_OUT = "TimeoutFailure";
/** The name of the error for a store that does not answer. It may come back. */
export const OUTAGE = "OutageError";
/** The name of the error for a disk or a bucket with no room. Someone may make room. */
export const FULL = "FullError";
/** The name of the error for an open run that today's code cannot carry on. A new run can do its work. */
export const CHANGED_CODE = "ChangedCodeError";
/** The name of the error for a replan whose day has had a new plan since it began. Its firm trades are the old ones. */
export const REVISED = "RevisedError";

const FINAL_CLASSES: Record<string, new (message: string) => Error> = { InputError, InfeasibleError, FinalError };

/** Whether the same activity would only fail in the same way again. */
export function isFinal(name: string): boolean {
  return Object.hasOwn(FINAL_CLASSES, name) || [DAMAGED, CHANGED_CODE, REVISED].includes(name);
}

/** Whether the fault lies with the place where results are kept, so that waiting may mend it. */
export function isStorageFault(name: string): boolean {
  return name === OUTAGE || name === FULL;
}

/** Temporal's code TMPRL1100 means that a workflow took another step than its history holds. */
export function isChangedCode({ name, message }: Failure): boolean {
  return name === CHANGED_CODE || message.includes("TMPRL1100");
}

export function changedCodeFailure(cause: Failure): Failure {
  if (cause.name === CHANGED_CODE) return cause;
  const message = `Another version of Leeway began this run, and this one cannot carry it on. (${cause.message})`;
  return { name: CHANGED_CODE, message };
}

/** What went wrong, from under Temporal's wrappers, which keep an error's name in `type`. */
export function failureOf(thrown: unknown): Failure {
  if (!(thrown instanceof Error)) return { name: "Error", message: String(thrown) };
  const { name, message, cause, type } = thrown as Error & { type?: string };
  if (cause && (name.endsWith("Failure") || name === "WorkflowFailedError") && !type) return failureOf(cause);
  return { name: type ?? name, message };
}

/** Gives an error its class back after it has crossed a thread or a workflow. */
export function errorNamed({ name, message, stack }: Failure & { stack?: string }): Error {
  const error = Object.hasOwn(FINAL_CLASSES, name) ? new FINAL_CLASSES[name](message) : new Error(message);
  return Object.assign(error, { name }, stack && { stack });
}
