import { expect, test } from "vitest";
import { range, total } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { backtested, pastDays } from "../backtest/backtested.ts";
import { DAY, hours, planned } from "../control/planned.ts";

const grid = { maxKw: 500 };
const prices = { dayAhead: { buy: 0.3, sell: 0.05 } };
const near = (values) => values.map((value) => expect.closeTo(value, 2));
const field = (shares, name) => shares.map((share) => share[name]);
const from = (id, others, more = {}) => others.map((to) => ({ from: id, to, maxKw: 300, ...more }));

const behindOneMeter = {
  prices,
  carbon: { gridKgPerKwh: 0.5 },
  microgrids: [
    { id: "meter", load: {}, grid: { ...grid, peakCharge: { price: 12 } } },
    { id: "roof", load: { electric: 20 }, solar: { forecast: 60 } },
    { id: "works", load: { electric: 100 } },
    { id: "shop", load: { electric: 10 } },
  ],
  tieLines: from("meter", ["roof", "works", "shop"]),
};
// With meters of their own they pay 2,064, and together 1,344. Without the roof 720 of that gain is lost, and without the works 540.
const [ALONE, SETTLED] = [
  [0, -48, 1920, 192],
  [0, -48 - (720 * 720) / 1260, 1920 - (720 * 540) / 1260, 192],
];

test("members behind one meter share what they gain over meters of their own", () => {
  const { settlement } = planned(behindOneMeter, DAY);
  expect([field(settlement, "standAloneCost"), field(settlement, "settledCost")]).toEqual([near(ALONE), near(SETTLED)]);
});

test.each([[["leeway"]], [["leeway", "alone"]]])(
  "a backtest of %j gives each member's payment and emissions",
  (ways) => {
    const { members } = backtested(
      ways,
      pastDays(1, () => behindOneMeter),
    );
    expect(field(members, "settledCost")).toEqual(near(SETTLED));
    expect(field(members, "physicalEmissionsKg")).toEqual(near([0, 0, (840 * 10) / 11, 840 / 11]));
  },
);

test("a bystander gets none of the gain", () => {
  const microgrids = [
    { id: "a", load: {}, solar: { forecast: 100 }, grid },
    { id: "b", load: { electric: 100 }, grid },
    { id: "c", load: {}, grid },
  ];
  const { settlement } = planned({ prices, microgrids, tieLines: from("b", ["a", "c"]) }, DAY);
  expect(field(settlement, "settledCost")).toEqual(near([-120 - 300, 720 - 300, 0]));
});

test("a battery that serves a neighbour is held against standing idle, not against selling at a loss", () => {
  const battery = { capacityKwh: 100, maxKw: 100, efficiency: 1, responds: true };
  const microgrids = [
    { id: "a", load: {}, battery, grid },
    {
      id: "b",
      load: {
        electric: { forecast: hours(0, { 18: 120 }), lower: hours(0, { 18: 110 }), upper: hours(0, { 18: 130 }) },
      },
      grid,
    },
  ];
  const dayAhead = { buy: hours(0.2, { 18: 0.3 }), sell: 0 };
  const { settlement } = planned(
    { prices: { dayAhead }, microgrids, tieLines: from("a", ["b"], { responds: true }) },
    DAY,
  );
  expect(settlement[0].standAloneCost).toBeCloseTo(0, 1);
  expect(settlement[0].settledCost).toBeCloseTo(-5, 0);
});

test.each(range(6))("in random group %d, a plan's payments sum to 0 and leave no loser", (seed) => {
  const random = new Random(seed);
  const maybe = (part) => (random.between(0, 1) < 0.5 ? part : undefined);
  const series = (low, high) => range(4).map(() => random.between(low, high));
  const microgrids = ["a", "b", "c"].map((id) => {
    const forecast = series(0, 150);
    return {
      id,
      load: { electric: series(10, 120) },
      wind: maybe({ forecast, lower: forecast.map((kw) => kw / 2), upper: forecast.map((kw) => 1.5 * kw) }),
      battery: maybe({ capacityKwh: 80, maxKw: 40, efficiency: 0.95, responds: maybe(true) }),
      gasTurbine: maybe({ maxKw: 60, efficiency: 0.35 }),
      grid: id === "a" || seed % 3 > 0 ? { ...grid, peakCharge: maybe({ price: 1 }) } : undefined,
    };
  });
  const buy = series(0.1, 0.3);
  const market = { dayAhead: { buy, sell: 0.04 }, realTime: maybe({ buy: 0.4, sell: 0.02 }), gas: 0.6 };
  const { settlement } = planned(
    JSON.parse(JSON.stringify({ prices: market, microgrids, tieLines: from("a", ["b", "c"]) })),
  );
  expect(total(field(settlement, "payment"))).toBeCloseTo(0, 6);
  for (const { standAloneCost, settledCost } of settlement)
    expect(settledCost).toBeLessThanOrEqual(standAloneCost + 0.01);
});
