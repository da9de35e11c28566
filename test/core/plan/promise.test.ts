import { expect, test } from "vitest";
import { problemOf } from "../../../core/case/index.ts";
import { openEnded } from "../../../core/decide/knowledge.ts";
import { range } from "../../../core/numbers.ts";
import { step } from "../../../core/plan/step.ts";
import { addDays } from "../../../core/series/horizon.ts";
import { DAY, hours, knowledgeOf, MARKET, planned, roughlyPlanned, solved } from "../control/planned.ts";
import { lived, respondingSites, search } from "./adversary.ts";

const dearestOf = (days) => Math.max(...days.map(({ cost }) => cost));

test.each(range(6))("no day in the set costs more than the worst case, and one comes near it (seed %i)", (seed) => {
  const plan = roughlyPlanned(respondingSites(seed));
  const dearest = dearestOf(search(plan, seed, 30));
  expect(plan.worstCaseHolds).toBe("step");
  expect(dearest).toBeLessThan(plan.worstCaseCost + 1e-3);
  // Where income all but cancels the cost, the day's own spread is the only scale that is left.
  expect(plan.worstCaseCost).toBeLessThan(
    dearest + Math.max(0.5 * Math.abs(dearest), 0.1 * (dearest - plan.expectedCost)),
  );
  expect(plan.likelyCost.high).toBeLessThanOrEqual(plan.worstCaseCost);
});

const band = (kw, spread, budgetHours) => ({ forecast: kw, lower: kw - spread, upper: kw + spread, budgetHours });
const battery = { capacityKwh: 200, maxKw: 80, efficiency: 0.95, initialKwh: 100, responds: true };
const shaving = planned(
  {
    prices: { dayAhead: { buy: hours(0.1, { 7: 0.4, 8: 0.4 }), sell: 0 } },
    microgrids: [
      {
        id: "a",
        load: { electric: band(100, 60, 4) },
        grid: { maxKw: 500, peakCharge: { price: 12, soFarKw: 130 } },
        battery,
      },
    ],
  },
  DAY,
);
const spell = (first) => [[range(24).map((at) => Number(at >= first && at < first + 4))]];

test("a lower promise is kept too, by a store that gives way, and only once the promise is at risk", () => {
  const free = { ...shaving, control: { ...shaving.control, fallbacks: [] } };
  const days = range(21).map(spell);
  const dearest = dearestOf(days.map((day) => lived(free, day)));
  const worstCaseCost = dearest - 5;
  const lowered = { ...shaving, microgrids: [{ ...shaving.microgrids[0], worstCaseCost }] };
  expect(dearestOf(days.map((day) => lived(lowered, day)))).toBeLessThanOrEqual(worstCaseCost);
  expect(lived(shaving, spell(24)).ran).toEqual(lived(free, spell(24)).ran);
});

test("a day that leaves the set, or whose earlier steps are unknown, follows the policy alone", () => {
  const { next } = step({ plan: shaving, step: 0 }, { a: { "load.electric": 130 } });
  expect(next.spent.a.hours).toBeCloseTo(0.5);
  expect(step(next, { a: { "load.electric": 161 } }).next.spent.a.hours).toBeNull();
  expect(step({ plan: shaving, step: 5 }).next.spent.a).toBeUndefined();
});

test("the likely range lies below the worst case, though its scenarios leave the set", () => {
  const problem = problemOf(
    { prices: MARKET, microgrids: [{ id: "a", load: { electric: band(100, 10, 1) }, grid: { maxKw: 500 } }] },
    DAY,
  );
  problem.microgrids[0].outlooks["load.electric"].paths = range(8).map((path) => hours(70 + 10 * path));
  const plan = solved(problem, knowledgeOf(problem));
  expect(plan.likelyCost.high).toBeGreaterThan(plan.microgrids[0].response.worstCaseCost);
  expect(plan.worstCaseCost).toBeCloseTo(plan.likelyCost.high, 6);
});

test.each([
  [0, 240, 240],
  [0.1, 260, 280],
])(
  "where tomorrow's price may be off by %d, the range allows for a replan that fills the store",
  (off, least, most) => {
    const site = {
      id: "a",
      load: { electric: 50 },
      grid: { maxKw: 500 },
      battery: { capacityKwh: 100, maxKw: 100, efficiency: 1, initialKwh: 0 },
    };
    const at = (buy) => ({ intraday: {}, prices: { dayAhead: { buy, sell: 0 } }, microgrids: [site] });
    const problem = openEnded(problemOf(at(0.2), DAY));
    const knowledge = knowledgeOf(problem, [at(0.19), at(0.19)]);
    // Tuesday to Friday, and the Sunday before the plan. The day costs 240, and 20 more if the store is filled.
    const past = (level, swing) =>
      [-6, -5, -4, -3, -1].map((back, day) => ({
        date: addDays(DAY, back),
        values: hours(level + swing * [1, -1, 1, -1, 0][day]),
      }));
    knowledge.later.pastPrices = [{ buy: past(0.19, off), sell: past(0, 0) }];
    const { expectedCost, likelyCost, worstCaseCost } = solved(problem, knowledge);
    expect(expectedCost).toBeCloseTo(240, 2);
    expect(likelyCost.high).toBeGreaterThan(least - 0.01);
    expect(likelyCost.high).toBeLessThan(most + 0.01);
    expect(worstCaseCost).toBeGreaterThanOrEqual(likelyCost.high);
  },
);

test("an island whose battery covers what its engine cannot is not warned of unserved load", () => {
  const engine = { id: "engine", kind: "gasTurbine", maxKw: 110, efficiency: 0.4 };
  const site = { id: "a", load: { electric: band(100, 30, 2) }, devices: [engine], battery: { ...battery, minKwh: 0 } };
  const plan = planned({ prices: { gas: 0.97, unserved: 5 }, microgrids: [site] }, DAY);
  const [{ response, unserved }] = plan.microgrids;
  expect([plan.warnings, unserved]).toEqual([[], []]);
  expect(plan.worstCaseCost).toBeLessThan(1.1 * plan.expectedCost);
  expect(plan.worstCaseCost).toBeLessThan(response.worstCaseCost);
});
