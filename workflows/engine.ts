import type { Activities } from "./stages/index.ts";

/** All that a flow may use of the outside world. Temporal and the inline engine each provide it. */
export interface Engine<Resume = never> {
  /** The activities of the run's own workers. With `untilMs`, each fails if it has not ended by then. */
  activities(untilMs?: number): Activities;
  now(): number;
  sleep(ms: number): Promise<void>;
  /** A point from which the engine may call the flow anew with `resume`, to keep its history short. */
  checkpoint(resume: Resume): Promise<void>;
  /** To be called first in every `catch`: throws again if the error means that the run is being stopped. */
  throwIfStopping(error: unknown): void;
}

/** The order of a run's stages, written once for both engines. It must be deterministic. */
export type Flow<Request, Result, Resume = never> = (
  engine: Engine<Resume>,
  request: Request,
  resume?: Resume,
) => Promise<Result>;
