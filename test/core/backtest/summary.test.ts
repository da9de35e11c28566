import { expect, test } from "vitest";
import { byWay } from "../../../core/backtest/result.ts";
import { backtestDay, summariseWay, worstTenth } from "../../../core/backtest/summary.ts";

function day(cost, promised, coveredSteps, isMeasured) {
  const outcome = { cost, promised, coveredSteps, emissionsKg: 2, curtailedKwh: 3, unservedKwh: 4, solveSeconds: 1 };
  const outcomes = byWay((way) => (way === "perfect" ? { ...outcome, cost: 100 } : outcome));
  return backtestDay("2025-01-01", [{ kw: [], isMeasured }, null], outcomes);
}

test("a summary counts excess over perfect foresight, kept promises and measured steps only", () => {
  const days = [day(110, 120, 2, [true, true]), day(150, 140, 0, [true, false])];
  expect(days.map(({ filledSteps }) => filledSteps)).toEqual([0, 1]);
  expect(summariseWay(days, "leeway")).toEqual({
    ...{ cost: 260, meanExcess: 30, worstTenthExcess: 50, emissionsKg: 4, curtailedKwh: 6, unservedKwh: 8 },
    ...{ coverage: 2 / 3, promiseHeld: 0.5, meanPromisedCost: 130, solveSeconds: 2 },
  });
  expect(summariseWay(days, "forecastOnly").coverage).toBeNull();
});

test("the worst tenth of eleven values is the largest two", () => {
  expect(worstTenth([3, 100, 1, 4, 1, 5, 9, 2, 6, 20, 3])).toBe(60);
});
