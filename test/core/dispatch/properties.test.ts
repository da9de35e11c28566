import fc from "fast-check";
import { expect, test } from "vitest";
import { planOf, smallCase } from "./cases.ts";
import { costsByPath, enumeratedOptimum } from "./enumeration.ts";

const CENT = 0.005;

function forSeeds(runs, check) {
  fc.assert(fc.property(fc.noShrink(fc.integer({ min: 1, max: 1e6 })), check), { seed: 20, numRuns: runs });
}

/** The enumerated optimum knows each path in full. A table can match it only where that knowledge is worth nothing. */
function expectBracket(plan, optimum, gap) {
  expect(plan.lowerBound).toBeLessThanOrEqual(optimum + CENT);
  expect(plan.worstCaseCost).toBeGreaterThanOrEqual(optimum - CENT);
  console.log(
    ((plan.worstCaseCost - optimum) / Math.abs(optimum)).toFixed(5),
    ((plan.lowerBound - optimum) / Math.abs(optimum)).toFixed(5),
  );
  expect(plan.worstCaseCost).toBeLessThanOrEqual(optimum + gap * Math.abs(optimum) + CENT);
}

test.each([
  ["fast", 30],
  ["textbook", 8],
])("one microgrid, %s: lower bound ≤ enumerated optimum ≤ promised cost, and the three meet", (algorithm, runs) => {
  forSeeds(runs, (seed) => {
    const group = smallCase(seed);
    const plan = planOf(group, { algorithm });
    expectBracket(plan, enumeratedOptimum(group), 2e-4);
    expect(plan.worstCaseCost - plan.lowerBound).toBeLessThanOrEqual(2e-4 * Math.abs(plan.objective) + CENT);
  });
});

test.each([
  ["admm", "fast", 12],
  ["admm", "textbook", 3],
  ["central", "fast", 6],
])("a group, %s and %s: lower bound ≤ enumerated optimum ≤ promised cost", (coordination, algorithm, runs) => {
  forSeeds(runs, (seed) => {
    const group = smallCase(seed, { size: 2 + (seed % 2), steps: 2 });
    const plan = planOf(group, { coordination, algorithm });
    expectBracket(plan, enumeratedOptimum(group), coordination === "central" ? 2e-4 : Infinity);
  });
});

test("the promised cost is that of the dearest path in the set, and the plan names such a path", () => {
  forSeeds(12, (seed) => {
    const group = smallCase(seed, { size: 1 + (seed % 2) });
    planOf(group).microgrids.forEach(({ schedule, wind, worstCaseCost }, index) => {
      const costs = costsByPath(group, group.microgrids[index], schedule);
      const tolerance = 2e-4 * Math.abs(worstCaseCost) + CENT;
      const dearest = Math.max(...costs.map(({ cost }) => cost));
      expect(dearest).toBeLessThanOrEqual(worstCaseCost + CENT);
      expect(costs.find(({ path }) => `${path}` === `${wind.worstCase}`).cost).toBeGreaterThan(
        worstCaseCost - tolerance,
      );
    });
  });
});

test("a larger budget never costs less", () => {
  forSeeds(10, (seed) => {
    const group = smallCase(seed, { steps: 4 });
    const costs = [0, 1, 2, 3, 4].map((steps) => {
      group.microgrids[0].wind.budgetHours = (steps * group.stepMinutes) / 60;
      return planOf(group, { gap: 0 }).worstCaseCost;
    });
    for (const step of [1, 2, 3, 4]) expect(costs[step]).toBeGreaterThanOrEqual(costs[step - 1] - CENT);
  });
});

test("trading never costs the group more than standing alone", () => {
  forSeeds(10, (seed) => {
    const group = smallCase(seed, { size: 3 });
    const alone = planOf(group, { coordination: "none" });
    expect(alone.tieLines.flatMap(({ kw }) => kw).filter(Boolean)).toEqual([]);
    expect(planOf(group).worstCaseCost).toBeLessThanOrEqual(alone.worstCaseCost + CENT);
  });
});
