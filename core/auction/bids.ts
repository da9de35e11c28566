/** A day's bids, and what clears of them. Prices are per kWh, and a positive volume buys. */

import { mean, tidy } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import { type Problem, withCurtailing } from "../site/problem.ts";

export interface Point {
  price: number;
  kw: number;
}

/** One unit's run, which is accepted whole or not at all: a sale at a mean price of `price` or more, a purchase up to it. */
export interface Block {
  name: string;
  price: number;
  /** Its first step, and its volume in each step from there. */
  from: number;
  kw: number[];
}

export interface SiteBids {
  id: string;
  /** For each step. Prices rise, and volumes never do. */
  curves: Point[][];
  blocks: Block[];
}

/** A straight line between two points, and flat beyond the ends. */
export function volumeAt(curve: readonly Point[], price: number): number {
  const prices = curve.map((point) => point.price);
  const [[low], [high, share] = [low, 0]] = sharesAt(prices, price);
  return curve[low].kw + share * (curve[high].kw - curve[low].kw);
}

/** The one or two of some rising prices between which a price lies, each with its share. */
export function sharesAt(prices: readonly number[], price: number): [at: number, share: number][] {
  const next = prices.findIndex((own) => own > price);
  if (next <= 0) return [[next < 0 ? prices.length - 1 : 0, 1]];
  const share = (price - prices[next - 1]) / (prices[next] - prices[next - 1]);
  return [
    [next - 1, 1 - share],
    [next, share],
  ];
}

/** What the blocks that are accepted at these prices come to in each step. */
export function blocksKw(blocks: readonly Block[], prices: readonly number[]): number[] {
  const acceptedKw = prices.map(() => 0);
  for (const { price, from, kw } of blocks) {
    const margin = tidy(mean(prices.slice(from, from + kw.length)) - price);
    if (margin * mean(kw) <= 0) for (const [at, own] of kw.entries()) acceptedKw[from + at] += own;
  }
  return acceptedKw;
}

/** The net purchase that is accepted in each step. */
export function clear({ curves, blocks }: SiteBids, prices: readonly number[]): number[] {
  const acceptedKw = blocksKw(blocks, prices);
  return curves.map((curve, step) => tidy(volumeAt(curve, prices[step]) + acceptedKw[step]));
}

/** Net purchases as the columns of a firm trade. */
export function firmTrade(kw: readonly number[]): Numbers {
  return { gridBuyKw: kw.map((own) => Math.max(0, own)), gridSellKw: kw.map((own) => Math.max(0, -own)) };
}

/** The day with what has cleared of its bids as firm. A microgrid without bids has traded nothing. */
export function withCleared(problem: Problem, bids: readonly SiteBids[]): Problem {
  const { price = [] } = problem.market.auction ?? {};
  const microgrids = problem.microgrids.map((microgrid) => {
    const own = bids.find(({ id }) => id === microgrid.id);
    return { ...withCurtailing(microgrid), firm: firmTrade(own ? clear(own, price) : price.map(() => 0)) };
  });
  return { ...problem, microgrids };
}
