import type { ArtifactRef } from "../../core/artifact.ts";
import type { Plan } from "../../core/plan/plan.ts";
import type { Answer, Ask } from "./solve.ts";

/** References to the owner's own store. */
export interface OwnerState {
  problem: ArtifactRef;
  memory?: ArtifactRef;
}

export interface OwnerRoundActivities {
  answerRound(round: OwnerState & { ask: Ask }): Promise<{ answer: Answer; memory: ArtifactRef }>;
  publishOwnerPlan(agreed: OwnerState & { shared: Plan; scheduleId?: string }): Promise<void>;
}

export interface SharingActivities {
  sharePlan(share: { plan: ArtifactRef; ids: string[] }): Promise<Plan>;
}
