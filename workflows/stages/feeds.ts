import type { ArtifactRef } from "../../core/artifact.ts";
import type { FeedNeed } from "../../core/series/feeds/wanted.ts";

/** A snapshot, with what a flow must know of it. */
export interface Inputs extends ArtifactRef {
  /** How many feeds it still lacks. */
  feeds?: number;
  /** Set where its gaps are filled with estimates. */
  estimated?: boolean;
}

export interface FeedActivities {
  /** Asks one feed's services and stores their replies. With `isPolled` it tries once and never waits. */
  fetchFeed(input: { inputs: ArtifactRef; index: number; need: FeedNeed; isPolled?: boolean }): Promise<ArtifactRef>;
  /** A snapshot that holds the feeds as files. */
  joinFeeds(input: { inputs: ArtifactRef; fetched: ArtifactRef[]; need: FeedNeed }): Promise<Inputs>;
}
