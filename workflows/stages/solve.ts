import type { ArtifactRef } from "../../core/artifact.ts";
import type * as coordinator from "../../core/coordination/index.ts";
import type { CostTotals } from "../../core/plan/plan.ts";
import type { SolveSettings } from "../../core/site/problem.ts";

/** An owner that drops out. */
export interface Absence {
  taskQueue: string;
  /** Null where it just did not answer in time. */
  fault: string | null;
}

/** What the coordinator asks of one task queue: a round, or at the end its plans' totals. */
export type Ask = { taskQueue: string } & ({ requests: coordinator.Request[] } | { outcome: coordinator.Outcome });

export interface Answer {
  replies: coordinator.Reply[];
  totals: CostTotals[];
}

/** `asks` must be answered before the next rounds can run. */
export type SolveStep = { state: ArtifactRef; asks: Ask[] } | { plan: ArtifactRef };

export interface SolveStart {
  runId: string;
  /** A `CaseDay` and its `DayProblem`. */
  day: ArtifactRef;
  problem: ArtifactRef;
  settings: SolveSettings;
  absent: Absence[];
  /** Whether a plan that the time limit cuts short counts as degraded. */
  hasDeadline: boolean;
}

export interface Heard {
  state: ArtifactRef;
  answers: Answer[];
  absent: Absence[];
}

export interface SolveActivities {
  startSolve(start: SolveStart): Promise<SolveStep>;
  runRounds(heard: Heard): Promise<SolveStep>;
}
