import { expect, test } from "vitest";
import { problemOf } from "../../../core/case/index.ts";
import { guide } from "../../../core/control/guide.ts";
import { dispatchInProcess } from "../../../core/coordination/index.ts";
import { appraise } from "../../../core/plan/appraise.ts";
import { step } from "../../../core/plan/step.ts";
import { Random } from "../../../core/random.ts";
import { solver } from "../decide/cases.ts";
import { GRID, tariff, workedTest } from "./devices/worked.ts";

const battery = { capacityKwh: 100, maxKw: 100, efficiency: 1 };

workedTest("panels and a battery share an inverter each way, and the battery takes what it would clip", (work) => {
  const site = { load: { electric: [0, 0, 200, 200] }, grid: GRID, solar: { forecast: [0, 70, 30, 0] }, battery };
  const prices = tariff([0.15, 0.2, 0.5, 0.4], [0.1, 0.17, 0, 0]);
  const inverters = [{ maxKw: 40, devices: ["solar", "battery"] }];
  // The last two hours need 50 kWh from the battery. 30 would be clipped, and the rest is cheapest in the first hour.
  const day = work({ ...site, inverters }, prices);
  day.gives(20 * 0.15 - 40 * 0.17 + 160 * 0.9);
  expect(day.verifying(work(site, prices))).toThrow(/inverter/);
});

workedTest("power from the grid is not sold where only the panels' may be", (work) => {
  const site = { load: { electric: [0, 30] }, solar: { forecast: [0, 20] }, battery };
  const prices = tariff([0.1, 0.5], [0, 0.4]);
  const free = work({ ...site, grid: GRID }, prices);
  free.gives(10 - 90 * 0.4);
  const bound = work({ ...site, grid: { ...GRID, exportFrom: ["solar"] } }, prices);
  bound.gives(3 - 20 * 0.4, { gridSellKw: [0, 20] });
  expect(bound.verifying(free)).toThrow(/exportFrom/);
});

test.each([
  [
    { inverters: [{ maxKw: 5, devices: ["roof"] }] },
    /inverters\[0\].devices\[0\]: "roof" is no electric device .* battery/,
  ],
  [
    { grid: { ...GRID, exportFrom: ["electricBoiler"] } },
    /exportFrom\[0\]: "electricBoiler" is no device .* that gives/,
  ],
])("a limit on a device that it cannot bind is refused: %#", (fields, message) => {
  const site = {
    id: "a",
    load: { heat: 1 },
    grid: GRID,
    battery,
    electricBoiler: { maxKw: 9, efficiency: 1 },
    ...fields,
  };
  expect(() => problemOf({ ...tariff(0.1), microgrids: [site] })).toThrow(message);
});

test.each([true, false])("whatever is measured, each step keeps both limits (the battery responds: %s)", (responds) => {
  const band = (kw) => ({
    forecast: kw,
    lower: kw.map((one) => 0.5 * one),
    upper: kw.map((one) => 1.3 * one),
    budgetHours: 2,
  });
  const site = {
    id: "a",
    load: { electric: band([20, 20, 30, 40, 90, 60]) },
    solar: band([0, 90, 120, 60, 20, 0]),
    battery: { capacityKwh: 200, maxKw: 100, efficiency: 0.95, responds },
    grid: { ...GRID, exportFrom: ["solar"] },
    inverters: [{ maxKw: 50, devices: ["solar", "battery"] }],
  };
  const given = problemOf({
    ...tariff([0.1, 0.1, 0.1, 0.3, 0.6, 0.6], [0, 0.05, 0.05, 0.2, 0.5, 0.5]),
    microgrids: [site],
  });
  const { problem, prospect } = guide(solver, given, { learnt: [], knownMs: 0, seed: 1 });
  const plan = appraise(dispatchInProcess(solver, problem, { coordination: "admm", algorithm: "fast" }), prospect);
  expect(Math.max(...plan.microgrids[0].schedule.batteryKw)).toBeGreaterThan(25);
  const random = new Random(3);
  for (let day = 0; day < 20; day++) {
    for (let state = { plan, step: 0 }; state.step < 6; ) {
      const { microgrids, next } = step(state, {
        a: { solar: random.between(0, 160), "load.electric": random.between(0, 90) },
      });
      const { gridKw, devices, unservedKw } = microgrids.a;
      expect(Math.abs(devices.solar.kw + devices.battery.kw)).toBeLessThan(50 + 1e-6);
      expect([-gridKw < devices.solar.kw + 1e-6, unservedKw]).toEqual([true, 0]);
      state = next;
    }
  }
});
