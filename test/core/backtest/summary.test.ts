import { expect, test } from "vitest";
import { backtestDay, standardError, summariseWay, worstTenth } from "../../../core/backtest/summary.ts";

function day(cost, promised, coveredSteps, isMeasured) {
  const outcome = {
    cost,
    parts: { energy: cost },
    promised,
    coveredSteps,
    sites: [],
    emissionsKg: 2,
    curtailedKwh: 3,
    unservedKwh: 4,
    solveSeconds: 1,
  };
  const outcomes = {
    leeway: outcome,
    forecastOnly: outcome,
    rules: { ...outcome, cost: 160 },
    perfect: { ...outcome, cost: 100 },
  };
  return backtestDay("2025-01-01", [{ wind: isMeasured.map((is) => (is ? 1 : null)) }, {}], outcomes, {});
}

test("a summary counts excess over perfect foresight, kept promises and measured steps only", () => {
  const days = [day(110, 120, 2, [true, true]), day(150, 140, 0, [true, false])];
  expect(days.map(({ filledSteps }) => filledSteps)).toEqual([0, 1]);
  expect(summariseWay(days, "leeway")).toMatchObject({
    ...{ cost: 260, meanExcess: 30, worstTenthExcess: 50, emissionsKg: 4, curtailedKwh: 6, unservedKwh: 8 },
    ...{ coverage: 2 / 3, promiseHeld: 0.5, meanPromisedCost: 130, solveSeconds: 2 },
    ...{ excessError: 20, saving: { total: 60, standardError: 40 } },
    parts: { energy: 260, peak: 0, fixed: 0, fuel: 0, carbon: 0, other: 0 },
  });
  expect(summariseWay(days, "forecastOnly").coverage).toBeNull();
});

test("the worst tenth of eleven values is the largest two", () => {
  expect(worstTenth([3, 100, 1, 4, 1, 5, 9, 2, 6, 20, 3])).toBe(60);
});

test("days that come in runs have a larger standard error than the same days shuffled", () => {
  expect(standardError([1, 1, 3, 3, 1, 1, 3, 3])).toBeCloseTo(Math.sqrt(4 / 3) / 2, 9);
  expect(standardError([1, 3, 1, 1, 3, 3, 1, 3])).toBeLessThan(0.5);
  expect(standardError([1])).toBeNull();
});
