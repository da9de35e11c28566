import { clamp, filled, mean, range, tidy, total } from "../numbers.ts";
import type { Market, TieLine } from "../site/problem.ts";
import type { Network } from "./messages.ts";

/** A line between two owners, given by their places in a list. */
export interface Link {
  from: number;
  to: number;
  maxKw: number;
}

export function networkOf(market: Market, owners: string[], lines: TieLine[]): Network {
  const { dayAhead, realTime, gas } = market.prices;
  const sizes = [dayAhead.buy, realTime.buy, gas.map((price) => price / market.gasKwhPerM3)];
  const priceScale = sizes.map((prices) => mean(prices.map(Math.abs))).find((size) => size > 0) ?? 1;
  return { owners, lines, horizon: market.horizon, priceScale };
}

export function linksOf(owners: readonly string[], lines: readonly TieLine[]): Link[] {
  return lines.map(({ from, to, maxKw }) => ({ from: owners.indexOf(from), to: owners.indexOf(to), maxKw }));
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

/** The flows of one step whose net imports are nearest to those wanted, in weighted least squares, from `start` on. */
export function nearestFlows(
  links: readonly Link[],
  wantedKw: readonly number[],
  weights: readonly number[],
  start: readonly number[],
): number[] {
  const flows = [...start];
  const lacking = netImports(wantedKw.length, links, flows).map((net, owner) => wantedKw[owner] - net);
  const tolerance = 1e-11 * (1 + Math.max(...wantedKw.map(Math.abs)));
  // Over-relaxed Gauss-Seidel: one line at a time takes the flow that evens out what its two ends lack.
  for (let sweep = 0, largest = Infinity; sweep < 2000 && largest > tolerance; sweep++) {
    largest = 0;
    for (let line = 0; line < links.length; line++) {
      const { from, to, maxKw } = links[line];
      const even = (weights[to] * lacking[to] - weights[from] * lacking[from]) / (weights[to] + weights[from]);
      const change = clamp(flows[line] + 1.5 * even, -maxKw, maxKw) - flows[line];
      flows[line] += change;
      lacking[to] -= change;
      lacking[from] += change;
      largest = Math.max(largest, Math.abs(change));
    }
  }
  return flows;
}

/** The most that the lines can earn by carrying power from low prices to high ones, an hour. */
export function congestionRent(links: readonly Link[], prices: readonly number[]): number {
  return total(links.map(({ from, to, maxKw }) => maxKw * Math.abs(prices[to] - prices[from])));
}

/** The same net imports with the least total flow, so that nothing circles a loop or takes a needless detour. */
export function shortestFlows(owners: number, links: readonly Link[], flowsKw: readonly number[]): number[] {
  const flows = [...flowsKw];
  for (let loop = savingLoop(owners, links, flows); loop; loop = savingLoop(owners, links, flows)) {
    const amount = Math.min(...loop.map(({ room }) => room));
    for (const { line, sign } of loop) flows[line] += sign * amount;
  }
  return flows.map(tidy);
}

interface Arc {
  line: number;
  sign: number;
  tail: number;
  head: number;
  /** The change in total flow for each kW pushed along, which holds for `room` kW. */
  cost: number;
  room: number;
}

/** A loop along which a push lessens the total flow, by Bellman and Ford's test for a negative cycle. */
function savingLoop(owners: number, links: readonly Link[], flows: readonly number[]): Arc[] | null {
  const arcs = links.flatMap(({ from, to, maxKw }, line) =>
    [1, -1].flatMap((sign): Arc[] => {
      const along = sign * flows[line];
      const [cost, room] = along < -1e-9 ? [-1, -along] : [1, maxKw - along];
      const [tail, head] = sign > 0 ? [from, to] : [to, from];
      return room > 1e-9 ? [{ line, sign, tail, head, cost, room }] : [];
    }),
  );
  const distance = filled(owners, 0);
  const reachedBy: Arc[] = [];
  let last = -1;
  for (const _ of range(owners)) {
    last = -1;
    for (const arc of arcs) {
      if (distance[arc.tail] + arc.cost >= distance[arc.head]) continue;
      distance[arc.head] = distance[arc.tail] + arc.cost;
      reachedBy[arc.head] = arc;
      last = arc.head;
    }
    if (last < 0) return null;
  }
  for (const _ of range(owners)) last = reachedBy[last].tail;
  const loop = [reachedBy[last]];
  while (loop[loop.length - 1].tail !== last) loop.push(reachedBy[loop[loop.length - 1].tail]);
  return loop;
}
