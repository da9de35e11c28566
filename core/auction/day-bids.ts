/** The content of bids.json. */

import { sameOn } from "../decide/like-days.ts";
import { cutProblem, cutSeries } from "../decide/window.ts";
import type { PriceForecast } from "../forecast/prices/forecast.ts";
import { filled, range } from "../numbers.ts";
import type { Horizon } from "../series/horizon.ts";
import { plantOf } from "../site/plant.ts";
import { type Auction, type BidTerms, sitesOf } from "../site/problem.ts";
import type { Solver } from "../solver/program.ts";
import { type BeforeGate, biddingOf } from "./bid.ts";
import type { SiteBids } from "./bids.ts";
import { chooseBids } from "./choose.ts";
import { finished } from "./curves.ts";
import { inLots, metersOf, netLoadKw } from "./meter.ts";
import { type Risk, riskOf } from "./risk.ts";

export const BIDS_FORMAT_VERSION = 1;

/** All that a case says of a day's auction without any of its data. */
export interface Gate extends Horizon {
  name: string;
  day: string;
  times: string[];
  currency: string;
  /** The instant at which it closes. */
  closesAt: string;
  terms: BidTerms;
}

export interface Chosen {
  /** `loadKw` is the purchase that the site expects to need with its devices idle. Fallback bids go by it. */
  microgrids: (SiteBids & { loadKw: number[] })[];
  prices?: Pick<PriceForecast, "forecast" | "lower" | "upper">;
  risk?: Risk;
}

export interface DayBids extends Gate, Chosen {
  formatVersion: number;
  runId: string;
  warnings: string[];
  /** What was estimated, or why these are fallback bids, a sentence each. */
  degraded: string[];
}

export function chooseDay(solver: Solver, known: BeforeGate): Chosen {
  const bidding = biddingOf(known);
  const { window, steps } = bidding;
  const bids = chooseBids(solver, bidding);
  const plants = sitesOf(cutProblem(window, 0, steps)).map(plantOf);
  const microgrids = metersOf(plants, window.tieLines).map((meter, at) => {
    const { maxBuyKw } = plants[meter.site].microgrid.grid;
    const loadKw = range(steps).map((step) =>
      inLots(netLoadKw(plants, meter, step), [0, maxBuyKw[step]], window.market.auction as Auction),
    );
    return { ...bids[at], loadKw };
  });
  const { forecast, lower, upper } = known.prices;
  return { microgrids, prices: cutSeries({ forecast, lower, upper }, 0, steps), risk: riskOf(solver, bidding, bids) };
}

/**
 * Bids that need no forecast and no solver: each site buys the load that it expected on an earlier day, or nothing, at
 * any price. They promise nothing of a unit or a store, which can still trade at the real-time prices.
 */
export function fallbackBids(gate: Gate, ids: readonly string[], earlier?: DayBids): Chosen {
  const like = earlier?.stepMinutes === gate.stepMinutes ? sameOn(earlier.microgrids, earlier, gate) : [];
  const microgrids = ids.map((id) => {
    const expectedKw = like.find((site) => site.id === id)?.loadKw ?? filled(gate.steps, 0);
    const loadKw = expectedKw.map((kw) => inLots(kw, [0, kw], gate.terms));
    return { id, curves: loadKw.map((kw) => finished([{ price: 0, kw }], gate.terms)), blocks: [], loadKw };
  });
  return { microgrids };
}
