/** Feeds in a case. Each is read as a file that does not exist on disk: a run fetches its content into the snapshot. */
import { z } from "zod";
import { ZONE_CODES, zoneName } from "./zones.ts";

export const PRICE_COLUMN = "price";

const address = z
  .string()
  .regex(/^https?:\/\/[^\s/?#]+\S*$/, "is not an address that starts with http:// or https://.")
  .refine((url) => !/^\w+:\/\/[^/]*@/.test(url), "holds a password, which every run would store. Use `token`.");
// A case must not be able to send just any setting of the worker to an address of its choosing.
const token = z
  .string()
  .regex(/^LEEWAY_FEED_\w+$/, "must be the name of a setting that starts with LEEWAY_FEED_, not the token itself.")
  .optional();
const mirror = {
  url: address.optional().describe("Replaces the service's address, for a mirror or a test."),
  token: token.describe("The setting that holds the key for `url`, which is never sent the service's own."),
};

const priceService = {
  feed: z.enum(["entsoe", "energy-charts"]).describe("The service. ENTSO-E's token comes from `ENTSOE_TOKEN`."),
  zone: z
    .string()
    .refine(zoneName, `is not a bidding zone. Give an EIC code or one of ${Object.keys(ZONE_CODES).join(", ")}.`)
    .describe("The bidding zone, such as `BE`, `DE-LU` or `NO3`, or its EIC code."),
  ...mirror,
};

const anyAddress = {
  feed: z.literal("url").default("url").describe("May be left out."),
  url: address.describe("Where the table is. `{from}` and `{to}` become the first and last day that a run needs."),
  token: token.describe(
    "The setting that holds a token. It replaces `{token}` in the address, or else is sent as a bearer.",
  ),
};

const otherPrices = z.strictObject({
  ...anyAddress,
  column: z.string().min(1).describe("The column of prices."),
  unit: z.string().optional().describe("Their unit, if the header gives none."),
});

export const priceFeedFields = {
  ...priceService,
  backup: z
    .union([z.strictObject(priceService), otherPrices])
    .optional()
    .describe("A second source, for days that the first does not give: `{feed, zone, url?}` or `{url, column}`."),
};

export const addressFeedFields = {
  ...anyAddress,
  backup: z.strictObject(anyAddress).optional().describe("`{url, token?}` of a second copy of the same table."),
};

export const weatherFeedFields = {
  feed: z.literal("open-meteo").describe("The service. A paying customer's key comes from `OPEN_METEO_API_KEY`."),
  latitude: z.number().min(-90).max(90).describe("Degrees north."),
  longitude: z.number().min(-180).max(180).describe("Degrees east."),
  pastDays: z.int().min(1).max(3660).default(730).describe("How far back past forecasts are fetched to learn from."),
  tilt: z
    .number()
    .min(0)
    .max(90)
    .optional()
    .describe("Of panels, in degrees from flat, for `global_tilted_irradiance`."),
  azimuth: z.number().min(-180).max(180).optional().describe("Where they face: 0 is south, -90 east and 90 west."),
  ...mirror,
  backup: z
    .strictObject({ url: address, token })
    .optional()
    .describe("`{url, token?}` of a second server with the same interface."),
};

type Fields<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;
export type PriceFeed = Fields<typeof priceFeedFields>;
export type AddressFeed = Fields<typeof addressFeedFields>;
export type WeatherFeed = Fields<typeof weatherFeedFields>;
export type Feed = PriceFeed | AddressFeed | WeatherFeed;

/** What messages call a feed. An address may hold secrets, so only its host is shown. */
export function feedLabel(feed: Feed): string {
  if (feed.feed === "url") return feed.url.split(/[/?#]/)[2];
  if (feed.feed === "open-meteo") return `Open-Meteo ${feed.latitude}, ${feed.longitude}`;
  return `${feed.feed === "entsoe" ? "ENTSO-E" : "Energy-Charts"} ${zoneName(feed.zone)}`;
}

/** A feed as a file. Series that name the same feed get the same name, and so share one fetch. */
export function asFile<Kind extends Feed>(feed: Kind): { file: string; feed: Kind } {
  let mark = 0;
  for (const character of JSON.stringify(feed)) mark = (Math.imul(mark, 31) + character.charCodeAt(0)) >>> 0;
  return { file: `${feedLabel(feed).replace(/[^\w .,-]/g, "-")} (feed ${mark.toString(36)})`, feed };
}

export interface FromFeed {
  file: string;
  feed: Feed;
}

export function isFromFeed(source: object): source is FromFeed {
  return "feed" in source && typeof source.feed === "object" && "file" in source;
}

/** The form of a table that is behind an address and not in a file. Its other fields are the file's. */
export function behindAddress<Table extends z.ZodObject>(table: Table) {
  const { file: _file, ...fields } = table.shape;
  return z.strictObject({ ...addressFeedFields, ...fields }).transform(({ feed, url, token, backup, ...rest }) => ({
    ...rest,
    ...asFile({ feed, url, token, backup } as AddressFeed),
  })) as unknown as z.ZodType<
    z.output<Table>,
    Omit<z.input<Table>, "file"> & z.input<z.ZodObject<typeof addressFeedFields>>
  >;
}
