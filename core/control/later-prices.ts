/** How far replans will move a day's bill, once they see the next day's prices and leave more or less for that day. */

import { type LaterDays, withPriceShifts } from "../decide/knowledge.ts";
import { daysOf, estimatedPrice } from "../decide/like-days.ts";
import { lookAhead } from "../decide/look-ahead.ts";
import { BUY_SHIFT, SELL_SHIFT } from "../decide/scenarios.ts";
import { cutProblem, cutSeries } from "../decide/window.ts";
import { clamp, mean, total } from "../numbers.ts";
import type { Horizon } from "../series/horizon.ts";
import { endValuesBefore, valueLeft } from "../simulate/end-values.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Market, Microgrid, TradePrices } from "../site/problem.ts";
import { tariffOf } from "../site/tariff.ts";
import type { Solver } from "../solver/program.ts";
import type { Controlled, Situation } from "./controller.ts";
import { withEndValues } from "./valuation.ts";

/** Of the next day, so many hours are looked at, on the prices of so many like days. A large group gets as few as `least`. */
const NEXT = { hours: 12, most: 8, least: 2, siteSteps: 2000 };
const SHIFTS = { buy: BUY_SHIFT, sell: SELL_SHIFT };

type Repricing = (prices: number[], site: number, side: keyof TradePrices) => number[];

/**
 * As a standard deviation, which is 0 where the next day's prices are known. A day that has not begun may also start
 * otherwise than expected, by what its own prices make yesterday's last replans leave.
 */
export function spreadByLaterPrices(
  solver: Solver,
  situation: Situation,
  controlled: Controlled,
  most = NEXT.most,
): number {
  const { problem, knowledge, heldKw, inForce } = situation;
  const { window, outerKw, valued, terminals, policy } = controlled;
  const [{ later }, { horizon }] = [knowledge, problem.market];
  const until = Math.min(horizon.steps + (NEXT.hours * 60) / horizon.stepMinutes, window.market.horizon.steps);
  const { name, market, microgrids, tieLines } = cutProblem(window, 0, until);
  const count = clamp(Math.floor(NEXT.siteSteps / microgrids.length / until), NEXT.least, most);
  const days = withPriceShifts([microgrids.map(() => ({}))], market.horizon, count, later);
  if (!later || days.length === 1) return 0;

  const values = endValuesBefore(later.days[1], terminals);
  const leftBy = (columns: readonly Numbers[]): number =>
    total(policy.plants.map((plant, site) => valueLeft(plant, values, cutSeries(columns[site], 0, horizon.steps))));
  const planned = leftBy(policy.sites.map((site) => site.planned));
  const ended = microgrids.map((microgrid, site) => withEndValues(microgrid, site, valued, until, true));
  // Under a tariff, most like days have the same prices.
  const solved = new Map<string, number>();
  const leftAt = (repricing: Repricing): number => {
    const own = {
      name,
      market,
      microgrids: ended.map((microgrid, site) => repriced(market, microgrid, site, repricing)),
      tieLines: tieLines.filter((_, line) => !heldKw[line]),
    };
    const key = JSON.stringify(own.microgrids.map(({ prices }) => prices));
    if (!solved.has(key)) {
      const found = lookAhead(solver, { problem: own, outerKw, blindSteps: 0, wholeSteps: 0 });
      solved.set(key, found ? leftBy(found.columns) : planned);
    }
    return solved.get(key) as number;
  };
  const atEnd = days.map((shifts) =>
    leftAt((prices, site, side) => prices.map((price, step) => price + (shifts[site][SHIFTS[side]]?.[step] ?? 0))),
  );
  const atStart = inForce ? 0 : leftAt(dayEarlier(later, horizon, true)) - leftAt(dayEarlier(later, horizon, false));
  return Math.sqrt(mean(atEnd.map((left) => (left - planned) ** 2)) + atStart ** 2);
}

/** Yesterday's prices in place of the day's, and after them the day's own, as they came or as they were estimated. */
function dayEarlier({ pastPrices }: LaterDays, horizon: Horizon, isKnown: boolean): Repricing {
  const [{ date, clock }] = daysOf(horizon);
  return (prices, site, side) => {
    const past = pastPrices[site]?.[side].filter((day) => day.date < date) ?? [];
    if (past.length === 0) return prices;
    const yesterday = clock.map((place) => past[past.length - 1].values[place]);
    return yesterday.concat(isKnown ? prices : estimatedPrice(past, horizon)).slice(0, prices.length);
  };
}

/** Real-time prices move with the day-ahead ones. */
function repriced(market: Market, microgrid: Microgrid, site: number, repricing: Repricing): Microgrid {
  const { stated, realTime, isFirm } = tariffOf({ market, microgrid });
  const dayAhead = { buy: repricing(stated.buy, site, "buy"), sell: repricing(stated.sell, site, "sell") };
  const [buy, sell] = (["buy", "sell"] as const).map((side) =>
    realTime[side].map((price, step) => price + dayAhead[side][step] - stated[side][step]),
  );
  return { ...microgrid, prices: { ...microgrid.prices, dayAhead, ...(isFirm && { realTime: { buy, sell } }) } };
}
