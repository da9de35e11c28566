import type { ArtifactRef } from "../../core/artifact.ts";
import type { Ingredients } from "./problem.ts";

export interface BidsToPublish {
  bids: ArtifactRef;
  scheduleId: string;
  outDir: string;
}

export interface BidActivities {
  chooseBids(ingredients: Ingredients & { runId: string }): Promise<ArtifactRef>;
  /** Reads nothing but the case and the schedule's earlier bids. `cause` says why no better ones could be had. */
  fallBackOnLoad(asked: Record<"runId" | "casePath" | "scheduleId" | "day" | "cause", string>): Promise<ArtifactRef>;
  /** Fails once the gate has closed. It gives what is degraded about the bids. */
  publishBids(publication: BidsToPublish): Promise<string[]>;
}
