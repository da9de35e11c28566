/** What looking past midnight, steadiness and priced shortfalls change in a day's plan. */
import { describe, expect, test } from "vitest";
import { problemOf } from "../../../core/case/index.ts";
import { range, total } from "../../../core/numbers.ts";
import { step } from "../../../core/plan/step.ts";
import { DAY, hours, planned, replanned } from "./planned.ts";

const flat = { dayAhead: { buy: 0.2, sell: 0 }, gas: 0.6 };
const night = { dayAhead: { buy: hours(0.3).fill(0.1, 0, 7), sell: 0 } };
const site = (prices, more, top = {}) => ({
  prices,
  microgrids: [{ id: "a", load: { electric: 1 }, grid: { maxKw: 50 }, ...more }],
  ...top,
});
const scheduleOf = (...asked) => planned(...asked).microgrids[0].schedule;
const car = (more = {}, need = {}) => ({
  id: "car",
  kind: "flexibleLoad",
  maxKw: 11,
  needs: [{ from: "01:00", until: "07:00", kwh: 33, ...need }],
  ...more,
});
const rounded = (values) => values.map((value) => Math.round(value * 1e4) / 1e4 + 0);

describe("among plans of one cost", () => {
  test("a car and a battery charge early and without a pause", () => {
    const battery = { capacityKwh: 8, maxKw: 4, efficiency: 1 };
    const { carKw, batteryKw } = scheduleOf(site(night, { devices: [car({ minKw: 4 })], battery }), DAY);
    expect([rounded(carKw.slice(0, 6)), rounded(batteryKw.slice(0, 7))]).toEqual([
      [0, 11, 11, 11, 0, 0],
      [-4, -4, 0, 0, 0, 0, 0],
    ]);
  });

  test("a store without losses rests, and a unit that runs goes on", () => {
    const pump = { id: "pump", kind: "converter", from: "electric", to: "heat", efficiency: 3, minKw: 6, maxKw: 16 };
    const heatStore = { capacityKwh: 40, maxKw: 12, efficiency: 1, initialKwh: 20 };
    const plan = scheduleOf(
      site(flat, { load: { heat: 8 }, devices: [{ ...pump, before: { kw: 8 } }], heatStore }),
      DAY,
    );
    expect([rounded(plan.pumpKw), rounded(plan.heatStoreKw)]).toEqual([hours(8), hours(0)]);
  });

  test.each([[{}], [{ intraday: {} }]])("sun is stored before any is spilt, with %j", (top) => {
    const solar = { forecast: hours(0).fill(9, 8, 16) };
    const battery = { capacityKwh: 40, maxKw: 10, efficiency: 1, initialKwh: 8 };
    const { batteryKwh, solarKw } = scheduleOf(
      site(flat, { grid: { maxBuyKw: 50, maxSellKw: 0 }, solar, battery }, top),
      DAY,
    );
    expect([rounded(solarKw.slice(8, 14)), batteryKwh[23]]).toEqual([[9, 9, 9, 9, 9, 1], expect.closeTo(32, 4)]);
  });

  test("a replan with no news keeps even a late charging", () => {
    const spec = site(night, { devices: [car()] });
    const plan = planned(spec, DAY);
    plan.microgrids[0].schedule.carKw = hours(0).fill(11, 4, 7);
    expect(replanned(spec, plan, "02:00").microgrids[0].schedule.carKw.slice(0, 6)).toEqual([0, 0, 11, 11, 11, 0]);
  });
});

