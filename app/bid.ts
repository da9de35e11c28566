import type { DayBids } from "../core/auction/day-bids.ts";
import { InputError } from "../core/errors.ts";
import { ingestDay } from "../workflows/prepare.ts";
import { checkDays, type PlanOptions, solveSettings, tellNotes } from "./plan.ts";
import { type SessionOptions, withSession } from "./session.ts";

export interface BidOptions extends SessionOptions, Pick<PlanOptions, "day" | "seed" | "coordination"> {}

/** Chooses a day's bids for a case's auction, as `leeway bid` does. It reads no price of that day. */
export function bidDay(caseFile: string, options: BidOptions = {}): Promise<DayBids> {
  if (options.day !== undefined) checkDays(options.day);
  return withSession(options, async (session) => {
    const { casePath, inputs, defaultDay, hasAuction } = await session.snapshot(caseFile);
    const { day = defaultDay, seed = 1 } = options;
    if (!hasAuction || !day) throw new InputError(`${caseFile}  It has no \`auction\`, so there is nothing to bid in.`);
    await session.withFeeds(inputs, { from: day, to: day, isPlan: true, isBid: true, refresh: true });
    const request = { casePath, inputs, day, seed, settings: solveSettings(options), isBid: true as const };
    const { bids } = await session.run("bid", request, async (activities) => {
      const ingested = await ingestDay(activities, request);
      await tellNotes(session, [ingested.day, ...ingested.sites], options);
    });
    return session.artifacts.getJson<DayBids>(bids);
  });
}
