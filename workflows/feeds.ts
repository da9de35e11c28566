import { range } from "../core/numbers.ts";
import type { FeedNeed } from "../core/series/feeds/wanted.ts";
import type { FeedActivities, Inputs } from "./stages/feeds.ts";

/** Fetches a snapshot's feeds side by side. From here on a run reads only the store, so it audits offline. */
export async function withFeeds(
  activities: FeedActivities,
  inputs: Inputs,
  need: FeedNeed,
  isPolled?: boolean,
): Promise<Inputs> {
  if (!inputs.feeds && !need.estimate) return inputs;
  const fetched = await Promise.all(
    range(inputs.feeds ?? 0).map((index) => activities.fetchFeed({ inputs, index, need, isPolled })),
  );
  return activities.joinFeeds({ inputs, fetched, need });
}
