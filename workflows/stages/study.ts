import type { ArtifactRef } from "../../core/artifact.ts";
import type { SolveSettings } from "../../core/site/problem.ts";
import type { Span } from "../../core/study/days.ts";
import type { Study, WindModelName } from "../../core/study/result.ts";

export interface StudyDaysAsked extends Partial<Span> {
  /** The one day to plan. */
  day?: string;
  /** Otherwise, how many. */
  count: number;
}

export interface StudyPlan extends Pick<Study, "heldOut" | "days"> {
  learners: string[];
}

export interface LearntSite {
  inputs: ArtifactRef;
  plan: StudyPlan;
  /** The stages behind `models.withTypes`. */
  networks: Record<"site" | "selection" | "types" | "trained", ArtifactRef>;
  models: Record<WindModelName, ArtifactRef>;
}

export interface DesignInputs {
  inputs: ArtifactRef;
  plan: StudyPlan;
  sites: ArtifactRef[];
  settings: SolveSettings;
}

export interface TrialToRun {
  design: ArtifactRef;
  index: number;
  /** How many trials had finished when this one began. */
  done?: number;
}

export interface StudyAsked {
  inputs: ArtifactRef;
  days: StudyDaysAsked;
}

export interface StudyActivities {
  planStudy(asked: StudyAsked): Promise<StudyPlan>;
  studyWind(site: LearntSite): Promise<ArtifactRef>;
  designStudy(inputs: DesignInputs): Promise<{ design: ArtifactRef; trials: number }>;
  runTrial(trial: TrialToRun): Promise<ArtifactRef>;
  finishStudy(end: { runId: string; design: ArtifactRef }): Promise<ArtifactRef>;
}
