import { biddingOf } from "../../../core/auction/bid.ts";
import { chooseBids } from "../../../core/auction/choose.ts";
import { problemOf } from "../../../core/case/index.ts";
import { openEnded } from "../../../core/decide/knowledge.ts";
import { daysOf } from "../../../core/decide/like-days.ts";
import { forecastPrices } from "../../../core/forecast/prices/forecast.ts";
import { addDays, dayHorizon } from "../../../core/series/horizon.ts";
import { knowledgeOf, solver } from "../control/planned.ts";
import { syntheticMarket } from "../forecast/prices/market.ts";

export const SPREAD = 0.05;
export const TERMS = { minPrice: -0.5, maxPrice: 4, tickPrice: 1e-5, lotKw: 0.1, maxPoints: 200, blocks: true };

/** A case's day at the auction's prices `price`, with departures at `SPREAD` either way. */
export function dayAt(spec, day, price, terms = {}) {
  const plus = (more) => price.map((own) => own + more);
  const prices = { dayAhead: { buy: price, sell: price }, realTime: { buy: plus(SPREAD), sell: plus(-SPREAD) } };
  const problem = openEnded(problemOf({ ...spec, prices: { ...prices, gas: 0.45 } }, day));
  const whole = { buy: 1, sell: 1 };
  const shares = Object.fromEntries(spec.microgrids.map(({ id }) => [id, { dayAhead: whole, realTime: whole }]));
  return { ...problem, market: { ...problem.market, auction: { ...TERMS, ...terms, price, shares } } };
}

/** Bids after some weeks of a synthetic market, in which nothing follows the day. */
export function bidsFor(spec, day = "2025-03-01", terms = {}) {
  const { timezone = "UTC", stepMinutes = 60 } = spec;
  const past = syntheticMarket(40, 3, 60 / stepMinutes).map((own, at) => ({ ...own, date: addDays(day, at - 40) }));
  const prices = forecastPrices({ past }, daysOf(dayHorizon(day, timezone, stepMinutes)), 12);
  const problem = dayAt(spec, day, prices.forecast, terms);
  const bidding = biddingOf({ problem, knowledge: { ...knowledgeOf(problem), later: undefined }, prices });
  return { problem, prices, bidding, bids: chooseBids(solver, bidding) };
}
