import type { ArtifactRef } from "../../core/artifact.ts";
import type { SeriesName } from "../../core/case/learnt.ts";
import type { Inputs } from "./feeds.ts";

export interface DayInputs {
  inputs: ArtifactRef;
  /** A `CaseDay`. */
  day: ArtifactRef;
  /** Every series that is to be learnt. */
  learnt: SeriesName[];
  /** Whether any microgrid is held by an owner apart. */
  hasOwners: boolean;
  /** For bids: no later measurement is read. */
  gateMs?: number;
}

export interface CaseSummary {
  name: string;
  timezone: string;
  /** Tomorrow in the case's zone, or null if every series is inline. */
  defaultDay: string | null;
  /** Every series that has a history. */
  learnt: SeriesName[];
  /** The microgrids whose owners keep their data. */
  apart: string[];
  hasAuction: boolean;
}

export interface ScheduledDay {
  scheduleId: string;
  day: string;
}

export interface InputActivities {
  /** Copies a case and its files into the store, with the measurements that a schedule has for that day to learn from. */
  snapshotCase(input: { casePath: string; of?: ScheduledDay }): Promise<Inputs>;
  describeCase(input: { inputs: ArtifactRef }): Promise<CaseSummary>;
  /** For bids, the day's prices are forecast. */
  readDay(input: { inputs: ArtifactRef; day: string | null; isBid?: boolean }): Promise<DayInputs>;
}
