/**
 * Bids as one linear program over the possible days. Each day is run as well as it can be, but its day-ahead trade is
 * what the same curves and blocks give at its prices, and it pays for any departure from that.
 */

import { readColumns } from "../decide/model/day-ahead.ts";
import { cutProblem } from "../decide/window.ts";
import { clamp, mean, range } from "../numbers.ts";
import type { Rule } from "../site/devices/rules.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import { type Auction, type Problem, sitesOf } from "../site/problem.ts";
import { sum } from "../solver/linear.ts";
import { Scope } from "../solver/model.ts";
import type { Solver } from "../solver/program.ts";
import { blocksKw, type SiteBids, sharesAt } from "./bids.ts";
import { finished, fitted, pricesToBid } from "./curves.ts";
import { blocksOf, inLots, isBlock, metersOf, netLoadKw, type Range, reachKw } from "./meter.ts";
import { formulateDay, solveRelaxed } from "./model.ts";
import { asIf, coarser, merged, type Possible, spread } from "./scenarios.ts";
import { isMet, type Strike, strikesOf, switchedUnits } from "./strikes.ts";

/** The program has about so many rows. Where that would leave fewer days than `wanted`, its steps are hours. */
const SIZE = { rows: 12_000, least: 8, wanted: 16, most: 60 };

export interface Bidding {
  /** From the day's start until some time after its end, at the forecast prices and with the stores' values then. */
  window: Problem;
  steps: number;
  /** From the cheapest to the dearest. */
  likely: Possible[];
  extreme: Possible[];
}

/** For each microgrid that has a grid. */
export function chooseBids(solver: Solver, bidding: Bidding): SiteBids[] {
  const { window, steps } = bidding;
  const auction = window.market.auction as Auction;
  const { merging, count } = sizeOf(bidding);
  const model = coarser(window, merging);
  const [likely, extreme] = merged([spread(bidding.likely, count), bidding.extreme], merging);
  const days = [...likely, ...extreme];
  const problems = days.map((day) => asIf(model, model.market.auction as Auction, day));
  const plants = sitesOf(cutProblem(window, 0, steps)).map(plantOf);
  const rough = sitesOf(cutProblem(model, 0, steps / merging)).map(plantOf);
  const foreseen = (rough.some((plant) => switchedUnits(plant).length > 0) ? days : []).map((day, at) => {
    const scope = new Scope<Rule>();
    const { cost, sites } = formulateDay(scope, problems[at]);
    const { values } = solveRelaxed(solver, scope.model, cost);
    return { ...day, columns: sites.map(({ columns }) => readColumns(columns, values)) };
  });
  const roughStrikes = fitted(strikesOf(rough, foreseen, auction.blocks), auction);
  const strikes = roughStrikes.flatMap((strike) => refined(strike, merging, plants, auction));

  const scope = new Scope<Rule>();
  const formulated = problems.map((problem, at) => formulateDay(scope.within(`day${at + 1}`), problem));
  for (const [at, { sites }] of formulated.entries()) {
    for (const strike of roughStrikes) {
      if (isMet(strike, mean(strike.steps.map((step) => days[at].prices[step])))) continue;
      const states = strike.steps.flatMap((step) => sites[strike.site].columns[`${strike.id}On`][step].columns);
      for (const column of states) scope.model.columns[column].upper = 0;
    }
  }
  const bids = metersOf(plants, window.tieLines).map((meter) => {
    const { blocks, room } = blocksOf(plants, meter, strikes, auction);
    const fine = days.map(({ prices }) => range(steps).map((step) => prices[Math.floor(step / merging)]));
    const acceptedKw = fine.map((prices) => merged(blocksKw(blocks, prices), merging));
    const own = scope.within(plants[meter.site].microgrid.id);
    const rangeAt = (step: number, price: number): Range =>
      reachKw(plants, meter, strikes, step, price).map((kw) => clamp(kw, ...room[step])) as Range;
    const curves = rough[0].steps.map((step) => {
      const within = range(merging).map((at) => step * merging + at);
      const jumps = strikes.filter((one) => !isBlock(one) && meter.sites.includes(one.site));
      const prices = pricesToBid(
        jumps.flatMap((one) => (one.steps.includes(within[0]) ? one.price : [])),
        likely.map((day) => day.prices[step]),
        extreme.map((day) => day.prices[step]),
        auction,
      );
      const volumes = prices.map((price) => {
        const [least, most] = [0, 1].map((end) => mean(within.map((at) => rangeAt(at, price)[end])));
        return own.variable("bid", step, least, most);
      });
      for (const [at, kw] of volumes.slice(1).entries()) own.require("bidCurve", step, kw.atMost(volumes[at]));
      for (const [at, { sites }] of formulated.entries()) {
        const cleared = sum(sharesAt(prices, days[at].prices[step]).map(([to, share]) => volumes[to].times(share)));
        own.require("bidCurve", step, sites[meter.site].tradedKw[step].equals(cleared.plus(acceptedKw[at][step])));
      }
      return { prices, volumes };
    });
    return { meter, blocks, curves, rangeAt };
  });
  const expected = sum(formulated.map(({ cost }, at) => cost.times(days[at].weight * count)));
  const { values } = solveRelaxed(solver, scope.model, expected);

  return bids.map(({ meter, blocks, curves, rangeAt }) => ({
    id: plants[meter.site].microgrid.id,
    curves: range(steps).map((step) => {
      const whole = Math.floor(step / merging);
      const { prices, volumes } = curves[whole];
      const moreKw = netLoadKw(plants, meter, step) - netLoadKw(rough, meter, whole);
      const { maxBuyKw, maxSellKw } = plants[meter.site].microgrid.grid;
      const points = prices.map((price, at) => {
        const kw = inLots(volumes[at].valueAt(values) + moreKw, rangeAt(step, price), auction);
        return { price, kw: inLots(kw, [-maxSellKw[step], maxBuyKw[step]], auction) };
      });
      return finished(points, auction);
    }),
    blocks,
  }));
}

/** How many steps the program takes as one, and how many likely days it holds. */
export function sizeOf({ window, steps, likely, extreme }: Bidding): { merging: number; count: number } {
  const { model } = new Scope<Rule>();
  formulateDay(new Scope<Rule>(model), asIf(window, window.market.auction as Auction, likely[0]));
  const fitting = SIZE.rows / (model.rows.length + steps * window.microgrids.length);
  const perHour = 60 / window.market.horizon.stepMinutes;
  const merging = fitting - extreme.length < SIZE.wanted && steps % perHour === 0 ? perHour : 1;
  return { merging, count: clamp(Math.floor(fitting * merging) - extreme.length, SIZE.least, SIZE.most) };
}

/** A strike on the day's own steps. One for a merged step holds in each of them, unless the unit cannot switch so often. */
function refined(strike: Strike, merging: number, plants: readonly Plant[], { blocks }: Auction): Strike[] {
  const { devices, stepHours } = plants[strike.site];
  const { minUpHours = 0, minDownHours = 0 } = devices.find(({ id }) => id === strike.id)?.switching ?? {};
  const steps = strike.steps.flatMap((step) => range(merging).map((at) => step * merging + at));
  const isRun = blocks && Math.max(minUpHours, minDownHours) > stepHours;
  return (isRun ? [steps] : steps.map((step) => [step])).map((own) => ({ ...strike, steps: own }));
}
