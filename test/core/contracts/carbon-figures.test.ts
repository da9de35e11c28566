import { expect, test } from "vitest";
import { compareBacktests } from "../../../core/backtest/comparison.ts";
import { problemOf } from "../../../core/case/index.ts";
import { backtested, pastDays } from "../backtest/backtested.ts";
import { DAY, hours, MARKET, planned } from "../control/planned.ts";

const grid = { maxKw: 500 };
/** A kWh from it costs 0.10 and emits 0.4 kg. */
const gasTurbine = { maxKw: 100, efficiency: 0.5 };
const gas = { gasKwhPerM3: 10, gas: 0.5, gasKgPerM3: 2 };
const engineCase = (carbon, electric, buy, sell) => ({
  gasKwhPerM3: gas.gasKwhPerM3,
  prices: { dayAhead: { buy, sell }, gas: gas.gas },
  carbon: { gasKgPerM3: gas.gasKgPerM3, ...carbon },
  microgrids: [{ id: "a", load: { electric }, grid, gasTurbine }],
});

test("power that is bought ahead and sold back is billed for, and never passes the meter", () => {
  const site = { id: "a", load: { electric: { forecast: 100, lower: 100, upper: 100 } }, grid };
  const spec = { prices: MARKET, carbon: { gridKgPerKwh: 0.5 }, microgrids: [site] };
  const days = pastDays(
    1,
    () => spec,
    () => ({ measuredKw: [{ "load.electric": hours(50) }] }),
  );
  expect(backtested(["leeway"], days).summary.leeway).toMatchObject({ emissionsKg: 1200, physicalEmissionsKg: 600 });
});

test("with no grid factor, emissions are unknown unless nothing is bought", () => {
  const unknown = { emissionsKg: null, physicalEmissionsKg: null };
  expect(planned(engineCase({}, [150], 0.2, 0))).toMatchObject(unknown);
  expect(
    backtested(
      ["rules"],
      pastDays(1, () => engineCase({}, 150, 0.2, 0)),
    ).summary.rules,
  ).toMatchObject(unknown);
  expect(planned(engineCase({}, [50], 0.2, 0)).physicalEmissionsKg).toBeCloseTo(20);
});

test.each([
  [{}, { expectedCost: 0, emissionsKg: 0 }],
  [
    { exportKgPerKwh: 0.6 },
    { expectedCost: 10 - 12 + 0.15 * (40 - 60), emissionsKg: -20, physicalEmissionsKg: 40, displacedKg: 60 },
  ],
])("a carbon price stops an engine that sells, unless its exports earn a credit: %j", (credit, figures) => {
  const specOf = (load) => engineCase({ price: 0.15, gridKgPerKwh: 0.6, ...credit }, load, 0.2, 0.12);
  const near = (by) =>
    Object.fromEntries(Object.entries(figures).map(([key, value]) => [key, expect.closeTo(value * by, 3)]));
  expect(planned(specOf([0]))).toMatchObject(near(1));
  const { expectedCost: cost, ...emitted } = near(24);
  for (const way of Object.values(
    backtested(
      ["leeway", "rules", "perfect"],
      pastDays(1, () => specOf(0)),
    ).summary,
  ))
    expect(way).toMatchObject({ cost, ...emitted });
});

test("where a store responds, a plan's emissions are those of the days that make its expected cost", () => {
  // At one price with no sale, the bill and the emissions are both the energy bought.
  const site = {
    id: "a",
    load: { electric: 50 },
    wind: { forecast: 50, lower: 0, upper: 100 },
    grid,
    battery: { capacityKwh: 400, maxKw: 100, efficiency: 1, initialKwh: 200, responds: true },
  };
  const prices = { dayAhead: { buy: 0.2, sell: 0 } };
  const plan = planned({ prices, carbon: { gridKgPerKwh: 0.5 }, microgrids: [site] }, DAY);
  expect(plan.expectedCost).toBeLessThan(0.9 * plan.microgrids[0].heldExpectedCost);
  expect(plan.physicalEmissionsKg / 0.5).toBeCloseTo(plan.expectedCost / 0.2, 3);
});

test("a site that responds and is credited for its exports has a worst case", () => {
  const site = {
    id: "a",
    load: { electric: 0 },
    wind: { forecast: [150, 150], lower: 100, upper: 200 },
    grid,
    battery: { capacityKwh: 1, maxKw: 1, efficiency: 1, responds: true },
  };
  const carbon = { price: 0.1, gridKgPerKwh: 0.5, exportKgPerKwh: 0.5 };
  const plan = planned({ prices: { dayAhead: MARKET.dayAhead }, carbon, microgrids: [site] });
  expect(plan.microgrids[0].emissions.worstCaseKg).toBeCloseTo(-100, 0);
});

test("a credit above the grid's factor is refused", () => {
  expect(() => problemOf(engineCase({ gridKgPerKwh: 0.2, exportKgPerKwh: 0.6 }, [0], 0.2, 0))).toThrow(
    "give that for both",
  );
});

test("a price that only steers is no part of a plan's cash or of a backtest's bill", () => {
  const carbon = { price: 0.1, paid: false, gridKgPerKwh: 0.9 };
  expect(planned(engineCase(carbon, [100], 0.09, 0))).toMatchObject({
    expectedCost: expect.closeTo(14),
    cashCost: expect.closeTo(10),
  });
  const { leeway } = backtested(
    ["leeway"],
    pastDays(1, () => engineCase(carbon, 100, 0.09, 0)),
  ).summary;
  expect(leeway).toMatchObject({ cost: expect.closeTo(240), steering: expect.closeTo(96), promiseHeld: 1 });
});

function compared(specOf, prices, isTrial = true) {
  const named = prices.map((price, index) => {
    const backtest = backtested(
      ["leeway", "rules"],
      pastDays(1, () => specOf(price)),
    );
    return { name: `${price}`, backtest, carbonPrice: price, isTrial: isTrial && index > 0 };
  });
  return compareBacktests(named).variants[1];
}

test.each([
  [0, true, -24],
  [0, false, -24 - 96],
  // The price that was paid already is saved on the 1,200 kg.
  [0.01, true, -24 + 12],
])("from a carbon price of %d, one of 0.1 that only steers (%s) saves %d, at 20 a tonne", (before, isTrial, saved) => {
  const variant = compared((price) => engineCase({ price, gridKgPerKwh: 0.9 }, 100, 0.09, 0), [before, 0.1], isTrial);
  expect([variant.saving.total, variant.avoidedKg, variant.costPerTonne]).toEqual(
    [saved, 1200, 20].map((value) => expect.closeTo(value, 2)),
  );
});

test("stopping an engine whose exports displaced more than it emitted avoids nothing", () => {
  const variant = compared((price) => engineCase({ price, gridKgPerKwh: 0.6 }, 0, 0.2, 0.12), [0, 0.15]);
  expect(variant).toMatchObject({ physicalEmissionsKg: 0, avoidedKg: expect.closeTo(-480), costPerTonne: null });
});