describe("there is a plan", () => {
  test("for a store that leaks at its floor, and for one that cannot be topped up", () => {
    const battery = { capacityKwh: 20, minKwh: 4, maxKw: 5, efficiency: 1, lossPerHour: 0.01 };
    const island = { id: "a", load: { electric: [0, 0, 1] }, solar: { forecast: [0, 0, 8] }, battery };
    const { batteryKwh } = scheduleOf({ microgrids: [island] });
    expect([batteryKwh[1], batteryKwh[2] >= 4]).toEqual([expect.closeTo(4 * 0.99 ** 2, 6), true]);
    const cooling = planned(site(flat, { heatStore: { ...battery, minKwh: 0, initialKwh: 10 } }));
    expect(cooling.warnings).toContain(
      "a's heatStore can reach only 7.9 kWh by midnight, short of its finalKwh of 10.",
    );
  });

  test("for a need that ends within a step, or whose window does", () => {
    const fixed = scheduleOf(site(flat, { devices: [car({ minKw: 11 }, { kwh: 30 })] }), DAY);
    expect(rounded(fixed.carKw.slice(0, 5))).toEqual([0, 11, 11, 8, 0]);
    const between = scheduleOf(site(flat, { devices: [car({}, { from: "08:30", until: "11:30", kwh: 30 })] }), DAY);
    expect(rounded(between.carKw.slice(8, 13))).toEqual([5.5, 11, 11, 2.5, 0]);
  });

  test("for a shortfall that the case prices, and else a refusal", () => {
    const more = {
      load: { electric: 10 },
      grid: { maxKw: 50, outages: [{ from: `${DAY}T14:00`, to: `${DAY}T18:30` }] },
      battery: { capacityKwh: 45, maxKw: 20, efficiency: 1 },
    };
    const plan = planned(site({ ...flat, unserved: 5 }, more), DAY, site(flat, more));
    expect([plan.expectedCost, total(plan.microgrids[0].schedule.unservedKw)]).toEqual([
      expect.closeTo(235 * 0.2 + 25, 4),
      5,
    ]);
    expect(() => planned(site(flat, more), DAY)).toThrow("cannot meet its electric load");
  });

  test("for vans that were left more than the connection can give", () => {
    const vans = ["one", "two"].map((id) => car({ id, owedKwh: 40 }, { from: "18:00", kwh: 40 }));
    const plan = planned(site(flat, { grid: { maxKw: 12 }, devices: vans }), DAY);
    // Seven hours give 84 kWh, and the building takes 7 of them.
    expect(total(plan.microgrids[0].schedule.unservedKw)).toBeCloseTo(3, 4);
    expect(plan.warnings.join()).toContain("unserved");
  });

  test("but not for a least running time without a least output", () => {
    const boiler = { maxKw: 9, efficiency: 1, minUpHours: 3 };
    expect(() => problemOf(site(flat, { gasBoiler: boiler }))).toThrow(/minUpHours: needs a minKw above 0/);
  });
});

describe("a site whose battery responds", () => {
  const battery = { capacityKwh: 20, minKwh: 2, maxKw: 10, efficiency: 0.9, responds: true };
  const load = { electric: { forecast: 5, lower: 3, upper: 7 } };

  test("is planned with no word of a need under way, though it leaves tomorrow another share of it", () => {
    const devices = [car({}, { from: "20:00", until: "05:00" })];
    const dear = site({ dayAhead: { buy: 0.5, sell: 0 } }, { load, battery, devices });
    const { carKw } = scheduleOf(site(night, { load, battery, devices }), DAY, dear, dear);
    // Yesterday is taken to have left all to the cheap night, and this evening is cheaper than tomorrow's night.
    expect([total(carKw.slice(0, 5)), total(carKw.slice(20))]).toEqual([expect.closeTo(33), expect.closeTo(33)]);
  });

  test("gives it no rule while it is out of service", () => {
    const spec = site(night, { load, battery });
    const [plan, out] = [planned(spec, DAY), { a: { devices: { battery: { available: false } } } }];
    const ruleAt = (state) => step(state).microgrids.a.devices.battery.rule;
    expect(ruleAt({ plan, step: 9 })).toHaveProperty("dischargeAbove");
    expect(ruleAt({ plan, step: 9, microgrids: out })).toBeUndefined();
    expect(ruleAt({ plan: replanned(spec, plan, "09:00", out), step: 0 })).toBeUndefined();
  });

  test("is not warned of a start that only rounding has put below the battery's floor", () => {
    const warningsAt = (initialKwh) =>
      planned(site(night, { load, battery: { ...battery, initialKwh } }), DAY).warnings.join();
    expect(warningsAt(2 - 5e-10)).not.toContain("starts at");
    expect(warningsAt(4 / 3)).toContain("starts at 1.3333 kWh");
  });
});

