import { filled, mean, range, tidy, total } from "../numbers.ts";
import type { Market, TieLine } from "../site/problem.ts";
import type { Network } from "./messages.ts";
import { type Link, Routing } from "./routing.ts";

export type { Link };

export function networkOf(market: Market, owners: string[], lines: TieLine[]): Network {
  const { dayAhead, realTime, gas } = market.prices;
  const sizes = [dayAhead.buy, realTime.buy, gas.map((price) => price / market.gasKwhPerM3)];
  const priceScale = sizes.map((prices) => mean(prices.map(Math.abs))).find((size) => size > 0) ?? 1;
  return { owners, lines, horizon: market.horizon, priceScale };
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

/**
 * The flows of one step whose net imports are nearest to those wanted, in weighted least squares, from `start` on.
 * At the optimum, weight · (wanted − import) is one price among owners that no full line parts. So a group tries one
 * price, and where its lines cannot carry that, it splits along the full ones (Fujishige's decomposition).
 */
export function nearestFlows(
  links: readonly Link[],
  wantedKw: readonly number[],
  weights: readonly number[],
  start: readonly number[],
): number[] {
  const owners = wantedKw.length;
  const routing = new Routing(owners, links, start, toleranceFor(wantedKw));
  const { surplusKw, exits } = routing;
  netImports(owners, links, start).forEach((importKw, owner) => {
    surplusKw[owner] = importKw - wantedKw[owner];
  });
  const groups = [range(owners)];
  for (const group of groups) {
    const rise = -total(group.map((owner) => surplusKw[owner])) / total(group.map((owner) => 1 / weights[owner]));
    for (const owner of group) surplusKw[owner] += rise / weights[owner];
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
