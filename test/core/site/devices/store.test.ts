import { expect, test } from "vitest";
import { BOILER, GRID, near, tariff, work, workedTest } from "./worked.ts";

const BATTERY = { capacityKwh: 200, maxKw: 100, initialKwh: 0, efficiency: 0.9 };
const site = (battery, electric = [0, 81]) => ({ load: { electric }, grid: GRID, battery: { ...BATTERY, ...battery } });
const atHourEnds = (values, perHour) => values.filter((_, step) => (step + 1) % perHour === 0);

workedTest("a battery moves cheap energy to a dear hour, and loses a share each way", (work, perHour) => {
  const market = tariff([0.1, 0.3]);
  const day = work(site(), market);
  day.gives(10, { batteryKw: [-100, 81], gridBuyKw: [100, 0] });
  expect(atHourEnds(day.site.schedule.batteryKwh, perHour)).toEqual(near([90, 0]));
  // 0.1 / 0.81 is more than 0.12.
  work(site(), tariff([0.1, 0.12])).gives(81 * 0.12, { batteryKw: [0, 0] });

  expect(day.verifying(work(site({ efficiency: 1 }), market))).toThrow(/storeContent/);
  expect(work(site({ maxKw: 99 }), market).verifying(day)).toThrow(/storeDirection/);
  expect(day.tampered(({ schedule }) => schedule.batteryKwh[0]++)).toThrow(/storeContent day ahead at 00:00/);
});

workedTest("a battery stays between minKwh and capacityKwh, and ends at finalKwh", (work, perHour) => {
  const limits = { efficiency: 1, initialKwh: 50, minKwh: 20, capacityKwh: 70, finalKwh: 30 };
  const plan = (changes) => work(site({ ...limits, ...changes }, 100), tariff([0.3, 0.1, 0.4]));
  const day = plan();
  day.gives(70 * 0.3 + 150 * 0.1 + 60 * 0.4);
  expect(atHourEnds(day.site.schedule.batteryKwh, perHour)).toEqual(near([20, 70, 30]));
  expect(plan({ finalKwh: undefined }).site.schedule.batteryKwh.at(-1)).toBeCloseTo(50, 4);

  expect(day.verifying(plan({ minKwh: 10 }))).toThrow(/storeContent .* outside 20 to 70/);
  expect(day.verifying(plan({ capacityKwh: 80 }))).toThrow(/storeContent .* outside 20 to 70/);
  expect(day.verifying(plan({ finalKwh: 25 }))).toThrow(/steering term/);
});

workedTest("a full battery is not paid to burn energy by charging and discharging at once", (work, perHour) => {
  const full = site({ capacityKwh: 10, initialKwh: 10, efficiency: 0.5 }, [0]);
  // Both at once would take 75 kW and earn 7.5. Taking turns, it can sell 5 kWh and buy 20, twice in four steps.
  const day = work(full, tariff(-0.1, -0.1));
  day.gives(perHour === 1 ? 0 : 2 * (0.5 - 2));

  const burn = ({ schedule }) => {
    schedule.batteryKw[0] = -75;
    schedule.batteryKwh[0] = 10;
  };
  expect(day.tampered(burn)).toThrow(/storeContent/);
});

workedTest("a battery is held in real time, so the grid answers the wind", (work) => {
  const wind = { forecast: [50], lower: 30, upper: 50 };
  const market = tariff(0.1, 0, { realTime: { buy: 0.5, sell: 0 } });
  const day = work({ ...site({ initialKwh: 100 }, 50), wind: { ...wind, planBelowForecast: false } }, market);
  day.gives(10, { realTimeBuyKw: [20] }, day.site.response.lower);
  expect(day.site.response.lower).not.toHaveProperty("batteryKw");
});

workedTest("a heat store loses the same share each hour, whatever the step", (work) => {
  const heatStore = { capacityKwh: 100, maxKw: 0, initialKwh: 100, finalKwh: 0, efficiency: 1, lossPerHour: 0.1 };
  const idle = (changes) => work({ load: { heat: [0, 0] }, heatStore: { ...heatStore, ...changes } });
  expect(idle().site.schedule.heatStoreKwh.at(-1)).toBeCloseTo(81, 4);

  expect(idle().verifying(idle({ lossPerHour: 0 }))).toThrow(/storeContent/);
});

workedTest("a heat store covers a peak that the boiler cannot", (work) => {
  const heatStore = { capacityKwh: 200, maxKw: 200, initialKwh: 0, efficiency: 0.8 };
  // 64 kWh out take 100 kWh in.
  const day = work({ load: { heat: [0, 164] }, gasBoiler: { ...BOILER, maxKw: 100 }, heatStore });
  day.gives(200 * 0.05, { gasBoilerKw: [100, 100], heatStoreKw: [-100, 64] });

  expect(day.tampered(({ schedule }) => schedule.heatStoreKw[0]++)).toThrow(/storeContent/);
});

test("a store with no initialKwh starts at finalKwh, and never below minKwh", () => {
  const start = (battery) =>
    work(60, site({ initialKwh: undefined, maxKw: 0, ...battery }), tariff(0.1)).site.schedule.batteryKwh[0];
  expect([start({ finalKwh: 40 }), start({ minKwh: 20 }), start({ minKwh: 20, finalKwh: 10 })]).toEqual([40, 20, 20]);
});

const cells = (others) => ({ id: "cells", kind: "battery", capacityKwh: 100, efficiency: 1, initialKwh: 0, ...others });

workedTest("a store has a limit and an efficiency for each way, and wear keeps it from a small gain", (work) => {
  const lopsided = { maxChargeKw: 40, maxDischargeKw: 20, chargeEfficiency: 0.5, dischargeEfficiency: 1 };
  const site = (wearPrice) => ({ load: { electric: 50 }, grid: GRID, devices: [cells({ ...lopsided, wearPrice })] });
  const day = work(site(0.05), tariff([0.1, 0.3]));
  day.gives(9 + 9 + 1, { cellsKw: [-40, 20] });
  work(site(0.11), tariff([0.1, 0.3])).gives(20, { cellsKw: [0, 0] });

  expect(day.verifying(work(site(0), tariff([0.1, 0.3])))).toThrow(/worst case is given as/);
});

test("a store outside its limits returns as fast as it and the site can, at no made-up cost", () => {
  const market = tariff([0.3, 0.2, 0.1]);
  const site = (store, grid = GRID) => ({ load: { electric: 50 }, grid, devices: [cells({ maxKw: 20, ...store })] });
  const low = work(60, site({ minKwh: 30 }), market);
  low.gives(21 + 12 + 5, { cellsKwh: [20, 30, 30] });
  expect(low.plan.warnings).toEqual([expect.stringMatching(/cells starts at 0 kWh, below its minKwh of 30/)]);
  work(60, site({ minKwh: 30 }, { maxKw: 60 }), market).gives(36, { cellsKwh: [10, 20, 30] });
  work(60, site({ initialKwh: 130 }), tariff([0.1, 0.2, 0.2])).gives(3 + 8 + 10);
});
