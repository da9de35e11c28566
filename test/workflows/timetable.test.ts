import fc from "fast-check";
import { expect, test } from "vitest";
import { timetable } from "../../workflows/timetable.ts";

test("a run on time ends by its deadline, and a late one waits for nothing but still has time to train and solve", () => {
  const property = fc.property(
    fc.integer({ min: 1000, max: 1e7 }),
    fc.integer({ min: 0, max: 2e7 }),
    (window, late) => {
      const { inputsUntilMs, trainUntilMs, solveUntilMs } = timetable(0, window, late);
      expect(trainUntilMs).toBeGreaterThan(Math.max(late, inputsUntilMs));
      expect(solveUntilMs).toBeGreaterThan(trainUntilMs);
      expect(inputsUntilMs).toBeLessThan(window);
      expect(solveUntilMs).toBeLessThan(late < inputsUntilMs ? window : late + window);
    },
  );
  fc.assert(property, { seed: 1 });
});
