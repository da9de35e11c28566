/** The days over which bids are chosen: each is a problem in which the prices and every series are certain. */

import type { Knowledge } from "../decide/knowledge.ts";
import type { Scenario } from "../decide/scenarios.ts";
import { mapSeries } from "../decide/window.ts";
import { fitLine } from "../forecast/maths/statistics.ts";
import type { PriceForecast } from "../forecast/prices/forecast.ts";
import { clamp, mean, range } from "../numbers.ts";
import type { Auction, Problem, TradePrices } from "../site/problem.ts";
import { withCurtailing, withOutlook } from "../site/problem.ts";
import { tariffOf } from "../site/tariff.ts";

export interface Possible {
  weight: number;
  prices: number[];
  series: Scenario;
}

/** Days with prices so many bands' widths beyond the band. They weigh next to nothing, and give the curves their ends. */
const EXTREMES = { widths: [-3, -0.5, 0.5, 1.7, 5], weight: 0.002 };
/** How far back a site's own series are set against the errors of the price forecast. */
const PAIRED_DAYS = 100;

/**
 * Each path of the prices with one of the sites' own. The prices then move by as much as the forecast's errors have
 * moved with each measured series: a path with more wind than its source day had is cheaper, if windy days have been.
 */
export function paired(forecast: PriceForecast, scenarios: Scenario[], day: Problem, knowledge: Knowledge): Possible[] {
  const { steps, stepMinutes } = day.market.horizon;
  const levelOf = (values: readonly number[]): number => mean(values.slice(0, steps));
  const levels = forecast.paths.map(levelOf);
  for (const { id, series, forecaster } of knowledge.learnt) {
    const site = day.microgrids.findIndex((microgrid) => microgrid.id === id);
    const past = forecaster.measuredDays(knowledge.knownMs, stepMinutes, PAIRED_DAYS);
    const then = forecast.sources.map((source) => mean(past.find(({ date }) => date === source)?.values ?? []));
    const { slope, correlation } = fitLine(then, levels);
    const known = then.filter(Number.isFinite);
    // A slope that chance could have given counts for nothing.
    const trust = clamp(1 - 4 / (known.length * correlation ** 2), 0, 1) || 0;
    for (const [path, kw] of then.entries()) {
      const own = scenarios[path % scenarios.length][site][series];
      if (trust > 0) levels[path] += trust * slope * (levelOf(own) - (Number.isFinite(kw) ? kw : mean(known)));
    }
  }
  return range(levels.length)
    .sort((one, other) => levels[one] - levels[other])
    .map((path) => {
      const own = forecast.paths[path];
      const shift = levels[path] - levelOf(own);
      return { weight: 1, prices: own.map((price) => price + shift), series: scenarios[path % scenarios.length] };
    });
}

/** So many days, spread evenly over those that are ranked. */
export function spread(ranked: readonly Possible[], count: number): Possible[] {
  const kept = Math.min(count, ranked.length);
  return range(kept).map((at) => ({ ...ranked[Math.floor(((at + 0.5) * ranked.length) / kept)], weight: 1 / kept }));
}

/** A price that has never moved has one too, so that it still gets a curve. */
export function bandWidth({ lower, upper }: PriceForecast): number {
  return Math.max(mean(upper) - mean(lower), Math.abs(mean(upper)) / 2);
}

export function extremes(forecast: PriceForecast, series: Scenario): Possible[] {
  const { lower, upper } = forecast;
  const width = bandWidth(forecast);
  return EXTREMES.widths.map((widths) => ({
    weight: EXTREMES.weight,
    prices: (widths < 0 ? lower : upper).map((price) => price + widths * width),
    series,
  }));
}

/** The problem as it would be on such a day, with nothing traded yet. */
export function asIf(problem: Problem, { price, shares }: Auction, { prices, series }: Possible): Problem {
  const microgrids = problem.microgrids.map((microgrid, site) => {
    const tariff = tariffOf({ market: problem.market, microgrid });
    const moved = (trade: "dayAhead" | "realTime"): TradePrices => {
      const [buy, sell] = (["buy", "sell"] as const).map((side) =>
        tariff[trade][side].map((own, step) => own + shares[microgrid.id][trade][side] * (prices[step] - price[step])),
      );
      return { buy, sell };
    };
    const own = { ...microgrid.prices, dayAhead: moved("dayAhead"), realTime: moved("realTime") };
    return Object.keys(microgrid.outlooks).reduce(
      (seen, id) => {
        const kw = series[site][id].slice(0, price.length);
        return withOutlook(seen, id, { forecast: kw, lower: kw, upper: kw, budgetHours: 0 });
      },
      { ...withCurtailing(microgrid), prices: own, firm: {} } as Problem["microgrids"][number],
    );
  });
  return { ...problem, microgrids };
}

/** Any part of a problem with the mean of each `count` steps as one. */
export function merged<Part>(part: Part, count: number): Part {
  return mapSeries(part, (values) =>
    range(values.length / count).map((step) => mean(values.slice(step * count, (step + 1) * count))),
  );
}

export function coarser(problem: Problem, count: number): Problem {
  const { steps, stepMinutes, times } = problem.market.horizon;
  const horizon = {
    ...problem.market.horizon,
    steps: Math.floor(steps / count),
    stepMinutes: stepMinutes * count,
    times: times?.filter((_, step) => step % count === 0 && step + count <= steps) ?? null,
  };
  const whole = merged(problem, count);
  return { ...whole, market: { ...whole.market, horizon } };
}
