import { expect, test } from "vitest";
import { furthestShare, PLANNING_TASK } from "../../../core/study/progress.ts";

test("a slow trial does not pull the study's progress back, and other tasks keep their own", () => {
  const furthest = furthestShare();
  const [slow, quick] = [0.05, 0.15].map((share) => ({ task: PLANNING_TASK, share }));
  const training = { task: "mg1: training", share: 0.9 };
  expect(furthest([quick, slow, training])).toEqual([quick, quick, training]);
  expect(furthest([slow])).toEqual([quick]);
});
