import { filled, mean, range, tidy, total } from "../numbers.ts";
import type { Market, TieLine } from "../site/problem.ts";
import type { Network } from "./messages.ts";
import { type Link, Routing } from "./routing.ts";

export type { Link };

export function networkOf(market: Market, owners: string[], lines: TieLine[]): Network {
  return { owners, lines, horizon: market.horizon, priceScale: typicalPrice(market) };
}

export function typicalPrice({ prices: { dayAhead, realTime, gas }, gasKwhPerM3 }: Market): number {
  const sizes = [dayAhead.buy, realTime.buy, gas.map((price) => price / gasKwhPerM3)];
  return sizes.map((prices) => mean(prices.map(Math.abs))).find((size) => size > 0) ?? 1;
}

export function linksOf(owners: readonly string[], lines: readonly TieLine[]): Link[] {
  const places = new Map(owners.map((id, place) => [id, place]));
  return lines.map(({ from, to, maxKw }) => ({ from: places.get(from) ?? -1, to: places.get(to) ?? -1, maxKw }));
}

/** Each owner's net import in one step. */
export function netImports(owners: number, links: readonly Link[], flowsKw: readonly number[]): number[] {
  const net = filled(owners, 0);
  links.forEach(({ from, to }, line) => {
    net[from] -= flowsKw[line];
    net[to] += flowsKw[line];
  });
  return net;
}

/** The most that the lines can earn by carrying power from low prices to high ones, an hour. */
export function congestionRent(links: readonly Link[], prices: readonly number[]): number {
  return total(links.map(({ from, to, maxKw }) => maxKw * Math.abs(prices[to] - prices[from])));
}

/** An owner's wish in one step: weight/2 · (import − wanted)², and a toll on each kW that it takes in or sends out. */
export interface Wish {
  wantedKw: number;
  weight: number;
  importToll: number;
  exportToll: number;
}

/**
 * The flows of one step that suit the wishes best, from `start` on. At the optimum, owners that no full line parts have
 * one price. So a group tries one, and where its lines cannot carry that, it splits along the full ones (Fujishige's
 * decomposition).
 */
export function nearestFlows(links: readonly Link[], wishes: readonly Wish[], start: readonly number[]): number[] {
  const routing = new Routing(wishes.length, links, start, toleranceFor(wishes.map(({ wantedKw }) => wantedKw)));
  const { surplusKw, exits } = routing;
  const aimsKw = netImports(wishes.length, links, start);
  const groups = [range(wishes.length)];
  for (const group of groups) {
    const own = group.map((owner) => wishes[owner]);
    const price = clearingPrice(own, total(group.map((owner) => aimsKw[owner] + surplusKw[owner])));
    for (const owner of group) {
      const kw = importAt(wishes[owner], price);
      surplusKw[owner] += aimsKw[owner] - kw;
      aimsKw[owner] = kw;
    }
    const dearer = new Set(routing.settle(group));
    if (dearer.size === 0 || dearer.size === group.length) continue;
    for (const owner of dearer) {
      for (const { line, neighbour } of exits[owner]) if (!dearer.has(neighbour)) routing.hold(line);
    }
    const parts = [[...dearer], group.filter((owner) => !dearer.has(owner))];
    groups.push(...parts.filter((part) => part.length > 1));
  }
  return routing.flowsKw;
}

function importAt({ wantedKw, weight, importToll, exportToll }: Wish, price: number): number {
  return Math.max(0, wantedKw - (price + importToll) / weight) + Math.min(0, wantedKw - (price - exportToll) / weight);
}

