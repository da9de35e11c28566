import { expect, test } from "vitest";
import { GRID, tariff, work, workedTest } from "./worked.ts";

const converter = (id, from, to, efficiency, others) => ({
  id,
  kind: "converter",
  from,
  to,
  efficiency,
  maxKw: 100,
  ...others,
});
const DIESEL = { fuels: { diesel: { price: 0.1, kgPerKwh: 0.25 } } };

workedTest("a heat pump runs in the hours in which its COP makes it cheaper than gas", (work) => {
  // Heat from gas costs 0.05 a kWh; from the pump 0.06, 0.04 and 0.03.
  const site = (efficiency) => ({
    load: { heat: 80 },
    grid: GRID,
    devices: [
      converter("pump", "electric", "heat", efficiency, { maxKw: [100, 100, 0] }),
      converter("boiler", "gas", "heat", 0.8),
    ],
  });
  const day = work(site([2, 3, 4]), tariff(0.12));
  day.gives(4 + 3.2 + 4, { pumpKw: [0, 80, 0], pumpOn: [false, true, false], boilerKw: [80, 0, 80] });

  expect(day.verifying(work(site([2, 3.5, 4]), tariff(0.12)))).toThrow(/balance day ahead at 01:00/);
});

workedTest("noLoadKw makes a small engine the cheaper at part load, and its fuel is priced and emits", (work) => {
  const devices = [
    converter("big", "diesel", "electric", 0.5, { noLoadKw: 50 }),
    converter("small", "diesel", "electric", 0.4, { noLoadKw: 10, maxKw: 90, costPerKwh: 0.001 }),
  ];
  const day = work({ load: { electric: [20, 90] }, devices }, DIESEL);
  day.gives(6 + 0.02 + 23, { bigKw: [0, 90], smallKw: [20, 0], bigOn: [false, true] });
  expect(day.site.costs).toMatchObject({ fuels: expect.closeTo(29, 3), gas: 0 });
  expect(day.site.emissions.worstCaseKg).toBeCloseTo(290 * 0.25, 3);
});

workedTest("an engine's heat drives a chiller, and each carrier balances", (work) => {
  const devices = [
    converter("engine", "diesel", "electric", 0.4, { also: { heat: 1.2 } }),
    converter("absorber", "heat", "cold", 0.5),
  ];
  const day = work({ load: { electric: 100, cold: [30] }, grid: GRID, devices }, { ...DIESEL, ...tariff(0.1) });
  day.gives(12.5 + 5, { engineKw: [50], absorberKw: [30], gridBuyKw: [50] });
  expect(day.site.balance.heat.map(({ key, kw }) => [key, kw[0]])).toEqual([
    ["engine", 60],
    ["absorber", -60],
  ]);
});

workedTest("mustRun keeps a unit on at a loss", (work) => {
  const site = (mustRun) => ({
    load: { electric: 100 },
    grid: GRID,
    devices: [converter("engine", "gas", "electric", 0.2, { minKw: 40, mustRun })],
  });
  const day = work(site([0, 1]), tariff(0.1));
  day.gives(10 + 8 + 6, { engineOn: [false, true] });

  expect(day.verifying(work(site([0, 0]), tariff(0.1)))).toThrow(/mustRun day ahead at 01:00/);
});

test("a unit whose ramp is shorter than its minKw starts and stops at minKw, or at its startKw", () => {
  const slow = { minKw: 50, rampKwPerHour: 20, before: { kw: 0 } };
  const site = (others) => ({
    load: { electric: 100 },
    grid: GRID,
    devices: [converter("engine", "gas", "electric", 0.4, { ...slow, ...others })],
  });
  const market = tariff([0.3, 0.3, 0.3, -1], -1);
  const day = work(60, site(), market);
  day.gives(17 + 39 - 100, { engineKw: [50, 70, 50, 0] });
  const quick = work(60, site({ startKw: 90 }), market);
  quick.gives(28 + 6 - 100, { engineKw: [90, 100, 90, 0] });

  expect(day.verifying(quick)).toThrow(/unitRamp day ahead at 00:00/);
});

test("maintenance from the first step stops a running unit, whatever its ramp and its minimum time", () => {
  const engine = converter("engine", "gas", "electric", 0.4, {
    minKw: 20,
    maxKw: [0, 100],
    rampKwPerHour: 30,
    minUpHours: 4,
    before: { kw: 100, hours: 1 },
  });
  const day = work(60, { load: { electric: 100 }, grid: GRID, devices: [engine] }, tariff(0.3));
  day.gives(30 + 3 + 21, { engineKw: [0, 30] });
  expect(day.plan.warnings).toEqual([expect.stringMatching(/engine ran at 100 kW before/)]);
});

test("a site's own prices replace the common ones, key by key", () => {
  const site = { load: { electric: [100], heat: 80 }, grid: GRID, devices: [converter("boiler", "gas", "heat", 0.8)] };
  work(60, { ...site, prices: { gas: 0.2 } }, tariff(0.1)).gives(10 + 2);
  work(60, { ...site, prices: { dayAhead: { buy: 0.3, sell: 0 } } }, tariff(0.1)).gives(30 + 4);
});
