import { expect } from "vitest";
import { total } from "../../../core/numbers.ts";
import { GRID, TURBINE, tariff, workedTest } from "../site/devices/worked.ts";

const MARKET = tariff(0.1, 0.05, { realTime: { buy: 0.3, sell: 0.02 }, curtailment: 0.04 });
const FIXED = { planBelowForecast: false };

workedTest("the worst case spends its budget on the dearest hours", (work, perHour) => {
  const plan = (budgetHours) => {
    const wind = { forecast: 50, lower: [40, 20, 30], upper: 50, budgetHours, ...FIXED };
    return work({ load: { electric: 100 }, wind, grid: GRID }, MARKET);
  };
  const day = plan(2);
  day.gives(15 + (30 + 20) * 0.3, { worstCase: [50, 20, 30] }, day.site.wind);
  plan(0).gives(15);

  expect(day.verifying(plan(1))).toThrow(/worst case is given as/);
  expect(day.tampered(({ wind }) => wind.worstCase.fill(40, 0, perHour))).toThrow(/not in the set/);
});

workedTest("planBelowForecast buys ahead what low wind would cost more to buy later", (work) => {
  const plan = (rule) =>
    work({ load: { electric: [100] }, wind: { forecast: 50, lower: 20, upper: 50, ...rule }, grid: GRID }, MARKET);
  plan(FIXED).gives(5 + 9, { windKw: [50], gridBuyKw: [50] });
  plan().gives(8, { windKw: [20], gridBuyKw: [80] });

  expect(plan(FIXED).verifying(plan())).toThrow(/supplyUse day ahead/);
});

workedTest("under lockDirection a buying step curtails the surplus that it would otherwise sell", (work) => {
  const wind = { forecast: [50], lower: 50, upper: 90, ...FIXED };
  const plan = (lockDirection) => work({ load: { electric: 100 }, wind, grid: { ...GRID, lockDirection } }, MARKET);
  const [free, locked] = [plan(false), plan(true)];
  free.gives(5, { realTimeSellKw: [40], curtailedKw: [0] }, free.site.response.upper);
  locked.gives(5 + 40 * 0.04, { realTimeSellKw: [0], curtailedKw: [40] }, locked.site.response.upper);
  locked.gives(6.6, { gridDirection: ["buy"] });

  const sell = (site) => Object.assign(site.response, { upper: free.site.response.upper });
  expect(locked.tampered(sell)).toThrow(/gridDirection at the upper level/);
});

workedTest("under lockDirection a selling step cannot buy, and fails to deliver if the wind falls", (work) => {
  const wind = { forecast: [120], lower: 110, upper: 120, ...FIXED };
  const plan = (lockDirection) => work({ load: { electric: 100 }, wind, grid: { ...GRID, lockDirection } }, MARKET);
  plan(false).gives(-1 + 3);
  const day = plan(true);
  day.gives(-1 + 10 * 10, { undeliveredSaleKw: [10], unservedKw: [0], realTimeBuyKw: [0] }, day.site.response.lower);
  expect(day.site.shortfalls).toMatchObject([{ kind: "undeliveredSale" }]);
  expect(total(day.site.shortfalls[0].steps.map(({ kwh }) => kwh))).toBeCloseTo(10, 4);
});

workedTest("a unit that moves pays regulationPrice and its gas", (work) => {
  const wind = { forecast: [50], lower: 30, upper: 50, ...FIXED };
  const plan = (regulationPrice) =>
    work({ load: { electric: 100 }, wind, gasTurbine: { ...TURBINE, regulationPrice } });
  const day = plan(0.03);
  day.gives(5 + 20 * 0.13, { gasTurbineKw: [70] }, day.site.response.lower);

  expect(day.verifying(plan(0.02))).toThrow(/worst case is given as/);
});

workedTest("a unit moves by at most one step's ramp, and the grid covers the rest", (work, perHour) => {
  const wind = { forecast: [50], lower: 0, upper: 50, ...FIXED };
  const gasTurbine = { ...TURBINE, regulationPrice: 0.01 };
  const plan = (ramp) =>
    work(
      { load: { electric: 100 }, wind, grid: GRID, gasTurbine: { ...gasTurbine, ...ramp } },
      tariff(0.2, 0, { realTime: { buy: 0.3, sell: 0 } }),
    );
  const day = plan({ rampKwPerHour: 40 });
  const reachKw = 40 / perHour;
  const lower = { gasTurbineKw: [50 + reachKw], realTimeBuyKw: [50 - reachKw] };
  day.gives(5 + reachKw * 0.11 + (50 - reachKw) * 0.3, lower, day.site.response.lower);

  expect(day.verifying(plan())).toThrow(/unitRamp at the lower level/);
});

workedTest("a unit that is planned off stays off, and the gas limit holds in real time too", (work) => {
  const wind = { forecast: [100], lower: 40, upper: 100, ...FIXED };
  const plan = (turbine, others) =>
    work({ load: { electric: 100 }, wind, grid: GRID, gasTurbine: { ...TURBINE, ...turbine }, ...others }, MARKET);
  const [free, limited] = [plan(), plan({}, { gasMaxM3PerHour: 10 })];
  free.gives(6, { gasTurbineKw: [60] }, free.site.response.lower);
  limited.gives(4 + 6, { gasTurbineKw: [40], realTimeBuyKw: [20] }, limited.site.response.lower);
  // To be on it must sell 100 kW ahead, which loses 5 and leaves no room to rise.
  const off = plan({ minKw: 100 });
  off.gives(18, { gasTurbineOn: [false] });

  expect(limited.verifying(free)).toThrow(/gasLimit at the lower level/);
  const run = (site) => Object.assign(site.response, { lower: free.site.response.lower });
  expect(off.tampered(run)).toThrow(/unitOutput at the lower level/);
});

workedTest("day-ahead and real-time trade together stay within grid.maxKw", (work) => {
  const wind = { forecast: [150], lower: 150, upper: 300, ...FIXED };
  const plan = (maxKw) => work({ load: { electric: 100 }, wind, grid: { maxKw } }, MARKET);
  const day = plan(80);
  day.gives(-2.5 - 0.6 + 120 * 0.04, { realTimeSellKw: [30], curtailedKw: [120] }, day.site.response.upper);

  expect(day.verifying(plan(90))).toThrow(/gridLimit at the upper level/);
});
