import fc from "fast-check";
import { expect, test } from "vitest";
import { congestionRent, nearestFlows, netImports, shortestFlows } from "../../../core/coordination/network.ts";
import { clamp, filled, range, total } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";

const triangle = (maxKw) => [0, 1, 2].map((from) => ({ from, to: (from + 1) % 3, maxKw }));
const wishesOf = (wantedKw, weights, toll = 0) =>
  wantedKw.map((kw, owner) => ({ wantedKw: kw, weight: weights[owner], importToll: toll, exportToll: toll }));
const near = (values) => values.map((value) => expect.closeTo(value, 6));

test("two wishes on one line meet at their weighted mean, within its limit", () => {
  const line = (maxKw) => [{ from: 0, to: 1, maxKw }];
  expect(nearestFlows(line(100), wishesOf([-10, 50], [3, 1]), [0])).toEqual(near([20]));
  expect(nearestFlows(line(15), wishesOf([-10, 50], [3, 1]), [0])).toEqual(near([15]));
});

test("a toll shortens a flow, and stops one that gains less", () => {
  const flowAt = (toll) => nearestFlows([{ from: 0, to: 1, maxKw: 100 }], wishesOf([-10, 50], [3, 1], toll), [7]);
  // 3 · (f − 10) + (f − 50) + 2 · toll = 0.
  expect([10, 39, 41].flatMap(flowAt)).toEqual(near([15, 0.5, 0]));
});

test("a detour is taken only for what the direct line cannot carry", () => {
  expect(shortestFlows(3, triangle(100), [0, -80, -80])).toEqual([80, 0, 0]);
  expect(shortestFlows(3, triangle(100), [40, -90, -90])).toEqual([100, -30, -30]);
});

test("shortening keeps every net import and limit, and never adds flow", () => {
  const links = [0, 1, 2, 3, 4].flatMap((from) => [1, 2].map((hop) => ({ from, to: (from + hop) % 5, maxKw: 100 })));
  const carried = (flows) => flows.reduce((sum, kw) => sum + Math.abs(kw), 0);
  const anyFlows = fc.array(fc.integer({ min: -100, max: 100 }), { minLength: 10, maxLength: 10 });
  fc.assert(
    fc.property(anyFlows, (flows) => {
      const shortest = shortestFlows(5, links, flows);
      expect(netImports(5, links, shortest)).toEqual(near(netImports(5, links, flows)));
      expect(Math.max(...shortest.map(Math.abs))).toBeLessThanOrEqual(100);
      expect(carried(shortest)).toBeLessThanOrEqual(carried(flows));
    }),
    { seed: 1 },
  );
});

/** Any lines among up to 30 owners, with parallel ones, islands and lines that cannot fill. */
const anyNetwork = fc.integer({ min: 1, max: 2 ** 30 }).map((seed) => {
  const random = new Random(seed);
  const below = (count) => Math.floor(random.between(0, count));
  const owners = 2 + below(29);
  const links = range(1 + below(3 * owners)).map(() => {
    const from = below(owners);
    return { from, to: (from + 1 + below(Math.min(3, owners - 1))) % owners, maxKw: [10, 37.5, 100, 1e9][below(4)] };
  });
  const flows = links.map(({ maxKw }) => clamp(random.between(-120, 120), -maxKw, maxKw));
  const wantedKw = range(owners).map(() => random.between(-200, 200));
  return { owners, links, flows, wantedKw, weights: wantedKw.map(() => 10 ** random.between(-3, 1)) };
});

test("the nearest flows leave no line with room to carry power to the end that wants it more", () => {
  fc.assert(
    fc.property(anyNetwork, ({ owners, links, flows, wantedKw, weights }) => {
      const nearest = nearestFlows(links, wishesOf(wantedKw, weights), flows);
      const prices = netImports(owners, links, nearest).map((kw, owner) => weights[owner] * (wantedKw[owner] - kw));
      const faults = links.filter(({ from, to, maxKw }, line) => {
        const pull = prices[to] - prices[from];
        if (!(Math.abs(nearest[line]) <= maxKw + 1e-9)) return true;
        return Math.abs(pull) > 1e-6 && Math.sign(pull) * nearest[line] < maxKw - 1e-6;
      });
      expect(faults).toEqual([]);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("the shortest flows leave no loop along which a push would lessen the total", () => {
  fc.assert(
    fc.property(anyNetwork, ({ owners, links, flows }) => {
      const shortest = shortestFlows(owners, links, flows);
      expect(netImports(owners, links, shortest)).toEqual(near(netImports(owners, links, flows)));
      // Bellman and Ford: distances come to rest exactly where no loop has a negative cost.
      const distances = filled(owners, 0);
      const relax = (tail, head, alongKw, maxKw) => {
        if (maxKw - alongKw < 1e-6) return;
        distances[head] = Math.min(distances[head], distances[tail] + (alongKw < -1e-6 ? -1 : 1));
      };
      const sums = range(owners + 1).map(() => {
        links.forEach(({ from, to, maxKw }, line) => {
          relax(from, to, shortest[line], maxKw);
          relax(to, from, -shortest[line], maxKw);
        });
        return total(distances);
      });
      expect(sums.at(-1)).toBe(sums.at(-2));
      expect(links.filter(({ maxKw }, line) => Math.abs(shortest[line]) > maxKw)).toEqual([]);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("one owner's surplus is spread evenly to the far end of a long chain", () => {
  const links = range(1999).map((from) => ({ from, to: from + 1, maxKw: 5000 }));
  const flows = nearestFlows(links, wishesOf([-2000, ...filled(1999, 0)], filled(2000, 1)), filled(1999, 0));
  expect(flows).toEqual(near(links.map(({ to }) => 2000 - to)));
});

test("each line earns its limit times the difference of the prices at its ends", () => {
  expect(congestionRent(triangle(10), [1, 4, 2])).toBe(10 * (3 + 2 + 1));
});
