import { expect, test } from "vitest";
import { startFrom } from "../../../core/site/state.ts";
import { GRID, TURBINE, tariff, work, workedTest } from "../site/devices/worked.ts";

const site = (unit) => ({ load: { electric: 100 }, grid: GRID, gasTurbine: { ...TURBINE, minKw: 100, ...unit } });
const BATTERY = { capacityKwh: 80, maxKw: 100, efficiency: 1, finalKwh: 10 };

/** The devices of `today` after the plan `yesterday`, by id. */
function after(yesterday, today = yesterday) {
  const started = startFrom(today.problem.microgrids[0], yesterday.site.endState);
  return Object.fromEntries(started.devices.map((device) => [device.id, device]));
}

workedTest("a unit hands on its last output and the time since it last switched", (work) => {
  const state = (prices) => after(work(site(), tariff(prices))).gasTurbine.before;
  expect(state([0.05, 0.3, 0.3])).toEqual({ kw: 100, hours: 2 });
  expect(state([0.3, 0.3, 0.05])).toEqual({ kw: 0, hours: 1 });
});

workedTest("a unit that never switches adds the day to the time before it, where that is known", (work) => {
  const state = (before) => {
    const day = work(site({ before }), tariff([0.3, 0.3]));
    return after(day).gasTurbine.before;
  };
  expect(state({ kw: 100, hours: 5 })).toEqual({ kw: 100, hours: 7 });
  expect(state({ kw: 0, hours: 5 })).toEqual({ kw: 100, hours: 2 });
  expect(state(undefined)).toEqual({ kw: 100 });
});

workedTest("a minimum time that midnight cuts short is served the next day", (work) => {
  const yesterday = work(site({ minUpHours: 3 }), tariff([0.05, 0.05, 0.3]));
  const { before } = after(yesterday).gasTurbine;
  work(site({ minUpHours: 3, before }), tariff([0.05, 0.05, 0.05])).gives(25, { gasTurbineOn: [true, true, false] });
});

test("a unit that idles at no output is still on, and so pays no new start", () => {
  const idling = site({ minKw: 0, startCost: 5, before: { kw: 0 } });
  const yesterday = work(60, { ...idling, gasTurbine: { ...idling.gasTurbine, mustRun: 1 } }, tariff([0.3, 0.05]));
  const { before } = after(yesterday).gasTurbine;
  work(60, site({ ...idling.gasTurbine, before }), tariff([0.3])).gives(10);
});

test("a store starts where it ended, across a change of step, and its end level stays as it was set", () => {
  const stored = (minutes, battery, price) =>
    work(minutes, { load: { electric: [0] }, grid: GRID, battery: { ...BATTERY, ...battery } }, tariff(price, -1));
  const full = stored(15, {}, -0.1);
  expect(after(full, stored(60, {}, 0.1)).battery).toMatchObject({ initialKwh: 80, finalKwh: 10 });

  const given = stored(60, { initialKwh: 30, finalKwh: undefined }, 0.1);
  expect(after(full, given).battery).toMatchObject({ initialKwh: 80, finalKwh: 30 });
});
