/** A table behind an address. The reply is the file, once it has been read. */

import { PRICE_DAYS } from "../../core/forecast/prices/forecast.ts";
import { type AddressFeed, feedLabel } from "../../core/series/feeds/spec.ts";
import type { FeedNeed, WantedFeed } from "../../core/series/feeds/wanted.ts";
import { addDays, daysFromTo } from "../../core/series/horizon.ts";
import { formatInstant } from "../../core/series/zone.ts";
import { hashOf, recordAt } from "../store/index.ts";
import { addressRequest } from "./address.ts";
import { call } from "./call.ts";
import { periodOf } from "./days.ts";
import { judgeTable } from "./judge.ts";
import { type Caller, FeedError, type Fetched, failure, refusal, sentenceOf } from "./service.ts";

/**
 * The first source that has the days whole, or else the first that can be read, whose gaps are the reader's to name. The
 * last good table is kept, for a plan that cannot wait any longer.
 */
export async function fetchTable(
  caller: Caller,
  feed: AddressFeed,
  wanted: WantedFeed,
  need: FeedNeed,
): Promise<Fetched> {
  const { artifacts, env, judge = judgeTable } = caller;
  const { uses = [], timezone } = wanted;
  const period = periodOf(addDays(need.from, wanted.isAuction ? -PRICE_DAYS : 0), need.to, timezone);
  const verdictOn = (bytes: Uint8Array) => judge({ bytes, uses, timezone, days: daysFromTo(need.from, need.to) });
  const last = recordAt<{ table: string; fetchedAt: string }>(artifacts.store, `feeds/tables/${hashOf(feed)}`);
  const serve = async (bytes: Buffer, fetchedAt: string, notes: string[] = []) => {
    return { content: await artifacts.putBytes("input", "bin", bytes), replies: [], credits: [], fetchedAt, notes };
  };
  const faults: FeedError[] = [];
  const serveFresh = async (bytes: Buffer, source: AddressFeed) => {
    const fetchedAt = formatInstant(Date.now());
    await last.write({ table: bytes.toString("base64"), fetchedAt });
    return serve(bytes, fetchedAt, source === feed ? [] : [`${sentenceOf(faults)} ${feedLabel(source)} stood in.`]);
  };

  let short: { bytes: Buffer; source: AddressFeed } | undefined;
  for (const source of [feed, ...(feed.backup ? [feed.backup] : [])]) {
    try {
      const reply = await call(caller, addressRequest(source, period, env));
      if (reply.status !== 200) throw refusal(reply);
      const { unreadable, lacks } = await verdictOn(reply.bytes);
      if (unreadable) throw new FeedError(`sent what cannot be read: ${unreadable}`, true);
      if (!lacks) return await serveFresh(reply.bytes, source);
      short ??= { bytes: reply.bytes, source };
      throw new FeedError(`has not all of ${lacks}`, true);
    } catch (error) {
      if (!(error instanceof FeedError)) throw error;
      faults.push(new FeedError(`${feedLabel(source)} ${error.message}`, error.isOurs));
    }
  }
  const kept = await last.read();
  const keptBytes = Buffer.from(kept?.table ?? "", "base64");
  if (short) {
    const { unreadable, lacks } = await verdictOn(keptBytes);
    if (unreadable || lacks) return serveFresh(short.bytes, short.source);
    if (!need.estimate) return serve(short.bytes, formatInstant(Date.now()));
  }
  if (!kept || !need.estimate) throw failure(faults);
  return { ...(await serve(keptBytes, kept.fetchedAt)), fault: sentenceOf(faults) };
}
