import fc from "fast-check";
import { expect, test } from "vitest";
import { congestionRent, nearestFlows, netImports, shortestFlows } from "../../../core/coordination/network.ts";

const triangle = (maxKw) => [0, 1, 2].map((from) => ({ from, to: (from + 1) % 3, maxKw }));
const near = (values) => values.map((value) => expect.closeTo(value, 6));

test("two wishes on one line meet at their weighted mean, within its limit", () => {
  const line = (maxKw) => [{ from: 0, to: 1, maxKw }];
  expect(nearestFlows(line(100), [-10, 50], [3, 1], [0])).toEqual(near([20]));
  expect(nearestFlows(line(15), [-10, 50], [3, 1], [0])).toEqual(near([15]));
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

test("each line earns its limit times the difference of the prices at its ends", () => {
  expect(congestionRent(triangle(10), [1, 4, 2])).toBe(10 * (3 + 2 + 1));
});
