import { expect, test } from "vitest";
import { hoursNeeded, learnBudget } from "../../../../core/forecast/maths/budget.ts";
import { range } from "../../../../core/numbers.ts";

/** A day whose first `low` steps are at the lower edge and whose next `high` are at the upper. */
function dayOf(low: number, high = 0, steps = 24) {
  const power = (step: number) => (step < low ? 0.25 : step < low + high ? 0.75 : 0.5);
  return range(steps).map((step) => ({ lower: 0.25, forecast: 0.5, upper: 0.75, power: power(step) }));
}

test("the budget is the confidence quantile of the hours that days needed", () => {
  const days = range(21).map((hours) => dayOf(hours));
  expect([0.5, 0.9].map((confidence) => learnBudget(days, confidence))).toEqual([10, 18]);
});

test("shortfalls and surpluses add up, since both may cost", () => {
  expect(learnBudget([dayOf(4, 5)], 0.9)).toBe(9);
});

test("it is in hours whatever the step", () => {
  expect(learnBudget([dayOf(12, 0, 96)], 0.9)).toBe(3);
});

test("the worst case spends its budget on the costliest hours first", () => {
  expect(hoursNeeded(dayOf(6), (step) => ({ shortfall: step < 12 ? 1 : 4, surplus: 0 }))).toBe(1.5);
});