describe("a plan sees later days", () => {
  test("and fills a tank today for a boiler that is out in two days", () => {
    const gasBoiler = { maxKw: 150, efficiency: 1, outages: [{ from: "2026-03-04", to: "2026-03-04" }] };
    const spec = site(flat, {
      load: { heat: 100 },
      gasBoiler,
      heatStore: { capacityKwh: 3200, maxKw: 500, efficiency: 1 },
    });
    // The outage needs 2,400 kWh, and the day between can add only 1,200.
    expect(scheduleOf(spec, DAY, spec, spec, spec).heatStoreKwh[23]).toBeCloseTo(1200, 3);
    const sound = site(flat, { ...spec.microgrids[0], gasBoiler: { ...gasBoiler, outages: undefined } });
    expect(scheduleOf(sound, DAY, sound).heatStoreKwh[23]).toBeCloseTo(0, 3);
  });

  test("and shaves a peak that they will pass only if they are uncertain", () => {
    const peakOf = (band) => {
      const day = (kw) => {
        const forecast = hours(50, { 12: kw });
        const electric = {
          forecast,
          lower: forecast.map((one) => one - band),
          upper: forecast.map((one) => one + band),
        };
        const battery = { capacityKwh: 20, maxKw: 20, efficiency: 0.9, initialKwh: 20, responds: true };
        return site(
          flat,
          { load: { electric }, grid: { maxKw: 500, peakCharge: { price: 15 } }, battery },
          { intraday: {} },
        );
      };
      return Math.max(...scheduleOf(day(100), DAY, day(200), day(200), day(200)).gridBuyKw);
    };
    expect(peakOf(0)).toBeCloseTo(100, 3);
    expect(peakOf(1)).toBeLessThan(95);
  });

  test("and leaves vans no more for the morning than the connection can give", () => {
    const vans = ["one", "two"].map((id) => car({ id, owedKwh: 0 }, { from: "18:00", kwh: 55 }));
    const spec = site(night, { grid: { maxKw: 12 }, devices: vans });
    const { devices } = planned(spec, DAY, spec, spec).microgrids[0].endState;
    expect(devices.one.owedKwh + devices.two.owedKwh).toBeCloseTo(7 * 11, 4);
  });
});

// An hour at its least output loses 30 kW × 0.1 by night, so the nine hours from 22:00 lose 27.
test.each([
  [28, true],
  [26, false],
])("with a start cost of %d, whether a unit stays on at midnight is %s", (startCost, on) => {
  const engine = {
    id: "engine",
    kind: "converter",
    from: "gas",
    to: "electric",
    efficiency: 0.5,
    minKw: 30,
    maxKw: 100,
  };
  const spec = {
    gasKwhPerM3: 10,
    prices: { dayAhead: { buy: hours(0.1).fill(0.3, 7, 22), sell: 0 }, gas: 1 },
    microgrids: [{ id: "a", load: { electric: 100 }, grid: { maxKw: 200 }, devices: [{ ...engine, startCost }] }],
  };
  expect(planned(spec, DAY, spec).microgrids[0].schedule.engineOn.slice(21)).toEqual([true, on, on]);
});

test("a reserve is built in time, kept through dear hours, and spent while the grid is out", () => {
  const battery = { capacityKwh: 20, maxKw: 10, efficiency: 1, reserveShare: hours(0).fill(0.5, 6, 22) };
  const outages = [{ from: `${DAY}T20:00`, to: `${DAY}T22:00` }];
  const { batteryKwh } = scheduleOf(
    site(
      { dayAhead: { buy: hours(0.1).fill(0.3, 7, 20), sell: 0 } },
      { load: { electric: 5 }, grid: { maxKw: 50, outages }, battery },
    ),
    DAY,
  );
  expect(Math.min(...batteryKwh.slice(6, 20))).toBeCloseTo(10, 4);
  expect(batteryKwh[21]).toBeCloseTo(0, 4);
});

test.each([[{}], [{ intraday: {} }]])("if the forecast comes true, each step is the schedule's, with %j", (top) => {
  const band = (forecast) => ({
    forecast,
    lower: forecast.map((kw) => 0.6 * kw),
    upper: forecast.map((kw) => 1.4 * kw),
  });
  const gasTurbine = { minKw: 10, maxKw: 40, efficiency: 0.35, heatRecovery: 0.6, rampKwPerHour: 12, startCost: 1 };
  const more = {
    load: { electric: band(hours(20).fill(45, 8, 18)), heat: band(hours(30)) },
    grid: { maxKw: 90, peakCharge: { price: 2, soFarKw: 15 } },
    gasTurbine,
    gasBoiler: { maxKw: 80, efficiency: 0.9 },
    battery: { capacityKwh: 60, maxKw: 20, efficiency: 0.95, responds: true },
    heatStore: { capacityKwh: 100, maxKw: 40, efficiency: 1, responds: true },
  };
  const plan = planned(site({ ...night, gas: 0.9 }, more, top), DAY);
  const { schedule } = plan.microgrids[0];
  let state = { plan, step: 0 };
  for (const at of range(24)) {
    const { microgrids, next } = step(state);
    for (const [id, { kw }] of Object.entries(microgrids.a.devices))
      expect(kw, `${id} at ${at}`).toBeCloseTo(schedule[`${id}Kw`][at], 3);
    state = next;
  }
});
