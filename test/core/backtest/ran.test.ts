import { expect, test } from "vitest";
import { checkRan } from "../../../core/backtest/ran.ts";
import { problemOf } from "../../../core/case/index.ts";
import { hours } from "../control/planned.ts";
import { backtested, pastDays } from "./backtested.ts";

const site = {
  id: "a",
  load: { electric: 50, heat: 90 },
  grid: { maxKw: 500 },
  battery: { capacityKwh: 40, maxKw: 40, efficiency: 1 },
  gasBoiler: { maxKw: 200, efficiency: 1 },
};
const spec = { prices: { dayAhead: { buy: hours(0.2, { 2: 0.1, 18: 0.5 }), sell: 0 }, gas: 0.97 }, microgrids: [site] };
const ranAs = (ranKw) =>
  pastDays(
    1,
    () => spec,
    () => ({ ranKw: [ranKw] }),
  );

test("the plant is billed as it ran, even where its meters do not add up", () => {
  const days = ranAs({ battery: hours(0, { 5: -40, 18: 30, 19: 10 }), gasBoiler: hours(100) });
  const { actual, leeway } = backtested(["leeway", "actual"], days).summary;
  const idle = 50 * (22 * 0.2 + 0.1 + 0.5);
  expect(actual).toMatchObject({ parts: { energy: expect.closeTo(idle - 9), fuel: expect.closeTo(240), other: 0 } });
  expect(leeway.savingOnActual.total).toBeCloseTo(40 * 0.4 - 9 + 24, 2);
});

test.each([
  [{ battery: hours(5) }, "a's actual.battery adds up to 120 kWh, which cannot be"],
  [{ gasBoiler: hours(-90) }, "add scale: -1"],
  [{ battery: hours(null) }, "has no measurement on these days"],
])("measurements that cannot be billed are refused: %#", (ranKw, cause) => {
  expect(() => checkRan(ranAs(ranKw))).toThrow(cause);
});

test("a measurement of no device names those that there are", () => {
  expect(() => problemOf({ ...spec, microgrids: [{ ...site, actual: { batery: 0 } }] })).toThrow(
    "which has gasBoiler, battery",
  );
});
