import { expect } from "vitest";
import { total } from "../../../../core/numbers.ts";
import { BOILER, GRID, near, TURBINE, tariff, workedTest } from "./worked.ts";

/** All or nothing: an hour costs 10 on the turbine, and 100 times the price from the grid. */
const site = (unit) => ({ load: { electric: 100 }, grid: GRID, gasTurbine: { ...TURBINE, minKw: 100, ...unit } });
const OFF = { kw: 0 };
const ON = { kw: 100 };

workedTest("a unit is off, or runs between minKw and maxKw", (work) => {
  const plan = (unit) => work({ ...site(unit), load: { electric: [10, 40, 150] } }, tariff(0.2));
  const day = plan({ minKw: 50 });
  // 50 kW cost 5, with the surplus given away: more than buying 10 kW, and less than buying 40.
  day.gives(2 + 5 + (10 + 10), { gasTurbineKw: [0, 50, 100], gasTurbineOn: [false, true, true] });

  expect(day.verifying(plan({ minKw: 40 }))).toThrow(/unitOutput day ahead at 01:00/);
  expect(day.verifying(plan({ minKw: 50, maxKw: 110 }))).toThrow(/unitOutput day ahead at 02:00/);
  expect(day.tampered(({ schedule }) => schedule.gasTurbineOn.fill(false))).toThrow(/unitOutput/);
});

workedTest("a start is paid once, and a unit runs through a cheap hour where that is the lesser cost", (work) => {
  // The cheap hour saves 5.
  const plan = (startCost) => work(site({ startCost, before: OFF }), tariff([0.3, 0.05, 0.3]));
  plan(4).gives(25 + 2 * 4, { gasTurbineOn: [true, false, true] });
  const day = plan(6);
  day.gives(30 + 6, { gasTurbineOn: [true, true, true] });
  expect([total(day.site.schedule.gasTurbineStart.map(Number)), day.site.costs.devices]).toEqual(near([1, 6]));

  expect(day.tampered(({ schedule }) => schedule.gasTurbineStart.fill(false))).toThrow(/unitSwitch day ahead at 00:00/);
  expect(plan(7).verifying(day)).toThrow(/is given as 36 and comes to 37/);
});

workedTest("a unit stays on for minUpHours", (work) => {
  const plan = (minUpHours) => work(site({ minUpHours, before: OFF }), tariff([0.04, 0.3, 0.06, 0.05]));
  plan(1).gives(4 + 10 + 6 + 5, { gasTurbineOn: [false, true, false, false] });
  plan(2).gives(4 + 20 + 5, { gasTurbineOn: [false, true, true, false] });

  expect(plan(2).verifying(plan(1))).toThrow(/minUpTime day ahead at 02:00/);
});

workedTest("a minimum time is rounded up to whole steps", (work, perHour) => {
  const day = work(site({ minUpHours: 1.1, before: OFF }), tariff([0.3, 0.06, 0.06]));
  const hours = perHour === 1 ? 2 : 1.25;
  day.gives(10 * hours + 6 * (3 - hours));
});

workedTest("a unit stays off for minDownHours", (work) => {
  const plan = (minDownHours) => work(site({ minDownHours, before: ON }), tariff([0.3, 0.02, 0.12, 0.3]));
  plan(1).gives(10 + 2 + 20, { gasTurbineOn: [true, false, true, true] });
  plan(2).gives(10 + 2 + 12 + 10, { gasTurbineOn: [true, false, false, true] });

  expect(plan(2).verifying(plan(1))).toThrow(/minDownTime day ahead at 02:00/);
});

workedTest("time on or off before the day counts towards the minimum times", (work) => {
  const up = (before) => work(site({ minUpHours: 3, before }), tariff([0.05, 0.05, 0.05]));
  up({ ...ON, hours: 1 }).gives(25, { gasTurbineOn: [true, true, false] });
  up(ON).gives(15, { gasTurbineOn: [false, false, false] });
  const down = (before) => work(site({ minDownHours: 3, before }), tariff([0.3, 0.3, 0.3]));
  down({ ...OFF, hours: 2 }).gives(50, { gasTurbineOn: [false, true, true] });

  expect(up({ ...ON, hours: 1 }).verifying(up(ON))).toThrow(/minUpTime day ahead at 00:00/);
  expect(down({ ...OFF, hours: 2 }).verifying(down(OFF))).toThrow(/minDownTime day ahead at 00:00/);
});

workedTest("running in the first step is a start only for a unit that was off before the day", (work) => {
  const plan = (before) => work(site({ startCost: 6, before }), tariff([0.3]));
  plan(OFF).gives(16);
  plan(ON).gives(10);
  plan(undefined).gives(10);

  expect(plan(OFF).verifying(plan(ON))).toThrow(/unitSwitch/);
});

workedTest("output ramps by rampKwPerHour from the state before the day, and is free without one", (work, perHour) => {
  const plan = (before) => work(site({ minKw: 0, rampKwPerHour: 40, before }), tariff([0.3, 0.3, 0.3]));
  const day = plan({ kw: 20 });
  const rising = perHour === 1 ? [60, 100, 100] : [30, 40, 50, 60, 70, 80, 90, 100, 100, 100, 100, 100];
  expect(day.site.schedule.gasTurbineKw).toEqual(near(rising));
  // 40 or 70 kWh are bought, at 0.20 more.
  day.gives(30 + 0.2 * (perHour === 1 ? 40 : 70));
  plan(undefined).gives(30, { gasTurbineKw: [100, 100, 100] });

  expect(day.verifying(plan(undefined))).toThrow(/unitRamp day ahead at 00:00/);
});

workedTest("a unit ramps down ahead of a fall in the load", (work, perHour) => {
  const plan = (ramp) =>
    work(
      {
        load: { heat: [100, 20] },
        grid: GRID,
        gasBoiler: { ...BOILER, ...ramp },
        electricBoiler: { maxKw: 100, efficiency: 1 },
      },
      tariff(0.15),
    );
  const day = plan({ rampKwPerHour: 40 });
  expect(day.site.schedule.gasBoilerKw).toEqual(near(perHour === 1 ? [60, 20] : [60, 50, 40, 30, 20, 20, 20, 20]));

  expect(day.verifying(plan())).toThrow(/unitRamp day ahead at 01:00/);
});

workedTest("with no regulationPrice, the schedule is still what runs at the forecast", (work) => {
  const day = work(
    {
      load: { electric: [200, 300, 250], heat: 60 },
      wind: { forecast: 100, lower: 60, upper: 140, budgetHours: 1 },
      grid: GRID,
      gasTurbine: { ...TURBINE, maxKw: 300, heatRecovery: 0.5 },
      gasBoiler: BOILER,
      heatDump: {},
    },
    { ...tariff(0.2, 0, { realTime: { buy: 0.4, sell: 0 } }), objective: { worstCaseWeight: 0.3 } },
  );
  day.gives(45 + 4, { gasTurbineKw: [100, 200, 150], gasBoilerKw: [0, 0, 0], heatDumpKw: [15, 90, 52.5] });
});
