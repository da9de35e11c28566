import { expect, test } from "vitest";
import { assembleBacktest } from "../../../core/backtest/assemble.ts";
import { simulateDay } from "../../../core/backtest/day.ts";
import { problemOf } from "../../../core/case/index.ts";
import { DAY, MARKET, solver } from "../control/planned.ts";

test("a doubt that comes up at another hour each day is told once", () => {
  const problem = problemOf({ prices: MARKET, microgrids: [{ id: "a", load: {}, grid: { maxKw: 10 } }] }, DAY);
  const settings = { coordination: "admm", algorithm: "fast" };
  const day = { problem, measuredKw: [{}], actualPrices: [{}], plannedMs: 0, nextPlannedMs: 0 };
  const outcomes = { rules: simulateDay(solver, { way: "rules", day, learnt: [], settings, seed: 1 }).outcome };
  const warnings = [13, 12].map((hour) => `sell: is above dayAhead.buy, first at ${hour}:00 (step ${hour + 1}).`);
  const days = warnings.map((one, at) => ({ day: `2026-03-0${at + 2}`, measuredKw: [{}], outcomes, warnings: [one] }));
  expect(assembleBacktest({ runId: "b", ways: ["rules"], settings, problem, days }).warnings).toEqual([warnings[0]]);
});
