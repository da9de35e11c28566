import { constants } from "node:os";
import type { SessionOptions } from "../app/session.ts";
import { progressDisplay } from "./progress.ts";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** Runs a command's work with progress on stderr. Ctrl-C cancels it in good order; a second one ends it at once. */
export async function attended<T>(work: (options: SessionOptions) => Promise<T>): Promise<T> {
  const display = progressDisplay();
  const stopper = new AbortController();
  const cancel = (signal: (typeof SIGNALS)[number]) => {
    if (stopper.signal.aborted) process.exit(128 + constants.signals[signal]);
    display.note("Cancelling.");
    stopper.abort(new Error("Cancelled. The same command will reuse the stages that finished."));
  };
  for (const signal of SIGNALS) process.on(signal, cancel);
  try {
    return await work({ signal: stopper.signal, onProgress: display.show, onNote: display.note, ownsProcess: true });
  } finally {
    for (const signal of SIGNALS) process.off(signal, cancel);
    display.clear();
  }
}
