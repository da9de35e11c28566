import type { ArtifactRef } from "../../core/artifact.ts";
import type { SiteWind } from "./wind.ts";

export interface Ingredients {
  /** A `CaseDay`. */
  day: ArtifactRef;
  winds: SiteWind[];
  /** The schedule whose plan for the day before gives the starting states. */
  scheduleId?: string;
}

export interface ProblemActivities {
  buildProblem(ingredients: Ingredients): Promise<ArtifactRef>;
}
