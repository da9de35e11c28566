import { expect, test } from "vitest";
import { range } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { nameSaving } from "../../../core/yardstick/words.ts";
import { DAY, hours, MARKET, planned } from "../control/planned.ts";

const grid = { maxKw: 500 };
const battery = { capacityKwh: 100, maxKw: 100, efficiency: 1 };

test("a site with no choice saves nothing, whatever its prices, load and sun", () => {
  for (const seed of range(12)) {
    const random = new Random(seed);
    const series = (low, high) => range(4).map(() => random.between(low, high));
    const [buy, forecast] = [series(0.05, 0.3), series(20, 200)];
    const scaled = (values, by) => values.map((value) => value * by);
    const isFirm = seed % 2 === 0;
    const site = {
      id: "a",
      // What to buy ahead is a choice where the load is uncertain.
      load: { electric: isFirm ? forecast : { forecast, lower: scaled(forecast, 0.5), upper: scaled(forecast, 1.4) } },
      solar: { forecast: series(0, 150) },
      grid: { ...grid, ...(seed % 3 === 0 && { peakCharge: { price: 5, soFarKw: 50 } }) },
    };
    const realTime = isFirm ? { buy: scaled(buy, 2), sell: 0 } : undefined;
    const plan = planned({ prices: { dayAhead: { buy, sell: scaled(buy, 0.4) }, realTime }, microgrids: [site] });
    expect(plan.saving).toBeCloseTo(0, 5);
    expect(plan.rulesCost).toBeCloseTo(plan.expectedCost, 5);
  }
});

test("what a night timer would get is no saving, and the timer is named", () => {
  const prices = { dayAhead: { buy: hours(0.3, { 2: 0.1, 3: 0.1 }), sell: 0 } };
  const plan = planned({ prices, microgrids: [{ id: "a", load: { electric: 50 }, grid, battery }] }, DAY);
  expect(plan.saving).toBeCloseTo(0, 2);
  expect(plan.yardstick).toMatchObject({ name: "a timer", tunedOn: "forecast" });
});

test("at one price, the rule sells an engine's power and does not burn it for heat", () => {
  const devices = [
    { id: "engine", kind: "gasTurbine", maxKw: 200, efficiency: 0.4, heatRecovery: 0.5 },
    { id: "rod", kind: "electricBoiler", maxKw: 400, efficiency: 1 },
  ];
  const prices = { dayAhead: { buy: 0.22, sell: 0.2 }, gas: 0.485 };
  const plan = planned({ prices, microgrids: [{ id: "a", load: { heat: 150 }, grid, devices }] }, DAY);
  expect(plan.rulesCost).toBeCloseTo(24 * (500 * 0.05 - 200 * 0.2), 3);
  expect(plan.saving).toBeCloseTo(0, 3);
});

test("a rule that the case states is the yardstick, and gains nothing by emptying a store", () => {
  const site = { id: "a", load: { electric: 50 }, grid, battery: { ...battery, initialKwh: 100 }, rule: {} };
  const at = (buy) => planned({ prices: { dayAhead: { buy, sell: 0 } }, microgrids: [site] }, DAY);
  expect(at(0.1)).toMatchObject({
    saving: expect.closeTo(0, 1),
    yardstick: { name: "your own rule (self-consumption)" },
  });
  // The rule has spent the store by the dear hour.
  expect(at(hours(0.1, { 18: 0.5 })).saving).toBeCloseTo(50 * 0.4, 1);
});

test.each([
  [{}, 100 * (0.3 - 0.1)],
  [{ devices: { vans: { charge: "00:00-06:00" } } }, 0],
])("a need that is left for the night costs what it will then: %j", (rule, saving) => {
  const vans = { id: "vans", kind: "flexibleLoad", maxKw: 50, needs: [{ from: "18:00", until: "06:00", kwh: 100 }] };
  const prices = { dayAhead: { buy: hours(0.3, { 0: 0.1, 1: 0.1, 5: 0.9 }), sell: 0 } };
  const spec = { prices, microgrids: [{ id: "a", load: {}, grid, devices: [vans], rule }] };
  expect(planned(spec, DAY, spec).saving).toBeCloseTo(saving, 3);
});

test("a month's peak is a part of its own", () => {
  const site = {
    id: "a",
    load: { electric: [50, 150] },
    grid: { ...grid, peakCharge: { price: 10 } },
    battery,
    rule: {},
  };
  const plan = planned({ prices: { dayAhead: MARKET.dayAhead }, microgrids: [site] });
  expect(plan.savingParts).toMatchObject({
    recurring: { mean: expect.closeTo(0) },
    peak: { mean: expect.closeTo(500) },
  });
  expect(plan.saving).toBeCloseTo(500);
});

test.each([
  [{ mean: 254.37, standardError: 14, low: 31.2, high: 1468.9 }, "250", "30 to 1,470"],
  [{ mean: 25.437, standardError: 0.2, low: -0.01, high: 46.89 }, "25.4", "0.0 to 46.9"],
  [{ mean: 25.437, standardError: 0, low: 25.437, high: 25.437 }, "25.44", ""],
])("a saving has no more digits than it has earned: %j", (part, mean, range) => {
  expect(nameSaving(part)).toEqual({ mean, range });
});

test("likelyCost has the 5 % and 95 % points of the day's cost", () => {
  const load = { electric: { forecast: [100], lower: [60], upper: [140] } };
  const { likelyCost } = planned({ prices: { dayAhead: MARKET.dayAhead }, microgrids: [{ id: "a", load, grid }] });
  expect(Math.abs(likelyCost.low - 6)).toBeLessThan(0.2);
  expect(Math.abs(likelyCost.high - 14)).toBeLessThan(0.2);
});
