import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { createStages } from "../../activities/index.ts";
import { asActivities, type Job, type Progress, type Resources } from "../../activities/runtime/stage.ts";
import { failureOf } from "../../core/failures.ts";
import type { Engine } from "../../workflows/engine.ts";
import type { RunRecord } from "../../workflows/stages/runs.ts";

/** Called with all the work in hand whenever that changes. */
export type OnProgress = (working: Progress[]) => void;

export interface InlineEngine extends Engine<unknown> {
  /** The stages so far, for the manifest. */
  stages: NonNullable<RunRecord["stages"]>;
  /** Ends the stages that still run after the flow has failed. */
  stop(): void;
}

/** Runs a flow's activities in this process, with no server. */
export function inlineEngine(resources: Resources, outer?: AbortSignal, onProgress?: OnProgress): InlineEngine {
  const stopper = new AbortController();
  const signal = AbortSignal.any([stopper.signal, ...(outer ? [outer] : [])]);
  setMaxListeners(0, signal);
  const stages: InlineEngine["stages"] = [];
  const working = new Map<object, Progress>();

  async function call(name: string, input: unknown, run: (job: Job) => Promise<unknown>): Promise<unknown> {
    signal.throwIfAborted();
    const stage: InlineEngine["stages"][number] = { name, input, status: "unfinished", startedAt: now() };
    stages.push(stage);
    try {
      const report = (progress: Progress) => onProgress?.([...working.set(stage, progress).values()]);
      stage.result = await run({ signal, report });
      stage.status = "completed";
      return stage.result;
    } catch (error) {
      stage.status = signal.aborted ? "cancelled" : "failed";
      if (!signal.aborted) stage.lastFailure = failureOf(error).message;
      throw error;
    } finally {
      stage.endedAt = now();
      if (working.delete(stage)) onProgress?.([...working.values()]);
    }
  }

  const activities = asActivities(createStages(resources), call);
  return {
    stages,
    stop: () => stopper.abort(),
    // Only schedules set deadlines, and they run on Temporal.
    activities: () => activities,
    now: Date.now,
    sleep: (ms) => sleep(ms, undefined, { signal }),
    checkpoint: async () => {},
    throwIfStopping: () => signal.throwIfAborted(),
  };
}

function now(): string {
  return new Date().toISOString();
}
