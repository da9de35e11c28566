/** A case that bids in a day-ahead auction, and when any case's prices count as out. */

import { z } from "zod";
import { planAtMs } from "../forecast/forecast.ts";
import { type LearntSpec, learningFields, timeOfDay, weatherColumnsField } from "../forecast/spec.ts";
import { isFromFeed } from "../series/feeds/spec.ts";
import { type FileSeries, priceSource, SeriesSpec } from "../series/spec.ts";

/** Europe's day-ahead prices are out by then. */
const FEED_RESULTS = { at: "13:00", timezone: "Europe/Berlin" };

/** The auction's prices, with the series that move them. */
export class AuctionPrice extends SeriesSpec {
  declare readonly source: FileSeries;
  weatherColumns?: string[];
  weather?: LearntSpec["weather"];
}

const price = priceSource({
  weatherColumns: weatherColumnsField.describe(
    "Columns of this file with forecasts that are out before the gate, such as of wind, load or weather.",
  ),
  weather: learningFields.weather.describe("A file or a feed of such forecasts, as a history has."),
}).transform(({ weatherColumns, weather, ...source }) =>
  Object.assign(new AuctionPrice("energyPrice", source), { weatherColumns, weather }),
);

export const auctionField = z.strictObject({
  price: price.describe("The auction's prices, from at least two weeks back. A year is learnt from."),
  closesAt: timeOfDay.default("12:00").describe("The gate. Tomorrow's bids are made on what is known by then."),
  resultsAt: timeOfDay.default("13:00").describe("From then on tomorrow's prices are known, and it is planned."),
  minPrice: z.number().default(-0.5).describe("The lowest price that may be bid, per kWh."),
  maxPrice: z.number().default(4).describe("The highest."),
  tickPrice: z.number().min(1e-6).default(1e-5).describe("Each price is a multiple of this, per kWh."),
  lotKw: z.number().min(1e-3).default(0.1).describe("Each volume is a multiple of this. Exchanges ask for 100 kW."),
  maxPoints: z.int().min(2).default(200).describe("The most points of a curve, with both price limits."),
  blocks: z.boolean().default(true).describe("Bid a unit in blocks if its least time on or off is over a step."),
  nordPool: z
    .strictObject({
      auctionId: z.string().default("{day}").describe("`{day}` and `{dayBefore}` become dates such as 20260301."),
      portfolio: z.string().default("{microgrid}").describe("`{microgrid}` becomes the microgrid's id."),
      areaCode: z.string().default("").describe("The bidding zone, such as `DK1`."),
      contractId: z
        .string()
        .default("{areaCode}-{day}-{step}")
        .describe("`{step}` counts the day's steps from 01, and `{time}` is a step's start in UTC."),
    })
    .prefault({})
    .describe("The names in `nordpool.json`. Each may use all of the placeholders."),
});

export type AuctionSpec = z.output<typeof auctionField>;

interface Timed {
  timezone: string;
  planAt: string;
  auction?: AuctionSpec;
}

/** The instant at which bids for a day are made. Without an auction, that at which it is planned. */
export function gateMs({ timezone, planAt, auction }: Timed, day: string): number {
  return planAtMs(day, timezone, auction?.closesAt ?? planAt);
}

/** The instant from which a day's prices count as known. A file's do once the day is planned. */
export function pricesOutMs({ timezone, planAt }: Timed, series: readonly SeriesSpec[], day: string): number {
  const planned = planAtMs(day, timezone, planAt);
  return series.some(isFromExchange)
    ? Math.max(planned, planAtMs(day, FEED_RESULTS.timezone, FEED_RESULTS.at))
    : planned;
}

/** Whether a series comes from a service that publishes an auction's results, other than the case's own auction. */
export function isFromExchange(series: SeriesSpec): boolean {
  const { source, ofAuction } = series;
  const isOwn = ofAuction !== undefined || series instanceof AuctionPrice;
  return !isOwn && typeof source === "object" && isFromFeed(source) && source.feed.feed !== "url";
}

/** In a sentence: from when a backtest took a day's prices as known. Undefined where none comes from a file or a feed. */
export function pricesKnown({ timezone, planAt, auction }: Timed, series: readonly SeriesSpec[]): string | undefined {
  if (series.length === 0) return undefined;
  if (auction) {
    return `Each day was bid at ${auction.closesAt} on the day before, on forecast prices. Its prices were known from ${planAt} (${timezone}).`;
  }
  return series.some(isFromExchange)
    ? `A feed's prices were known from ${FEED_RESULTS.at} (${FEED_RESULTS.timezone}) on the day before. A plan made before that used a forecast of them.`
    : `Prices from a file were taken as known from ${planAt} (${timezone}) on the day before. If they come out later, the saving is overstated.`;
}
