import type { ArtifactRef } from "../core/artifact.ts";
import type { SolveSettings } from "../core/site/problem.ts";
import type { Inputs } from "./stages/feeds.ts";
import type { Replan } from "./stages/problem.ts";

export const DEFAULT_OWNER_TIMEOUT_SECONDS = 120;

/** A manifest keeps its request, and lists of runs read `day` and `daily.scheduleId` in those of every release. */
export interface RunRequest {
  runId: string;
  casePath: string;
  /** The snapshot of the case and its files. Absent where a worker is to take it. */
  inputs?: Inputs;
  seed: number;
}

export interface PlanRequest extends RunRequest {
  day: string | null;
  settings: SolveSettings;
  /** How long an owner's worker may take to pick up a stage, or to answer a round. */
  ownerTimeoutSeconds: number;
  daily?: Daily;
  replan?: Replan;
  /** A `GivenBids`, for a case with an auction. A schedule has its own. */
  bids?: ArtifactRef;
}

export interface BidRequest extends RunRequest, Pick<PlanRequest, "settings" | "daily"> {
  day: string;
  isBid: true;
}

/** What a scheduled run adds: where its plan goes, and by when each part must end. */
export interface Daily {
  scheduleId: string;
  outDir: string;
  /** The scheduled time, which takes the place of the case's `planAt`. */
  plannedMs?: number;
  /** For a run on request: when, by the plant's clock. */
  askedMs?: number;
  inputsUntilMs: number;
  trainUntilMs: number;
  solveUntilMs: number;
  /** Set where input that has not come by `inputsUntilMs` is estimated. The run that replaces such a plan has this long. */
  fallback?: { windowMs: number };
}

export interface PlanResult {
  inputs: Inputs;
  /** The problem that was solved, for the microgrids whose data the run holds. */
  problem: ArtifactRef;
  plan: ArtifactRef;
  /** With owners apart: what was agreed with them, with the totals that they signed. */
  agreement?: ArtifactRef;
  /** The task queues of owners that agreed to the plan and then did not take their schedule. */
  undelivered: string[];
}

export interface ForecastRequest extends RunRequest {
  inputs: ArtifactRef;
  from: string;
  to: string;
  /** A device's id or `load.CARRIER`. */
  series: string;
}

export interface ForecastResult {
  /** One for each site that learns the series. */
  forecasts: ArtifactRef[];
}

/** The argument of a stored schedule. A change to it needs a step in migrations/schedule.ts. */
export interface ScheduleSettings extends Pick<PlanRequest, "casePath" | "seed" | "settings" | "ownerTimeoutSeconds"> {
  formatVersion?: number;
  scheduleId: string;
  outDir: string;
  timezone: string;
  /** The local time of each run, as HH:MM. */
  at: string;
  /** With an auction: the local times of the bids and of the gate. */
  bids?: { at: string; closesAt: string };
  deadlineMinutes: number;
  /** Whether late input is estimated, rather than failing the run. */
  fallback?: boolean;
}
