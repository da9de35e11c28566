import type { Feed } from "./spec.ts";

/** A feed of a case, with what the case wants of it on any day. */
export interface WantedFeed {
  /** The name of the file that it stands for. */
  file: string;
  feed: Feed;
  timezone: string;
  /** How many days past the planned one a plan looks. */
  daysAhead: number;
  /** Whether it gives the prices of the case's auction, whose past is learnt from. */
  isAuction?: boolean;
  /** Whether the case plans before these prices are out, and so goes by earlier ones. */
  comesLate?: boolean;
  /** Of weather: the service's names for the columns. */
  variables: string[];
  /** Of weather: whether a history has none of its own, and so learns from the feed's past forecasts. */
  teaches: boolean;
  /** Of a table behind an address: how the case reads it. */
  uses?: TableUse[];
}

export interface TableUse {
  /** With its other options, as for a file. */
  source: { file: string | string[]; column?: string | string[] };
  /** Whether it tells of the past, and so need not hold the days to plan. */
  isPast: boolean;
}

/** What a run needs of every feed. */
export interface FeedNeed {
  /** The first and last day, in the case's zone. */
  from: string;
  to: string;
  /** A plan takes the newest forecast. Any other run takes, for a past day, what was forecast at the time. */
  isPlan?: boolean;
  /** A replan also takes tomorrow's prices, once they are out. */
  isReplan?: boolean;
  /** Bids are made before any price of their day is out. */
  isBid?: boolean;
  /** Whether to ask for these days even if the store has them, as a user who gives a command expects. */
  refresh?: boolean;
  /** Whether what has not come may be estimated from earlier days. */
  estimate?: boolean;
}