/** The price at which the wishes import this much in all. Their sum is piecewise linear, so Newton's method ends. */
function clearingPrice(wishes: readonly Wish[], totalKw: number): number {
  let price = (total(wishes.map(({ wantedKw }) => wantedKw)) - totalKw) / total(wishes.map(({ weight }) => 1 / weight));
  const toll = Math.max(...wishes.map(({ importToll, exportToll }) => importToll + exportToll));
  let [low, high] = [price - toll, price + toll];
  while (low < price && price < high) {
    const importsKw = wishes.map((wish) => importAt(wish, price));
    const excessKw = total(importsKw) - totalKw;
    if (Math.abs(excessKw) <= toleranceFor(importsKw)) break;
    [low, high] = excessKw > 0 ? [price, high] : [low, price];
    const next = price + excessKw / total(wishes.map(({ weight }, at) => (importsKw[at] === 0 ? 0 : 1 / weight)));
    if (next === price) break;
    price = low < next && next < high ? next : (low + high) / 2;
  }
  return price;
}

/** How many lines lie between each owner and the nearest other that imports, or with `way` −1 exports. */
export function hopsTo(links: readonly Link[], importsKw: readonly number[], way: number): number[] {
  const toleranceKw = 1e3 * toleranceFor(importsKw);
  const routing = new Routing(importsKw.length, links, filled(links.length, 0), toleranceKw);
  importsKw.forEach((kw, owner) => {
    routing.surplusKw[owner] = -kw;
  });
  routing.nearestFirst(range(importsKw.length), way);
  return routing.hops.map((hops) => Math.max(1, hops));
}

/**
 * The same net imports with the least total flow, so that nothing circles a loop or takes a needless detour. This is
 * Ford and Fulkerson's primal-dual method: each owner has a height, and power moves only over lines that fall by one.
 */
export function shortestFlows(owners: number, links: readonly Link[], flowsKw: readonly number[]): number[] {
  const importsKw = netImports(owners, links, flowsKw);
  const toleranceKw = toleranceFor(importsKw);
  const routing = new Routing(owners, links, filled(links.length, 0), toleranceKw);
  const everyone = range(owners);
  const heights = filled(owners, 0);
  for (const owner of everyone) routing.surplusKw[owner] = -importsKw[owner];
  for (let way = 1; ; way = -way) {
    const detours = detoursOf(routing, links, heights, way, toleranceKw);
    const isOnItsWay = (owner: number) => way * routing.surplusKw[owner] > toleranceKw && detours[owner] < Infinity;
    if (!everyone.some(isOnItsWay)) return routing.flowsKw.map(tidy);
    const longest = Math.max(...detours.filter(Number.isFinite));
    for (const owner of everyone) heights[owner] += way * Math.min(detours[owner], longest);
    links.forEach(({ from, to, maxKw }, line) => {
      const fall = heights[from] - heights[to];
      routing.hold(line);
      if (Math.abs(fall) !== 1) return;
      routing.lowerKw[line] = Math.min(0, fall * maxKw);
      routing.upperKw[line] = Math.max(0, fall * maxKw);
    });
    routing.settle(everyone);
  }
}

/**
 * How far each owner must be raised to have a falling path to a shortage, by Dijkstra's method with a bucket for each
 * distance. With `way` −1, how far it must be lowered to have one from a surplus.
 */
function detoursOf(routing: Routing, links: readonly Link[], heights: number[], way: number, toleranceKw: number) {
  const detours = filled(heights.length, Infinity);
  const buckets = [range(heights.length).filter((owner) => way * routing.surplusKw[owner] < -toleranceKw)];
  for (let detour = 0; detour < buckets.length; detour++) {
    for (const owner of buckets[detour] ?? []) {
      if (detours[owner] < Infinity) continue;
      detours[owner] = detour;
      for (const { line, sign, neighbour } of routing.exits[owner]) {
        const alongKw = -sign * way * routing.flowsKw[line];
        const undoes = alongKw < -toleranceKw;
        if (detours[neighbour] < Infinity || (!undoes && links[line].maxKw - alongKw <= toleranceKw)) continue;
        const further = detour + (undoes ? -1 : 1) - way * (heights[neighbour] - heights[owner]);
        buckets[further] ??= [];
        buckets[further].push(neighbour);
      }
    }
  }
  return detours;
}

/** Power below this is the noise of rounding. */
function toleranceFor(kw: readonly number[]): number {
  return 1e-13 * (1 + total(kw.map(Math.abs)));
}
