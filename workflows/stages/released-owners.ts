/** The stages with owners apart as version 0.1 had them. Only its histories still hold them. */
import type { ArtifactRef } from "../../core/artifact.ts";
import type { FeedActivities } from "./feeds.ts";
import type { ForecastActivities } from "./forecast.ts";
import type { DayInputs } from "./inputs.ts";
import type { ProblemActivities } from "./problem.ts";

export interface ReleasedOwnerActivities extends FeedActivities, ForecastActivities, ProblemActivities {
  readOwnerDay(brief: object): Promise<DayInputs>;
  answerRound(round: object): Promise<{ answer: object; memory: ArtifactRef }>;
  publishOwnerPlan(agreed: object): Promise<void>;
}
