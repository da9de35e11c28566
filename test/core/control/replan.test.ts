import { expect, test } from "vitest";
import { total } from "../../../core/numbers.ts";
import { step } from "../../../core/plan/step.ts";
import { DAY, hours, MARKET, planned, replanned } from "./planned.ts";

const grid = { maxKw: 800 };
// Its power costs 0.25 a kWh.
const engine = { id: "engine", kind: "gasTurbine", minKw: 50, maxKw: 100, efficiency: 0.4, regulationPrice: 0.01 };
const battery = { capacityKwh: 100, maxKw: 40, efficiency: 1 };
const dear = { ...MARKET, dayAhead: { buy: 0.28, sell: 0.04 }, realTime: { buy: 0.5, sell: 0.02 } };
const works = (more = {}, prices = dear) => ({
  prices,
  microgrids: [{ id: "a", load: { electric: 300 }, grid, devices: [engine], ...more }],
});

test("a replan with no news is the rest of the plan, and says what it took as planned", () => {
  const later = replanned(works(), planned(works(), DAY), "11:00");
  expect([later.times[0], later.times.length]).toEqual([`${DAY}T11:00:00Z`, 13]);
  expect(later.expectedCost).toBeCloseTo(13 * (200 * 0.28 + 25), 3);
  expect(later.replan.assumed).toEqual(["a's engine is taken as planned."]);
});

test("the firm trades stand, and a failed unit is made up for in real time, in later replans too", () => {
  const first = replanned(works(), planned(works(), DAY), "11:00", {
    a: { devices: { engine: { kw: 0, available: false } } },
  });
  const second = replanned(works(), first, "22:00");
  expect(second.microgrids[0].schedule).toMatchObject({
    gridBuyKw: [200, 200],
    realTimeBuyKw: [100, 100],
    engineKw: [0, 0],
  });
  expect(second.expectedCost).toBeCloseTo(2 * (200 * 0.28 + 100 * 0.5 + 100 * 0.01), 3);
  expect(step({ plan: second, step: 1 }).microgrids.a.gridKw).toBe(300);
  const mended = replanned(works(), second, "23:00", { a: { devices: { engine: { available: true } } } });
  expect(mended.microgrids[0].schedule).toMatchObject({ realTimeBuyKw: [0], engineKw: [100] });
});

test("a unit that has just stopped keeps its least time off", () => {
  const spec = works({ devices: [{ ...engine, minDownHours: 2 }] });
  const later = replanned(spec, planned(spec, DAY), "20:00", { a: { devices: { engine: { kw: 0, hours: 0.5 } } } });
  expect(later.microgrids[0].schedule.engineOn).toEqual([false, false, true, true]);
});

test("an island that loses its unit gets a plan that sheds load and says so", () => {
  const spec = works({ load: { electric: 80 }, grid: undefined });
  const later = replanned(spec, planned(spec, DAY), "23:00", { a: { devices: { engine: { available: false } } } });
  expect(later.microgrids[0]).toMatchObject({ schedule: { unservedKw: [80] }, unserved: [{ step: 0, kwh: 80 }] });
});

test("a store starts from its measured content, and comes as near to finalKwh as it can", () => {
  const spec = works({ battery: { ...battery, initialKwh: 100 } });
  const later = replanned(spec, planned(spec, DAY), "22:00", { a: { devices: { battery: { kwh: 5 } } } });
  expect(later.microgrids[0].schedule.batteryKwh.map(Math.round)).toEqual([45, 85]);
  expect(later.warnings).toContain("a's battery can reach only 85 kWh by midnight, short of its finalKwh of 100.");
});

test("the peak and the emissions so far are paid for once", () => {
  const spec = {
    ...works(
      { devices: [], grid: { ...grid, peakCharge: { price: 10 } }, carbonAllowanceKg: 1000 },
      { dayAhead: MARKET.dayAhead },
    ),
    carbon: { price: 0.1, gridKgPerKwh: 1 },
  };
  const later = replanned(spec, planned(spec, DAY), "23:00", { a: { peakKw: 280, emittedKg: 900 } });
  expect(later.expectedCost).toBeCloseTo(30 + 20 * 10 + 200 * 0.1, 3);
});

test.each([
  ["11:30", {}, "is not the start of a step of 60 minutes"],
  ["11:00", { a: { devices: { motor: { kw: 1 } } } }, 'names a device "motor" of a, whose devices are engine'],
  ["11:00", { a: { devices: { engine: { kwh: 1 } } } }, 'whose state has no "kwh"'],
])("a replan at %s with %j is refused", (time, state, cause) => {
  expect(() => replanned(works(), planned(works(), DAY), time, state)).toThrow(cause);
});

