import { expect, test } from "vitest";
import { problemOf } from "../../../core/case/index.ts";
import { fix, respond } from "../../../core/decide/robust/assess.ts";
import { solveTable } from "../../../core/decide/robust/fast.ts";
import { searchBigM, searchTiers } from "../../../core/decide/robust/worst-case.ts";
import { range } from "../../../core/numbers.ts";
import { scheduleOf } from "../../../core/plan/schedule.ts";
import { plantOf } from "../../../core/site/plant.ts";
import { siteOf } from "../../../core/site/problem.ts";
import { planOf, smallCase, solver } from "./cases.ts";
import { costsByPath } from "./enumeration.ts";

const EXACT = { gap: 0, deadline: Infinity, nodes: Infinity };

test("every search for the worst case of a schedule agrees with enumeration, and the response table is no cheaper", () => {
  const kinds = range(14).map((seed) => {
    const group = smallCase(seed + 1, { steps: 4 });
    const [site] = group.microgrids;
    // A schedule that trusts the forecast leaves the wind more to spoil than one that was made for it.
    const [trusting, plant] = [0, 2].map((steps) => {
      site.wind.budgetHours = (steps * group.stepMinutes) / 60;
      const problem = problemOf(group);
      return plantOf(siteOf(problem, problem.microgrids[0]));
    });
    const { schedule } = solveTable(solver, { plants: [trusting], lines: [] }, EXACT).commitments[0];
    const ahead = fix(plant, schedule);
    const costs = costsByPath(group, site, scheduleOf(plant, schedule)).map(({ cost }) => cost);
    const dearest = Math.max(...costs) - ahead.cost.constant;
    expect(searchBigM(solver, plant, ahead, EXACT).bound).toBeCloseTo(dearest, 2);
    if (!plant.ramped) expect(searchTiers(solver, plant, ahead).cost).toBeCloseTo(dearest, 2);
    expect(respond(solver, plant, ahead).worst.cost).toBeGreaterThan(dearest - 0.005);
    return plant.ramped;
  });
  expect(new Set(kinds).size).toBe(2);
});

/** Wind of 60, 100 or 140 kW against a load of 100 kW, for one hour. A shortfall costs 0.3, and 0.1 if bought ahead. */
function oneHour(worstCaseWeight) {
  const wind = { forecast: [100], lower: [60], upper: [140], budgetHours: 1 };
  return {
    objective: { worstCaseWeight },
    prices: { dayAhead: { buy: 0.1, sell: 0 }, realTime: { buy: 0.3, sell: 0 } },
    microgrids: [{ id: "a", load: { electric: 100 }, grid: { maxKw: 200 }, wind }],
  };
}

test("the worst case alone buys the whole shortfall ahead", () => {
  const [site] = planOf(oneHour(1)).microgrids;
  expect(site.schedule.gridBuyKw).toEqual([40]);
  expect([site.worstCaseCost, site.expectedCost, site.response.worstCaseCost]).toEqual(
    [4, 4, 4].map((cost) => expect.closeTo(cost, 6)),
  );
  const spare = (level) => site.response[level].curtailedKw[0] + site.response[level].realTimeSellKw[0];
  expect(["lower", "forecast", "upper"].map(spare)).toEqual([0, 40, 80].map((kw) => expect.closeTo(kw, 5)));
});

test("a small weight waits, since a shortfall with a chance of 0.185 costs less than buying ahead", () => {
  const plan = planOf(oneHour(0.1));
  const [site] = plan.microgrids;
  expect(site.schedule.gridBuyKw).toEqual([0]);
  expect(site.wind.worstCase).toEqual([60]);
  expect(site.response.lower.realTimeBuyKw).toEqual([expect.closeTo(40, 5)]);
  expect(plan.worstCaseCost).toBeCloseTo(12, 6);
  expect(plan.expectedCost).toBeCloseTo(0.185 * 12, 6);
  expect(plan.objective).toBeCloseTo(0.1 * 12 + 0.9 * 0.185 * 12, 6);
});
