import { describe, expect, test } from "vitest";
import { problemOf } from "../../../core/case/index.ts";
import { costAt, marginalValues } from "../../../core/decide/values/cost-to-go.ts";
import { learnValues } from "../../../core/decide/values/learn.ts";
import { range } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { plantOf } from "../../../core/site/plant.ts";
import { sitesOf } from "../../../core/site/problem.ts";
import { planCase } from "../site/devices/worked.ts";

const battery = { capacityKwh: 32, maxKw: 32, efficiency: 1, finalKwh: 0, responds: true };

/** The values of one site's stores, where each path is a scenario of its load. */
function allValuesOf(buy, paths, site = {}) {
  const electric = { forecast: paths[0], lower: -100, upper: 100 };
  const microgrids = [{ id: "a", load: { electric }, grid: { maxKw: 500 }, battery, ...site }];
  const plants = sitesOf(problemOf({ prices: { dayAhead: { buy, sell: 0 } }, microgrids })).map(plantOf);
  const scenarios = paths.map((kw) => [{ "load.electric": kw }]);
  const stretch = { plants, lines: [], positions: [{ firm: {}, kgPrice: 0 }], committed: [{}], scenarios };
  return learnValues(stretch, { terminalOf: () => undefined, isReplanned: true, publishedSteps: buy.length });
}

const valuesOf = (...args) => allValuesOf(...args)[0];
const valueAt = (table, kwh) => marginalValues(table, 0)[table.kwh.findLastIndex((point) => point <= kwh)];

test("a kWh is worth the dear price times the chance that the load reaches it", () => {
  const { after } = valuesOf(
    [0.1, 0.4],
    [4, 8, 12, 16].map((kw) => [0, kw]),
  );
  expect([2, 6, 10, 14, 18].map((kwh) => valueAt(after[0].tables[0], kwh))).toEqual(
    [0.4, 0.3, 0.2, 0.1, 0].map((price) => expect.closeTo(price, 9)),
  );
});

test("scenarios that have looked alike share a decision, and those that have not do not", () => {
  const costOf = (first) =>
    costAt(
      valuesOf(
        [9, 0.1, 0.4],
        [
          [0, 0, 0],
          [first, 0, 20],
        ],
      ).before[1],
      0,
      0,
    );
  // Blind, it buys 20 kWh for both. Told by the load of the second step, it buys them only where they are needed.
  expect(costOf(0)).toBeCloseTo(2, 9);
  const told = valuesOf(
    [9, 0.1, 0.4],
    [
      [0, 0, 0],
      [0, 1, 20],
    ],
  ).before[1];
  expect(costAt(told, 0, 0)).toBeCloseTo((0.1 + 2) / 2, 9);
});

test("a load that stays high all day is still expected to, twelve steps on", () => {
  const full = {
    battery: { capacityKwh: 32, maxChargeKw: 0, maxDischargeKw: 32, efficiency: 1, finalKwh: 0, responds: true },
  };
  const paths = range(40).map((kw) => new Array(13).fill(kw));
  const { tables } = valuesOf([...new Array(12).fill(0), 1], paths, full).after[0];
  expect(valueAt(tables.at(-1), 20)).toBeGreaterThan(0.8);
  expect(valueAt(tables[0], 20)).toBeLessThan(0.2);
});

test("a store that is held takes no more wind than the grid could replace under the peak", () => {
  const chargedKw = (price) => {
    const grid = { maxKw: 500, peakCharge: { price, soFarKw: 10 } };
    const wind = { forecast: [100, 0, 0, 0], lower: [99, 0, 0, 0], upper: [101, 0, 0, 0] };
    const held = { ...battery, responds: false };
    const microgrids = [{ id: "a", load: { electric: [0, 10, 10, 10] }, grid, wind, battery: held }];
    const plants = sitesOf(problemOf({ prices: { dayAhead: { buy: 0.4, sell: 0 } }, microgrids })).map(plantOf);
    const scenarios = [wind.lower, wind.upper].map((kw) => [{ wind: kw }]);
    const stretch = { plants, lines: [], positions: [{ firm: {}, kgPrice: 0 }], committed: [{}], scenarios };
    return -learnValues(stretch, { terminalOf: () => undefined, isReplanned: true, publishedSteps: 4 })[0].heldKw[0];
  };
  // A kWh saves 0.4. A trip costs 1.5 % of the peak's price for each kW above 10.
  expect(chargedKw(10)).toBeGreaterThan(29);
  expect(chargedKw(100)).toBeGreaterThan(9);
  expect(chargedKw(100)).toBeLessThanOrEqual(10);
});