test("under intraday a plan stores cheap power for tomorrow morning, and ends as finalKwh says only if that is given", () => {
  const day = (buy, more = {}) => ({
    ...works(
      { devices: [], battery: { ...battery, efficiency: 0.9, initialKwh: 50, ...more } },
      { dayAhead: { buy, sell: 0 } },
    ),
    intraday: {},
  });
  const endKwh = (today, tomorrow) => planned(today, DAY, tomorrow).microgrids[0].schedule.batteryKwh.at(-1);
  expect(endKwh(day(0.1), day(0.5))).toBeCloseTo(100, 3);
  expect(endKwh(day(0.5), day(0.1))).toBeCloseTo(0, 3);
  expect(endKwh(day(0.5, { finalKwh: 30 }), day(0.1))).toBeCloseTo(30, 3);
});

test("where the look-ahead ends at midnight, what is left in a store is still worth keeping", () => {
  const spec = {
    ...works({ devices: [], battery }, { dayAhead: { buy: hours(0.3, { 22: 0.1, 23: 0.1 }), sell: 0 } }),
    intraday: {},
  };
  expect(total(planned(spec, DAY).microgrids[0].schedule.batteryKw.slice(22))).toBeCloseTo(-80, 3);
});

test("a store that responds is planned to reach its finalKwh, and the rule keeps it so on a worse day", () => {
  const load = { heat: { forecast: [100, 100, 100, 100], lower: 40, upper: 110 } };
  const heatStore = { capacityKwh: 400, maxKw: 100, efficiency: 1, finalKwh: 200, responds: true };
  const plan = planned(works({ load, heatStore, devices: [], gasBoiler: { maxKw: 400, efficiency: 1 } }));
  expect([plan.microgrids[0].schedule.heatStoreKwh[3] > 199.999, plan.warnings]).toEqual([true, []]);
  let state = { plan, step: 0 };
  while (state.step < 4) state = step(state, { a: { "load.heat": 180 } }).next;
  expect(state.microgrids.a.devices.heatStore.kwh).toBeGreaterThan(199.999);
});

test("an island whose wind may fail has a plan under intraday, though no held store could charge as looking ahead wants", () => {
  const wind = { forecast: hours(0, { 22: 90, 23: 90 }), lower: 0, upper: 120 };
  const island = {
    id: "a",
    load: { electric: 5 },
    wind,
    battery: { capacityKwh: 400, maxKw: 100, efficiency: 1, initialKwh: 120, responds: true },
  };
  const calm = { ...island, load: { electric: 12 }, wind: { forecast: 0, lower: 0, upper: 0 } };
  const plan = planned({ intraday: {}, microgrids: [island] }, DAY, { intraday: {}, microgrids: [calm] });
  expect(step({ plan, step: 22 }).microgrids.a).toMatchObject({ curtailedKw: 0, devices: { battery: { kw: -85 } } });
});

test.each([
  [130, -100, [110, 100]],
  [10, 300, [30, 50]],
])("a store that responds and is measured at %d kWh returns to its limits at once", (kwh, forecast, contents) => {
  const electric = { forecast, lower: forecast - 10, upper: forecast + 10 };
  const spec = {
    intraday: {},
    prices: { dayAhead: { buy: hours(0.1, { 11: 0.3, 12: 0.3 }), sell: hours(0.09, { 11: 0, 12: 0 }) } },
    microgrids: [{ id: "a", load: { electric }, grid, battery: { ...battery, maxKw: 20, minKwh: 50, responds: true } }],
  };
  const later = replanned(spec, planned(spec, DAY), "11:00", { a: { devices: { battery: { kwh } } } });
  expect(later.microgrids[0].schedule.batteryKwh.slice(0, 2)).toEqual(contents.map((one) => expect.closeTo(one, 3)));
});

test.each([
  [100, 0, 0],
  [130, 30, 0],
  [150, 40, 10],
])(
  "at a load of %d kW, a store that responds gives up its finalKwh before load is shed",
  (kw, batteryKw, unservedKw) => {
    const spec = works({
      load: { electric: { forecast: 80, lower: 70, upper: 90 } },
      grid: undefined,
      battery: { ...battery, initialKwh: 100, responds: true },
    });
    const state = { plan: planned(spec, DAY), step: 23, microgrids: { a: { devices: { battery: { kwh: 60 } } } } };
    expect(step(state, { a: { "load.electric": kw } }).microgrids.a).toMatchObject({
      devices: { battery: { kw: batteryKw } },
      unservedKw,
    });
  },
);
