/** What a site under simple rules would bid: its trade on the forecast, and on the same day at other levels of price. */

import { forecastScenario } from "../decide/scenarios.ts";
import type { PriceForecast } from "../forecast/prices/forecast.ts";
import { range } from "../numbers.ts";
import { plantOf } from "../site/plant.ts";
import { type Auction, type Problem, sitesOf } from "../site/problem.ts";
import { atDayAheadPrices, type Rules, underRules } from "../yardstick/run.ts";
import type { SiteBids } from "./bids.ts";
import { asIf, bandWidth } from "./scenarios.ts";

/** Rising, in widths of the forecast's band. */
const SHIFTS = [-2, -1, -0.6, -0.4, -0.2, -0.1, 0, 0.1, 0.2, 0.4, 0.6, 1, 2];

/** `problem` is the day at the forecast prices. */
export function ruleBids(problem: Problem, rules: Rules, forecast: PriceForecast): SiteBids[] {
  const auction = problem.market.auction as Auction;
  const series = forecastScenario(sitesOf(problem).map(plantOf));
  const width = bandWidth(forecast);
  const days = SHIFTS.map((shift) => {
    const prices = auction.price.map((price) => price + shift * width);
    const day = atDayAheadPrices(asIf(problem, auction, { weight: 1, prices, series }));
    return { prices, ran: underRules(day, rules).run([]).ran };
  });
  const middle = SHIFTS.indexOf(0);
  return problem.microgrids.map(({ id }, site) => {
    const curves = range(auction.price.length).map((step) => {
      const kw = days.map(({ ran }) => ran[site].gridKw[step]);
      return days.map(({ prices }, at) => ({
        price: prices[step],
        kw: at < middle ? Math.max(...kw.slice(at, middle + 1)) : Math.min(...kw.slice(middle, at + 1)),
      }));
    });
    return { id, curves, blocks: [] };
  });
}
