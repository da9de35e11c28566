import { expect, test } from "vitest";
import { costAt, tabulate } from "../../../core/decide/values/cost-to-go.ts";
import { driftKwOf, inOtherWeeks } from "../../../core/decide/values/other-weeks.ts";
import { range } from "../../../core/numbers.ts";

/** The period is sure to reach 100 kW, at 10 a kW, and each kWh in store saves 0.2. */
const sure = tabulate(
  { kwh: Float64Array.of(0, 50), peakKw: Float64Array.of(0, 100, 140), peakPrice: 10 },
  (kwh, kw) => 10 * Math.max(100, kw) - 0.2 * kwh,
);
const priceAt = (table, kw) => costAt(table, 50, kw + 1) - costAt(table, 50, kw);

test("a kW more of the peak costs its price times the chance that later weeks need less", () => {
  // Five levels are equally likely: 72, 90, 100, 110 and 128 kW. One period in twenty stays quiet.
  const table = inOtherWeeks(sure, 40, 14);
  const chances = [0, 0.2, 0.4, 0.6, 0.8, 1].map((chance) => expect.closeTo(10 * (0.05 + 0.95 * chance), 6));
  expect([50, 80, 94.5, 104.5, 118, 150].map((kw) => priceAt(table, kw))).toEqual(chances);
  expect(costAt(table, 0, 95) - costAt(table, 50, 95)).toBeCloseTo(10, 6);
});

test("with no days left, the net demand has no time to drift", () => {
  expect([90, 110].map((kw) => priceAt(inOtherWeeks(sure, 40, 0), kw))).toEqual(
    [0.5, 10].map((one) => expect.closeTo(one, 6)),
  );
});

test("the drift is that of the loads less the supplies, from one fortnight to the next", () => {
  const rising = (series, kwPerDay) => ({
    ...{ id: "a", series },
    forecaster: { measuredDays: () => range(40).map((day) => ({ date: `day ${day}`, values: [kwPerDay * day] })) },
  });
  const series = [
    { id: "load.electric", carrier: "electric" },
    { id: "load.heat", carrier: "heat" },
    { id: "wind", carrier: "electric", curtailment: [0] },
  ];
  const learnt = [rising("load.electric", 3), rising("load.heat", 50), rising("wind", 1)];
  const plants = [{ microgrid: { id: "a" }, series }];
  expect(driftKwOf(plants, { learnt }, 0)).toBeCloseTo(14 * 2, 6);
  expect(driftKwOf(plants, { learnt: [] }, 0)).toBe(0);
});
