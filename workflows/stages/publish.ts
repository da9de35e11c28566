import type { ArtifactRef } from "../../core/artifact.ts";

export interface Publication {
  plan: ArtifactRef;
  outDir: string;
  /** The schedule whose next day starts from this plan's last states. */
  scheduleId?: string;
  /** Of two replans, the one that was asked for later has the higher. */
  rank?: number;
  /** A plan of the day that holds this instant is in force from then on. Default: now. */
  askedMs?: number;
}

export interface PublishActivities {
  /** Gives the folder of the new revision. */
  publishPlan(publication: Publication): Promise<string>;
  /** Whether no other run has published a plan for that day since this one. */
  isLatestPlan(run: { scheduleId: string; day: string; runId: string }): Promise<boolean>;
}
