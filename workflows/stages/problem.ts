import type { ArtifactRef } from "../../core/artifact.ts";
import type { MeasuredState } from "../../core/site/state.ts";
import type { TrainedSeries } from "./forecast.ts";

/** What makes a run a replan. */
export interface Replan {
  /** The UTC instant at which its first step starts. */
  at: string;
  /** The earlier plan. Absent in a schedule, which takes the one in force. */
  plan?: ArtifactRef;
  /** That plan's run, by which an owner apart finds its own copy. */
  from?: string;
  state?: MeasuredState;
}

export interface Ingredients {
  /** A `CaseDay`. */
  day: ArtifactRef;
  trained: TrainedSeries[];
  /** The schedule whose plan for the day before gives the starting states. */
  scheduleId?: string;
  /** The snapshot that later days are read from, and whether it is an owner's own, which has no prices. */
  inputs: ArtifactRef;
  isOwner: boolean;
  /** Whether the microgrids plan without trading. */
  isAlone: boolean;
  seed: number;
  replan?: Replan;
  bids?: ArtifactRef;
}

export interface ProblemActivities {
  buildProblem(ingredients: Ingredients): Promise<ArtifactRef>;
}
