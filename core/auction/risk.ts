/** What bids may come to, on possible days that did not choose them. */

import { quantile, sortedFinite } from "../forecast/maths/statistics.ts";
import { mean, range, tidy, total } from "../numbers.ts";
import type { Rule } from "../site/devices/rules.ts";
import type { Auction, Problem } from "../site/problem.ts";
import { tariffOf } from "../site/tariff.ts";
import { Scope } from "../solver/model.ts";
import type { Solver } from "../solver/program.ts";
import { clear, firmTrade, type SiteBids } from "./bids.ts";
import { type Bidding, sizeOf } from "./choose.ts";
import { formulateDay, solveRelaxed } from "./model.ts";
import { asIf, coarser, merged, spread } from "./scenarios.ts";

const TRIED_DAYS = 15;

/** The mean, the 5 % and 95 % points, and the most. */
export type Spread = Record<"mean" | "low" | "high" | "most", number>;

export interface Risk {
  /** For what is accepted, at the day-ahead prices. Below zero it is earned. */
  payment: Spread;
  /** What trading all that is accepted back at real-time prices would cost, as when the plant stands still. */
  undelivered: Spread;
  /** How much dearer a day is than if its prices and series had been known. */
  regret: Spread;
}

export function riskOf(solver: Solver, bidding: Bidding, bids: readonly SiteBids[]): Risk {
  const { window, steps, likely } = bidding;
  const { stepMinutes } = window.market.horizon;
  const clearedOn = (prices: number[]): number[][] =>
    window.microgrids.map(({ id }) => {
      const own = bids.find((site) => site.id === id);
      return own ? clear(own, prices) : range(steps).map(() => 0);
    });
  const traded = likely.map((day) => {
    const { market, microgrids } = asIf(window, window.market.auction as Auction, day);
    const trades = clearedOn(day.prices).flatMap((cleared, site) => {
      const { dayAhead, realTime } = tariffOf({ market, microgrid: microgrids[site] });
      return cleared.map((kw, step) => {
        const [ahead, back] = kw > 0 ? [dayAhead.buy, realTime.sell] : [dayAhead.sell, realTime.buy];
        const kwh = (kw * stepMinutes) / 60;
        return { paid: kwh * ahead[step], lost: kwh * (ahead[step] - back[step]) };
      });
    });
    return { paid: total(trades.map(({ paid }) => paid)), lost: total(trades.map(({ lost }) => lost)) };
  });

  const { merging, count } = sizeOf(bidding);
  const model = coarser(window, merging);
  const chosenOn = new Set(spread(likely, count).map(({ prices }) => prices));
  const costOf = (problem: Problem): number => {
    const scope = new Scope<Rule>();
    return solveRelaxed(solver, scope.model, formulateDay(scope, problem).cost).objective;
  };
  const others = likely.filter(({ prices }) => !chosenOn.has(prices));
  const regrets = spread(others, TRIED_DAYS).map((day) => {
    const known = asIf(model, model.market.auction as Auction, merged(day, merging));
    const cleared = merged(clearedOn(day.prices), merging);
    const microgrids = known.microgrids.map((microgrid, site) => ({ ...microgrid, firm: firmTrade(cleared[site]) }));
    return costOf({ ...known, microgrids }) - costOf(known);
  });
  return {
    payment: spreadOf(traded.map(({ paid }) => paid)),
    undelivered: spreadOf(traded.map(({ lost }) => lost)),
    regret: spreadOf(regrets),
  };
}

function spreadOf(values: readonly number[]): Spread {
  const [low, high, most] = [0.05, 0.95, 1].map((level) => tidy(quantile(sortedFinite(values), level)));
  return { mean: tidy(mean(values)), low, high, most };
}
