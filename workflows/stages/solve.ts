import type { ArtifactRef } from "../../core/artifact.ts";
import type { SolveSettings } from "../../core/site/problem.ts";

/** With owners apart, the plan comes with the `agreement` that they are to be sent. */
export type SolveStep = { state: ArtifactRef } | { plan: ArtifactRef; agreement?: ArtifactRef };

export interface SolveStart {
  runId: string;
  /** A `CaseDay` and its `DayProblem`. */
  day: ArtifactRef;
  problem: ArtifactRef;
  settings: SolveSettings;
  /** What `inviteOwners` gave. */
  negotiation?: ArtifactRef;
  /** Whether a plan that the time limit cuts short counts as degraded. */
  hasDeadline: boolean;
}

export interface SolveActivities {
  startSolve(start: SolveStart): Promise<SolveStep>;
  runRounds(from: { state: ArtifactRef }): Promise<SolveStep>;
}
