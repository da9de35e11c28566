/** Day-ahead prices from Fraunhofer ISE's Energy-Charts. */
import { z } from "zod";
import { feedLabel, PRICE_COLUMN, type PriceFeed } from "../../core/series/feeds/spec.ts";
import { zoneName } from "../../core/series/feeds/zones.ts";
import { formatInstant, HOUR_MS, MINUTE_MS } from "../../core/series/zone.ts";
import {
  addressOf,
  excerpt,
  FeedError,
  jsonOf,
  NO_DATA,
  type Reading,
  type Reply,
  refusal,
  type Service,
  tokenIn,
} from "./service.ts";

const ADDRESS = "https://api.energy-charts.info/price";

const replySchema = z
  .object({
    unix_seconds: z.array(z.number()),
    price: z.array(z.number().nullable()),
    unit: z.string(),
    license_info: z.string().default("no licence is stated"),
    deprecated: z.boolean().optional(),
  })
  .refine(({ unix_seconds: stamps, price }) => stamps.length === price.length)
  .refine(({ unix_seconds: stamps }) => stamps.every((stamp, index) => index === 0 || stamp > stamps[index - 1]));

export function energyCharts(feed: Omit<PriceFeed, "backup">): Service {
  const bzn = zoneName(feed.zone);
  const stamp = (ms: number) => formatInstant(ms).replace(":00Z", "Z");
  return {
    label: feedLabel(feed),
    identity: [feed.feed, bzn, feed.url],
    columns: [PRICE_COLUMN],
    freshMs: Number.POSITIVE_INFINITY,
    // Else a check and two runs would have to sit out its limit.
    refreshMs: feed.url ? 0 : MINUTE_MS,
    request: ({ startMs, endMs }, _page, env) => ({
      ...(feed.token && { secret: tokenIn(env, feed.token), bearer: true }),
      // Its end is included, and the next day's first price may not be out yet.
      url: addressOf(ADDRESS, feed.url, { bzn, start: stamp(startMs), end: stamp(endMs - MINUTE_MS) }),
      limits: feed.url ? [] : [{ calls: 2, perMs: MINUTE_MS }],
    }),
    read: readEnergyCharts,
  };
}

export function readEnergyCharts(reply: Reply): Reading {
  if (reply.status === 404) return NO_DATA;
  if (reply.status !== 200) throw refusal(reply, reply.bytes.toString());
  const { data } = replySchema.safeParse(jsonOf(reply));
  if (!data) throw new FeedError("sent something other than its list of prices");
  if (!/\/ ?[kM]Wh$/i.test(data.unit)) throw new FeedError(`sent prices in ${excerpt(data.unit)}, which is no unit`);
  const starts = data.unix_seconds.map((seconds) => seconds * 1000);
  return {
    units: [data.unit.replaceAll(" ", "")],
    rows: starts.map((startMs, at) => ({ startMs, endMs: startMs + lengthOf(starts, at), values: [data.price[at]] })),
    credit: `Energy-Charts: ${data.license_info}`,
    warning: data.deprecated ? "says that this interface is deprecated. Look for a newer Leeway" : undefined,
  };
}

/**
 * The reply gives no ends. A price lasts until the next, but no longer than the one before it did, so that a missing
 * quarter hour stays a gap.
 */
function lengthOf(starts: number[], at: number): number {
  const gaps = [starts[at + 1] - starts[at], starts[at] - starts[at - 1]].filter((gap) => gap > 0);
  const isHourly = starts[at] % HOUR_MS === 0 && gaps[0] === HOUR_MS && starts[at + 2] - starts[at + 1] === HOUR_MS;
  return isHourly ? HOUR_MS : Math.min(HOUR_MS, ...gaps);
}
