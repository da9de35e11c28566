import fc from "fast-check";
import { expect, test } from "vitest";
import { fillGaps } from "../../../core/backtest/measured.ts";

test("a gap lies on the line between its neighbours, and the ends are held", () => {
  expect(fillGaps([null, 10, null, null, 40, null], [7, 7, 7, 7, 7, 7])).toEqual({
    kw: [10, 10, 20, 30, 40, 40],
    isMeasured: [false, true, false, false, true, false],
  });
});

test("a day without measurements takes the forecast", () => {
  expect(fillGaps([null, null], [5, 6])).toEqual({ kw: [5, 6], isMeasured: [false, false] });
});

test("measurements are kept, and no filled step lies outside their range", () => {
  const days = fc.array(fc.option(fc.nat(500)), { minLength: 1, maxLength: 24 });
  fc.assert(
    fc.property(days, (measured) => {
      const known = measured.filter((kw) => kw !== null);
      fc.pre(known.length > 0);
      const { kw, isMeasured } = fillGaps(measured, new Array(measured.length).fill(9999));
      expect(kw.filter((_, step) => isMeasured[step])).toEqual(known);
      expect([Math.min(...kw), Math.max(...kw)]).toEqual([Math.min(...known), Math.max(...known)]);
    }),
    { seed: 1 },
  );
});
