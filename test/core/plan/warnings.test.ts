import { expect, test } from "vitest";
import { GRID, TURBINE, tariff, work, workedTest } from "../site/devices/worked.ts";

const island = (lower, budgetHours) => ({
  load: { electric: 150 },
  wind: { forecast: 100, lower, upper: 100, budgetHours },
  gasTurbine: TURBINE,
});

workedTest("a plan that may leave load unserved says so, with the steps and the kWh", (work, perHour) => {
  const { plan, site } = work(island([60, 10, 50], 1));
  expect(site.unserved).toEqual(
    Array.from({ length: perHour }, (_, part) => ({ step: perHour + part, kwh: expect.closeTo(40 / perHour, 4) })),
  );
  const first = `up to ${40 / perHour} kWh at 01:00 (step ${perHour + 1})`;
  expect(plan.warnings).toEqual([expect.stringContaining(`site leaves load unserved if the wind is low: ${first}`)]);
  expect(site.costs.unserved).toBeCloseTo(400, 2);
});

test("steps beyond the first six are summed", () => {
  expect(work(15, island([10, 10])).plan.warnings[0]).toMatch(/01:15 \(step 6\), and 20 kWh in 2 more steps\.$/);
});

test("there is no warning where every wind in the set can be met", () => {
  expect(work(60, island([50, 60], 1)).plan.warnings).toEqual([]);
  expect(work(60, island([10, 10], 0)).plan.warnings).toEqual([]);
});

test("a unit whose heat nothing takes is named", () => {
  const site = { load: { electric: [60] }, grid: GRID, gasTurbine: { ...TURBINE, heatRecovery: 0.5 } };
  expect(work(60, site, tariff(0.2)).plan.warnings).toEqual([
    expect.stringMatching(/gasTurbine cannot run: .* heat\.$/),
  ]);
});

test("a real-time sale price above the purchase price is capped, and the plan says so", () => {
  const wind = { forecast: 0, lower: 0, upper: 0 };
  const market = tariff(0.1, 0, { realTime: { buy: 0.1, sell: [0.3, 0] } });
  const day = work(60, { load: { electric: 100 }, wind, grid: GRID }, market);
  day.gives(20);
  expect(day.plan.warnings).toEqual([expect.stringMatching(/^In 1 step the real-time sale price is above/)]);
});

test("a shortfall is blamed only on series that can reach its carrier", () => {
  const heat = { forecast: [90], lower: 80, upper: 120 };
  const site = { ...island([100], 1), load: { electric: 150, heat }, gasBoiler: { maxKw: 100, efficiency: 1 } };
  expect(work(60, site).plan.warnings).toEqual([
    "site leaves heat load unserved if the heat load is high: up to 20 kWh at 00:00 (step 1).",
  ]);
});
