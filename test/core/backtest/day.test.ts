import { expect, test } from "vitest";
import { simulateDay } from "../../../core/backtest/day.ts";
import { problemOf } from "../../../core/case/index.ts";
import { total } from "../../../core/numbers.ts";
import { loadSolver } from "../../../infra/highs.ts";
import { hours } from "../control/planned.ts";
import { livedIn, pastDays } from "./backtested.ts";

const solver = await loadSolver();
const settings = { coordination: "admm", algorithm: "fast" };

/** Two hours of 300 kW load. The wind is forecast at 100 ± 50 kW, and the article's band is 100 ± 80 kW. */
function pastDay(measuredKw, changes = {}, buy = 0.1) {
  const wind = { forecast: 100, lower: 50, upper: 150 };
  const problem = problemOf({
    prices: { dayAhead: { buy, sell: 0.04 }, realTime: { buy: 0.3, sell: 0.02 }, gas: 0.5, curtailment: 0.05 },
    microgrids: [{ id: "a", load: { electric: [300, 300] }, wind, grid: { maxKw: 800 }, ...changes }],
  });
  return { problem, measuredKw: [{ wind: measuredKw }], actualPrices: [{}], plannedMs: 0, nextPlannedMs: 0 };
}

const outlook = () => ({ forecast: [100, 100], lower: [20, 20], upper: [180, 180], budgetHours: 2 });
const articleLearnt = [{ id: "a", series: "wind", forecaster: { outlook } }];
const live = (way, day, start?) =>
  simulateDay(solver, { way, day, learnt: [], articleLearnt, settings, seed: 1, start });

test.each([
  // Buys 250 kW twice, then 10 kW more at 0.3 and sells 90 kW at 0.02.
  ["leeway", 50 + 3 - 1.8, 50, 0, 1],
  // Buys 200 kW twice, then 60 kW more and sells 40 kW.
  ["forecastOnly", 40 + 18 - 0.8, 40, 0, 0],
  // Must buy 200 kW twice and may not then sell, so it curtails 40 kW at 0.05.
  ["article", 40 + 18 + 2, 40 + 2 * 24, 40, 2],
  // The same plan, free to sell.
  ["articleMethod", 40 + 18 - 0.8, 40 + 2 * 24, 0, 2],
])("%s is billed as worked by hand", (way, cost, promised, curtailedKwh, coveredSteps) => {
  const { outcome } = live(way, pastDay([40, 140]));
  expect(outcome.cost).toBeCloseTo(cost, 3);
  expect(outcome.promised).toBeCloseTo(promised, 3);
  expect(outcome.curtailedKwh).toBeCloseTo(curtailedKwh, 3);
  expect(outcome).toMatchObject({ coveredSteps, unservedKwh: 0, wasRelaxed: false });
});

test("planning on a learnt forecast alone sells the wind that comes above it", () => {
  const asked = { way: "forecastOnly", day: pastDay([40, 140]), learnt: articleLearnt, settings, seed: 1 };
  expect(simulateDay(solver, asked).outcome).toMatchObject({ cost: expect.closeTo(40 + 18 - 0.8), curtailedKwh: 0 });
});

test("simple rules buy the forecast a day ahead, and promise nothing", () => {
  expect(live("rules", pastDay([40, 140])).outcome).toMatchObject({
    cost: expect.closeTo(40 + 18 - 0.8),
    promised: undefined,
  });
});

test("perfect foresight buys just what is needed a day ahead", () => {
  expect(live("perfect", pastDay([40, 140])).outcome.cost).toBeCloseTo(26 + 16, 3);
});

test("what an idle turbine draws is bought", () => {
  for (const way of ["perfect", "leeway", "rules"])
    expect(live(way, pastDay([-2, 0])).ran[0].gridKw).toEqual([302, 300]);
});

test("a filled step counts towards no coverage", () => {
  expect(live("leeway", pastDay([100, null])).outcome.coveredSteps).toBe(1);
});

test("a unit that ran until midnight pays for no new start, day after day", () => {
  const gasTurbine = { minKw: 50, maxKw: 300, efficiency: 0.5, startCost: 7, before: { kw: 0, hours: 5 } };
  const day = pastDay([100, 100], { gasTurbine }, 0.29);
  const first = live("perfect", day);
  const second = live("perfect", day, first.next);
  expect(first.outcome.cost - second.outcome.cost).toBeCloseTo(7, 3);
  expect(live("perfect", day, second.next).outcome.cost).toBeCloseTo(second.outcome.cost, 3);
});

