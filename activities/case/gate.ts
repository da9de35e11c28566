/** A case on a day whose prices are not out. */

import type { Gate } from "../../core/auction/day-bids.ts";
import type { Unpriced } from "../../core/backtest/past.ts";
import { type AuctionSpec, gateMs } from "../../core/case/auction.ts";
import { problemOfDay } from "../../core/case/day.ts";
import { refuse } from "../../core/case/faults.ts";
import { horizonOf } from "../../core/case/lay.ts";
import { localMicrogrids } from "../../core/case/walk.ts";
import { mean } from "../../core/numbers.ts";
import { addDays } from "../../core/series/horizon.ts";
import { formatInstant } from "../../core/series/zone.ts";
import { laterDays, unpricedDay } from "./later.ts";
import type { CaseFile } from "./open.ts";
import { auctionForecast } from "./prices.ts";

/** With the ids of the microgrids that bid. No data file is read. */
export function gateOf(file: CaseFile, day: string): { gate: Gate; ids: string[] } {
  const { name, spec } = file;
  if (!spec.auction) refuse(file, [{ path: ["auction"], cause: "is missing, so there is nothing to bid in." }]);
  const { price: _price, closesAt: _closesAt, resultsAt: _resultsAt, ...terms } = spec.auction as AuctionSpec;
  const { times, ...horizon } = horizonOf(file, day);
  const closesAt = formatInstant(gateMs(spec, day));
  return {
    gate: { name, ...horizon, day, times: times ?? [], currency: spec.currency, closesAt, terms },
    ids: localMicrogrids(spec).flatMap(({ value }) => (value.grid ? value.id : [])),
  };
}

export async function beforePrices(file: CaseFile, day: string): Promise<Unpriced> {
  const { auction } = file.spec;
  const problem = problemOfDay(await unpricedDay(file, day));
  const later = await laterDays(file, { today: problem, isUnpriced: true });
  const known = { problem, later, knownMs: gateMs(file.spec, day) };
  if (!auction) return known;
  const horizons = [day, addDays(day, 1)].map((one) => horizonOf(file, one));
  const prices = await auctionForecast(file, auction.price, addDays(day, -1), horizons);
  if (mean(prices.forecast) >= auction.maxPrice) {
    const cause = `is ${auction.maxPrice}, which is below the forecast prices. Give the exchange's limits in ${file.spec.currency} per kWh.`;
    refuse(file, [{ path: ["auction", "maxPrice"], cause }]);
  }
  return { ...known, prices };
}
