/** What joins a case's `auction` to the rest of it. */

import { tidy } from "../numbers.ts";
import { isFromFeed } from "../series/feeds/spec.ts";
import type { Resolved, SeriesSpec } from "../series/spec.ts";
import type { Auction } from "../site/problem.ts";
import type { Fault } from "./faults.ts";
import type { LearntSeries } from "./learnt.ts";
import { type CaseSpec, isRemote } from "./schema.ts";
import { localMicrogrids, seriesIn } from "./walk.ts";

/** What Open-Meteo is asked for where the case names no columns. */
const USUAL_VARIABLES = ["wind_speed_100m", "shortwave_radiation", "temperature_2m"];

export function auctionFaults(spec: CaseSpec): Fault[] {
  const { auction, prices } = spec;
  if (!auction) {
    const cause = "is based on the auction, but the case has no `auction`.";
    return seriesIn(spec).flatMap(({ path, value }) => (value.ofAuction ? [{ path, cause }] : []));
  }
  const { closesAt, resultsAt, minPrice, maxPrice, tickPrice, price } = auction;
  const connected = localMicrogrids(spec).filter(({ value }) => value.grid);
  const drivers = driversOf(spec)?.value;
  const faults: [unknown, Fault["path"], string][] = [
    [resultsAt <= closesAt, ["resultsAt"], `is ${resultsAt}, which is not after closesAt, ${closesAt}.`],
    [maxPrice < minPrice + 4 * tickPrice, ["maxPrice"], "leaves no room for a curve above minPrice."],
    [spec.microgrids.some(isRemote), [], "needs every microgrid's data in this case, and an owner keeps some apart."],
    [connected.length === 0, [], "needs a microgrid with a `grid`."],
    [
      connected.some(({ value }) => !(value.prices?.realTime ?? prices.realTime)),
      [],
      "needs `prices.realTime`, at which departures from what was accepted are traded.",
    ],
    [
      connected.some(({ value }) => !(value.prices?.dayAhead ?? prices.dayAhead)?.buy.ofAuction),
      [],
      "sets no day-ahead price. Write `prices.dayAhead` as `{buy: {base: auction}, sell: {base: auction}}`.",
    ],
    [connected.some(({ value }) => value.grid?.lockDirection), [], "cannot be had with `lockDirection`."],
    [price.weatherColumns && !price.source.column, ["price"], "needs `column`, to tell the price from its weather."],
    [
      price.weatherColumns?.some((name) => [price.source.column].flat().includes(name)),
      ["price", "weatherColumns"],
      "names the price itself, which is not known before the gate.",
    ],
    [
      drivers && !(drivers.weather?.weatherColumns ?? price.weatherColumns),
      ["price", "weather", "weatherColumns"],
      "is needed, since the price names none.",
    ],
  ];
  return faults.flatMap(([isSo, path, cause]) => (isSo ? [{ path: ["auction", ...path], cause }] : []));
}

/** Gives each price that is based on the auction that source. No day is planned before its results. */
export function joinAuction(spec: CaseSpec): void {
  if (!spec.auction) return;
  const { price, resultsAt } = spec.auction;
  if (spec.planAt < resultsAt) spec.planAt = resultsAt;
  for (const { value } of seriesIn(spec)) {
    const { scale = 1, add = 0 } = price.source;
    const own = value.ofAuction;
    if (own)
      Object.assign(value, { source: { ...price.source, scale: scale * own.scale, add: add * own.scale + own.add } });
  }
}

/** The auction's prices as a history, if they have weather to be read as one's is. */
export function driversOf({ auction }: CaseSpec): LearntSeries | undefined {
  const { source, weatherColumns, weather } = auction?.price ?? {};
  if (!weatherColumns && !weather) return undefined;
  const given = weather?.weatherColumns;
  const isUsual = !weatherColumns && weather && isFromFeed(weather) && weather.feed.feed === "open-meteo";
  const named = isUsual ? { ...weather, weatherColumns: given ?? USUAL_VARIABLES } : weather;
  const value = { history: { ...source, weatherColumns }, weather: named } as LearntSeries["value"];
  return { id: "", series: "price", kind: "load", path: ["auction", "price"], value };
}

export function auctionOf(spec: CaseSpec, laid: Resolved<CaseSpec>): Auction | undefined {
  if (!laid.auction) return undefined;
  const { closesAt: _closesAt, resultsAt: _resultsAt, ...auction } = laid.auction;
  const shareOf = (series?: SeriesSpec): number =>
    tidy((series?.ofAuction?.scale ?? 0) * (1 + (series?.tariff?.tax ?? 0)));
  const shares = localMicrogrids(spec).map(({ value: { id, prices } }) => {
    const [dayAhead, realTime] = (["dayAhead", "realTime"] as const).map((trade) => {
      const own = prices?.[trade] ?? spec.prices[trade];
      return { buy: shareOf(own?.buy), sell: shareOf(own?.sell) };
    });
    return [id, { dayAhead, realTime }];
  });
  return { ...auction, shares: Object.fromEntries(shares) };
}