test("a battery emptied on one day is not full again on the next", () => {
  const day = pastDay([100, 100], {
    battery: { capacityKwh: 100, maxKw: 100, initialKwh: 100, finalKwh: 0, efficiency: 1 },
  });
  const first = live("perfect", day);
  expect(first.outcome.cost).toBeCloseTo(30, 3);
  expect(live("perfect", day, first.next).outcome.cost).toBeCloseTo(40, 3);
});

test("the article may plan below the forecast only where it otherwise has no plan", () => {
  const day = pastDay([100, 100], { load: { electric: [60, 60] }, grid: { maxKw: 10 } });
  expect(live("article", day).outcome).toMatchObject({ wasRelaxed: true, unservedKwh: 0 });
});

test("a day with no feasible plan names the way", () => {
  const day = pastDay([100, 100], { grid: { maxKw: 10 } });
  expect(() => live("leeway", day)).toThrow(
    expect.objectContaining({ name: "InfeasibleError", message: expect.stringContaining('planned as "Leeway"') }),
  );
});

const lived = (way, count, specOf) => livedIn(way, pastDays(count, specOf));

test("perfect foresight fills a store days before a peak, and each month pays for its own", () => {
  const days = lived("perfect", 4, (day) => ({
    intraday: {},
    prices: { dayAhead: { buy: 0.1, sell: 0 } },
    microgrids: [
      {
        id: "a",
        load: { electric: day === 2 ? hours(10, { 23: 82 }) : 10 },
        grid: { maxKw: 500, peakCharge: { price: 10 } },
        battery: { capacityKwh: 71, maxKw: 100, efficiency: 1 },
      },
    ],
  }));
  // One kW more in each of January's 72 hours covers the 72 kWh. February begins empty.
  expect(days.map(({ outcome }) => outcome.parts.peak)).toEqual(
    [110, 0, 0, 100].map((cost) => expect.closeTo(cost, 2)),
  );
});

test.each(["leeway", "forecastOnly", "held", "rules", "perfect"])(
  "under %s a need that crosses midnight is met",
  (way) => {
    const vans = {
      id: "vans",
      kind: "flexibleLoad",
      maxKw: 40,
      owedKwh: 0,
      needs: [{ from: "18:00", until: "06:00", kwh: 300 }],
    };
    const engine = {
      id: "engine",
      kind: "gasTurbine",
      minKw: 20,
      maxKw: 50,
      efficiency: 0.4,
      minUpHours: 3,
      startCost: 1,
    };
    const days = lived(way, 2, () => ({
      intraday: { everyMinutes: 240 },
      prices: { dayAhead: { buy: hours(0.2, { 2: 0.1, 3: 0.1, 20: 0.5 }), sell: 0 }, gas: 0.97 },
      microgrids: [{ id: "a", load: { electric: 30 }, grid: { maxKw: 500 }, devices: [vans, engine] }],
    }));
    const [evening, morning] = [days[0].ran[0].vansKw.slice(18), days[1].ran[0].vansKw.slice(0, 6)];
    expect(total([...evening, ...morning])).toBeCloseTo(300, 4);
    expect(days.map(({ outcome }) => outcome.failedReplans)).toEqual([0, 0]);
  },
);

test.each(["leeway", "rules"])("%s begins a backtest owing what a day like the first would have left", (way) => {
  const vans = { id: "vans", kind: "flexibleLoad", maxKw: 50, needs: [{ from: "18:00", until: "06:00", kwh: 100 }] };
  const days = lived(way, 2, () => ({
    prices: { dayAhead: { buy: hours(0.3, { 0: 0.1, 1: 0.1, 2: 0.1, 3: 0.1, 4: 0.1, 5: 0.1 }), sell: 0 } },
    microgrids: [{ id: "a", load: {}, grid: { maxKw: 500 }, devices: [vans] }],
  }));
  expect(total(days.flatMap(({ ran }) => ran[0].vansKw))).toBeCloseTo(200, 4);
  expect(total(days.map(({ outcome }) => outcome.cost))).toBeCloseTo(200 * 0.1, 4);
});
