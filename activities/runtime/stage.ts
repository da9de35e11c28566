import type { Transport } from "../../core/owners/messages.ts";
import type { PrivateKey } from "../../infra/keys/key.ts";
import type { Artifacts } from "../../infra/store/index.ts";
import type { AllowedPaths } from "./allowed.ts";
import type { Pools } from "./pools.ts";

/** What a piece of work is doing. It reaches the workflow's server, so it holds nothing private. */
export interface Progress {
  /** Such as `mg1: training`. */
  task: string;
  detail?: string;
  /** From 0 to 1, where the end is known. */
  share?: number;
}

/** What an engine gives a stage while it runs. */
export interface Job {
  signal: AbortSignal;
  report(progress: Progress): void;
}

/** An activity before an engine has given it a job. */
export type Stage = (input: never, job: Job) => Promise<unknown>;

/** The stages that meet a declaration of workflows/stages/. */
export type Stages<Declared> = {
  [Name in keyof Declared]: Declared[Name] extends (input: infer Input) => infer Result
    ? (input: Input, job: Job) => Result
    : never;
};

/** What the stages are made from. */
export interface Resources {
  artifacts: Artifacts;
  pools: Pools;
  /** Absent inline, where every input comes from this very process. */
  paths?: AllowedPaths;
  /** How letters reach owners apart. Absent inline. */
  transport?: Transport;
  /** This party's own, if it has one. */
  key?: PrivateKey;
}

/** Makes activities of stages: `call` runs one, by whatever means its engine has. */
export function asActivities<Declared>(
  stages: Stages<Declared>,
  call: (name: string, input: unknown, run: (job: Job) => Promise<unknown>) => Promise<unknown>,
): Declared {
  const activities = Object.entries(stages as Record<string, Stage>).map(([name, stage]) => [
    name,
    (input: never) => call(name, input, (job) => stage(input, job)),
  ]);
  return Object.fromEntries(activities);
}