test("a store that is held gives out no more than the load is likely to take", () => {
  const held = { battery: { ...battery, initialKwh: 32, responds: false } };
  // A kWh saves 0.4 where the load takes it, and else nothing. Kept, it surely saves 0.25.
  expect(
    valuesOf(
      [0.4, 0.25],
      [4, 8, 12, 16].map((kw) => [kw, 40]),
      held,
    ).heldKw,
  ).toEqual([8, 24]);
});

test("room under the peak is worth nothing up to the height that is sure to come", () => {
  const site = { grid: { maxKw: 500, peakCharge: { price: 10 } }, battery: { ...battery, maxKw: 10 } };
  const [table] = valuesOf(
    [0.1, 0.1],
    [
      [0, 60],
      [0, 70],
    ],
    site,
  ).after[0].tables;
  const costs = [0, 50, 70, 80].map((kw) => costAt(table, 32, kw) - costAt(table, 32, 0));
  // A full battery takes 10 kW off either load, so the peak comes to 50 or 60.
  expect(costs).toEqual([0, 0, 150, 250].map((cost) => expect.closeTo(cost, 6)));
});

test.each(range(8))("with the future known, the recursion finds the dispatch's optimum (seed %i)", (seed) => {
  const random = new Random(seed);
  const buy = range(8).map(() => random.between(0.05, 0.4));
  const loadKw = range(8).map(() => random.below(30) - 10);
  const own = { battery: { ...battery, maxKw: 1 + random.below(12), initialKwh: random.below(32) } };
  const { before } = valuesOf(buy, [loadKw], own);
  const optimum = (initialKwh) =>
    planCase({
      prices: { dayAhead: { buy, sell: 0 } },
      microgrids: [
        { id: "a", load: { electric: loadKw }, grid: { maxKw: 500 }, battery: { ...own.battery, initialKwh } },
      ],
    }).plan.expectedCost;
  const { initialKwh } = own.battery;
  expect(costAt(before[0], 0, 0) - costAt(before[0], initialKwh, 0)).toBeCloseTo(optimum(0) - optimum(initialKwh), 4);
});

describe("a battery beside a slow and wasteful store of hydrogen", () => {
  const devices = [
    { id: "make", kind: "converter", from: "electric", to: "hydrogen", efficiency: 0.5, maxKw: 4 },
    {
      id: "tank",
      kind: "store",
      carrier: "hydrogen",
      capacityKwh: 96,
      maxKw: 40,
      efficiency: 1,
      finalKwh: 0,
      responds: true,
    },
    { id: "cell", kind: "converter", from: "hydrogen", to: "electric", efficiency: 1, maxKw: 40 },
  ];
  const valuesWith = (loadKw, tankKwh) =>
    allValuesOf([1, 1, 1], [loadKw], {
      battery: { ...battery, initialKwh: 0 },
      devices: devices.map((spec) => (spec.id === "tank" ? { ...spec, initialKwh: tankKwh } : spec)),
    }).map(({ before }) => before[0]);

  test("is worth nothing more where the tank covers the load", () => {
    expect(valueAt(valuesWith([8, 8, 8], 0)[0], 4)).toBeCloseTo(1, 6);
    expect(valueAt(valuesWith([8, 8, 8], 72)[0], 4)).toBeCloseTo(0, 6);
  });

  test("takes the tank's value away once it has filled", () => {
    // It starts empty, and then stores a surplus of 24 kWh that covers the last two steps.
    const [, tank] = allValuesOf([1, 1, 1, 1], [[-24, 0, 8, 8]], { battery: { ...battery, initialKwh: 0 }, devices });
    expect(valueAt(tank.after[1].tables[0], 2)).toBeCloseTo(0, 6);
  });

  test("loses its value before a surplus that would overflow it, and the tank keeps its own", () => {
    // A surplus of 24 kWh, of which the electrolyser can take 8, and then a load beyond all that was stored.
    const [quick, slow] = valuesWith([-24, 32, 32], 0);
    expect([2, 12, 20].map((kwh) => valueAt(quick, kwh))).toEqual([1, 0.5, 0].map((own) => expect.closeTo(own, 2)));
    expect(valueAt(slow, 2)).toBeCloseTo(1, 2);
  });
});
