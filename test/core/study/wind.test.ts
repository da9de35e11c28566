import { expect, test } from "vitest";
import { scoreIntervals } from "../../../core/study/wind.ts";

const BAND = [{ lower: [20, 20, 20, 20], upper: [60, 60, 60, 60] }];

test("a 90 % interval scores its width plus twenty times each miss, on measured steps", () => {
  const scores = scoreIntervals(BAND, [{ measuredKw: [20, 70, 15, null] }], 100, 0.9);
  expect(scores.coverage).toBeCloseTo(1 / 3);
  expect(scores.width).toBeCloseTo(0.4);
  expect(scores.intervalScore).toBeCloseTo(0.4 + (20 * 0.15) / 3);
});

test("without measurements there is no score", () => {
  const scores = scoreIntervals(BAND, [{ measuredKw: [null, null, null, null] }], 100, 0.9);
  expect(Object.values(scores)).toEqual([null, null, null]);
});
