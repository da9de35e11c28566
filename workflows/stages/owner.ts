import type { ArtifactRef } from "../../core/artifact.ts";
import type { Envelope, Refusal } from "../../core/owners/messages.ts";
import type { Replan } from "./problem.ts";

export interface Invitation {
  runId: string;
  /** A `CaseDay`. */
  day: ArtifactRef;
  seed: number;
  ownerTimeoutSeconds: number;
  daily?: { scheduleId: string; inputsUntilMs: number; trainUntilMs: number; solveUntilMs: number };
  replan?: Replan;
}

/** The coordinator's stages before and after a solve with owners apart. */
export interface InviteActivities {
  /** Has each owner prepare its day. Gives the `negotiation` that `startSolve` takes. */
  inviteOwners(invitation: Invitation): Promise<ArtifactRef>;
  /** Gives the task queues of the owners that did not take their schedules. */
  deliverPlan(agreed: { agreement: ArtifactRef }): Promise<string[]>;
}

/** All that an owner's worker offers. */
export interface OwnerActivities {
  answerLetter(envelope: Envelope): Promise<Envelope | Refusal>;
}
