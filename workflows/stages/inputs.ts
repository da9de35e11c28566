import type { ArtifactRef } from "../../core/artifact.ts";
import type { CaseDay } from "../../core/case/index.ts";
import type { SeriesName } from "../../core/case/learnt.ts";
import type { Market } from "../../core/site/problem.ts";
import type { Inputs } from "./feeds.ts";

export interface DayInputs {
  inputs: ArtifactRef;
  /** A `CaseDay`. */
  day: ArtifactRef;
  /** The microgrids whose wind is to be learnt. */
  learners: string[];
  /** Null where no owner is apart. */
  apart: { market: Market; owners: Omit<OwnerBrief, "market">[] } | null;
}

/** All that the coordinator tells an owner about the day: the common prices and the owner's own lines. */
export interface OwnerBrief extends Pick<CaseDay, "name" | "market" | "tieLines"> {
  taskQueue: string;
  ids: string[];
}

export interface CaseSummary {
  name: string;
  timezone: string;
  /** Tomorrow in the case's zone, or null if every series is inline. */
  defaultDay: string | null;
  learners: string[];
  /** Every series that has a history. Absent in runs of the first release. */
  learnt?: SeriesName[];
  /** The microgrids whose owners keep their data. */
  apart: string[];
}

export interface InputActivities {
  /** Copies a case and its files into the store. */
  snapshotCase(input: { casePath: string }): Promise<Inputs>;
  describeCase(input: { inputs: ArtifactRef }): Promise<CaseSummary>;
  readDay(input: { inputs: ArtifactRef; day: string | null }): Promise<DayInputs>;
}

export interface OwnerInputActivities {
  readOwnerDay(brief: OwnerBrief): Promise<DayInputs>;
}
