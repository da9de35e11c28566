import { isFinal } from "../../core/failures.ts";

export interface TaskOptions {
  /** Ends the task by ending its thread, since a solver call cannot be interrupted. */
  signal?: AbortSignal;
  /** Tasks of one lane run on one thread, where its caches are warm. Default: the first free thread. */
  lane?: number;
  /** Answers what the task asks of the main thread with `askHost`. */
  host?: (question: never) => unknown;
  /** The task takes less time than a thread takes to start, so it runs on the caller's, if the pool can load it there. */
  isBrief?: boolean;
}

export type ToThread = { task: string; input: unknown } | { answerTo: number; answer: unknown };
export type FromThread =
  | { result: unknown }
  | { error: { name: string; message: string; stack?: string } }
  | { questionId: number; question: unknown };

/** A task is a pure function and would fail again, unless it was the WebAssembly instance that gave way. */
export function describe(thrown: unknown) {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  const name = isFinal(error.name) || error.name === "RuntimeError" ? error.name : "FinalError";
  return { name, message: error.message, stack: error.stack };
}

/** What a thread is started with. */
export interface ThreadStart {
  module: string;
  givesWay: boolean;
}
