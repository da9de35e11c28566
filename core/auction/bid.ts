/** From what is known before the gate to a day's bids. */

import { survey } from "../control/controller.ts";
import { situationOf } from "../control/guide.ts";
import { withEndValues } from "../control/valuation.ts";
import type { Knowledge } from "../decide/knowledge.ts";
import { forecastScenario } from "../decide/scenarios.ts";
import { cutProblem, cutSeries } from "../decide/window.ts";
import type { PriceForecast } from "../forecast/prices/forecast.ts";
import type { Problem } from "../site/problem.ts";
import type { Bidding } from "./choose.ts";
import { extremes, paired } from "./scenarios.ts";

/** The program follows each possible day for so long past midnight. From there on, the stores' values stand in. */
const AFTER_HOURS = 12;

export interface BeforeGate {
  /** The whole day at the forecast prices, from the states that are expected at its start. */
  problem: Problem;
  knowledge: Knowledge;
  /** Of that day and the next. */
  prices: PriceForecast;
  /** Whether the microgrids do without trading with each other. */
  isAlone?: boolean;
  /** Whether to bid fixed volumes, on the forecast alone. */
  isSure?: boolean;
}

export function biddingOf({ problem, knowledge, isAlone, isSure, ...known }: BeforeGate): Bidding {
  const { window, group, valued } = survey(situationOf(problem, knowledge, { isAlone, isSure }), 0);
  const { steps, stepMinutes } = problem.market.horizon;
  const until = Math.min(steps + (AFTER_HOURS * 60) / stepMinutes, window.market.horizon.steps);
  const cut = cutProblem(window, 0, until);
  const microgrids = cut.microgrids.map((microgrid, site) => withEndValues(microgrid, site, valued, until, true));
  const prices = cutSeries(known.prices, 0, until);
  const series = forecastScenario(group.plants);
  return {
    window: { ...cut, microgrids, tieLines: isAlone ? [] : cut.tieLines },
    steps,
    likely: isSure
      ? [{ weight: 1, prices: prices.forecast, series }]
      : paired(prices, group.scenarios, problem, knowledge),
    extreme: isSure ? [] : extremes(prices, series),
  };
}
