import { constants } from "node:fs";
import { access, stat } from "node:fs/promises";
import { constants as system } from "node:os";
import { dirname, resolve } from "node:path";
import { InputError } from "../core/errors.ts";
import type { SessionOptions } from "../workers/session.ts";
import { progressDisplay } from "./progress.ts";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** Runs a command's work with progress on stderr. Ctrl-C cancels it in good order; a second one ends it at once. */
export async function attended<T>(work: (options: SessionOptions) => Promise<T>): Promise<T> {
  const display = progressDisplay();
  const stopper = new AbortController();
  const cancel = (signal: (typeof SIGNALS)[number]) => {
    if (stopper.signal.aborted) process.exit(128 + system.signals[signal]);
    display.note("Cancelling.");
    stopper.abort(new Error("Cancelled. The same command will reuse the stages that finished."));
  };
  for (const signal of SIGNALS) process.on(signal, cancel);
  try {
    return await work({ signal: stopper.signal, onProgress: display.show, onNote: display.note });
  } finally {
    for (const signal of SIGNALS) process.off(signal, cancel);
    display.clear();
  }
}

/** Refuses an `--out` that cannot be written before the work is done, not after. It makes nothing. */
export async function checkOut(out: string, kind: "file" | "folder"): Promise<void> {
  const refuse = (cause: string) => new InputError(`--out ${out}  ${cause}`);
  const target = resolve(out);
  let nearest = target;
  let found = await stat(nearest).catch(() => undefined);
  while (!found && nearest !== dirname(nearest)) {
    nearest = dirname(nearest);
    found = await stat(nearest).catch(() => undefined);
  }
  const wantsFolder = kind === "folder" || nearest !== target;
  if (wantsFolder && !found?.isDirectory()) throw refuse(`${nearest} is a file, not a folder.`);
  if (!wantsFolder && !found?.isFile()) throw refuse("This is not a file. Give a file's name.");
  await access(nearest, constants.W_OK).catch(() => Promise.reject(refuse(`${nearest} cannot be written.`)));
}
