import { expect, test } from "vitest";
import { liveDay } from "../../../core/backtest/day.ts";
import { fillWind } from "../../../core/backtest/measured.ts";
import { WAYS } from "../../../core/backtest/result.ts";
import { problemFor } from "../../../core/backtest/ways.ts";
import { windOf } from "../../../core/backtest/wind.ts";
import { problemOf } from "../../../core/case/index.ts";
import { loadSolver } from "../../../infra/highs.ts";

const solver = await loadSolver();
const settings = { coordination: "admm", algorithm: "fast" };

/** Two hours of 300 kW load. The wind is forecast at 100 ± 50 kW, and the article's band is 100 ± 80 kW. */
function pastDay(measuredKw, changes = {}, buy = 0.1) {
  const wind = { forecast: 100, lower: 50, upper: 150 };
  const problem = problemOf({
    prices: { dayAhead: { buy, sell: 0.04 }, realTime: { buy: 0.3, sell: 0.02 }, gas: 0.5, curtailment: 0.05 },
    microgrids: [{ id: "a", load: { electric: [300, 300] }, wind, grid: { maxKw: 800 }, ...changes }],
  });
  const own = windOf(problem.microgrids[0]);
  const articleWind = [{ ...own, lower: [20, 20], upper: [180, 180] }];
  return { problem, articleWind, came: [fillWind(measuredKw, own.forecast)] };
}

const live = (way, day, before?) => liveDay(solver, { way, day, settings, before });

test.each([
  // Buys 250 kW twice, then 10 kW more at 0.3 and sells 90 kW at 0.02.
  ["leeway", 50 + 3 - 1.8, 50, 0, 1],
  // Buys 200 kW twice, then 60 kW more and sells 40 kW.
  ["forecastOnly", 40 + 18 - 0.8, 40, 0, 0],
  // Must buy 200 kW twice and may not then sell, so it curtails 40 kW at 0.05.
  ["article", 40 + 18 + 2, 40 + 2 * 24, 40, 2],
  ["perfect", 26 + 16, 42, 0, 2],
])("%s settles as worked by hand", (way, cost, promised, curtailedKwh, coveredSteps) => {
  const { outcome } = live(way, pastDay([40, 140]));
  expect(outcome.cost).toBeCloseTo(cost, 3);
  expect(outcome.promised).toBeCloseTo(promised, 3);
  expect(outcome.curtailedKwh).toBeCloseTo(curtailedKwh, 3);
  expect(outcome).toMatchObject({ coveredSteps, unservedKwh: 0, wasRelaxed: false });
});

test("only perfect foresight sees the wind that came", () => {
  const [calm, windy] = [pastDay([0, 0]), pastDay([200, 200])];
  const sees = (way) => JSON.stringify(problemFor(way, calm)) !== JSON.stringify(problemFor(way, windy));
  expect(WAYS.filter(sees)).toEqual(["perfect"]);
});

test("a filled step counts towards no coverage", () => {
  expect(live("leeway", pastDay([100, null])).outcome.coveredSteps).toBe(1);
});

test("a unit that ran until midnight pays for no new start, day after day", () => {
  const gasTurbine = {
    minKw: 50,
    maxKw: 300,
    efficiency: 0.5,
    heatRecovery: 0,
    startCost: 7,
    before: { kw: 0, hours: 5 },
  };
  const day = pastDay([100, 100], { gasTurbine }, 0.29);
  const first = live("perfect", day);
  const second = live("perfect", day, first.ended);
  expect(first.outcome.cost - second.outcome.cost).toBeCloseTo(7, 3);
  expect(live("perfect", day, second.ended).outcome.cost).toBeCloseTo(second.outcome.cost, 3);
});

test("a battery emptied on one day is not full again on the next", () => {
  const day = pastDay([100, 100], {
    battery: { capacityKwh: 100, maxKw: 100, initialKwh: 100, finalKwh: 0, efficiency: 1 },
  });
  const first = live("perfect", day);
  expect(first.outcome.cost).toBeCloseTo(30, 3);
  expect(live("perfect", day, first.ended).outcome.cost).toBeCloseTo(40, 3);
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
