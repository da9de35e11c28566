import { expect, test } from "vitest";
import { problemOf } from "../../../../core/case/index.ts";
import { dispatchInProcess } from "../../../../core/coordination/index.ts";
import { verifyPlan } from "../../../../core/plan/verify-plan.ts";
import { loadSolver } from "../../../../infra/highs.ts";

const solver = await loadSolver();

export const GRID = { maxKw: 1000 };
/** Heat at 0.05 a kWh. */
export const BOILER = { maxKw: 400, efficiency: 0.8 };
/** Electricity at 0.10 a kWh, with no heat. */
export const TURBINE = { maxKw: 100, efficiency: 0.4 };

/** Day-ahead prices by the hour. */
export function tariff(buy, sell = 0, others = {}) {
  return { prices: { dayAhead: { buy, sell }, ...others } };
}

export function planCase(content, coordination = "admm", day = null) {
  const problem = problemOf(content, day);
  return { problem, plan: dispatchInProcess(solver, problem, { coordination, algorithm: "fast" }) };
}

/** Plans one microgrid, whose series are given by the hour. A kWh of gas costs 0.04 and emits 0.2 kg. */
export function work(stepMinutes, microgrid, market = {}) {
  const byStep = (value) => {
    if (Array.isArray(value) && typeof value[0] === "object") return value.map(byStep);
    if (Array.isArray(value)) return value.flatMap((hourly) => Array(60 / stepMinutes).fill(hourly));
    if (typeof value !== "object") return value;
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, byStep(part)]));
  };
  const { problem, plan } = planCase({
    stepMinutes,
    gasKwhPerM3: 10,
    ...byStep({ ...market, prices: { gas: 0.4, ...market.prices }, carbon: { gasKgPerM3: 2, ...market.carbon } }),
    microgrids: [byStep({ id: "site", ...microgrid })],
  });
  const [site] = plan.microgrids;
  return {
    problem,
    plan,
    site,
    /** Checks the worst-case cost, and columns that stay level through each hour. */
    gives(cost, hourly = {}, columns = site.schedule) {
      for (const [name, values] of Object.entries(byStep(hourly))) expect(columns[name], name).toEqual(near(values));
      expect(plan.worstCaseCost).toBeCloseTo(cost, 2);
    },
    /** Verifies the plan of another case against this one: a plan that is sound but for where the cases differ. */
    verifying: (other) => () => verifyPlan(problem, other.plan),
    /** Verifies this plan after an edit. */
    tampered: (edit) => () => {
      const copy = JSON.parse(JSON.stringify(plan));
      edit(copy.microgrids[0], copy);
      verifyPlan(problem, copy);
    },
  };
}

/** One test at each length of step. `body` gets `work` for that length, and the steps in an hour. */
export function workedTest(title, body) {
  test.each([60, 15])(`${title}, at %i minutes`, (minutes) => {
    body((microgrid, market) => work(minutes, microgrid, market), 60 / minutes);
  });
}

export function near(values) {
  return values.map((value) => (typeof value === "number" ? expect.closeTo(value, 4) : value));
}
