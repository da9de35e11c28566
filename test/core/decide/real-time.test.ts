import { expect, test } from "vitest";
import { total } from "../../../core/numbers.ts";
import { GRID, near, planCase, TURBINE, tariff, work, workedTest } from "../site/devices/worked.ts";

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

test("a wind farm with no load sheds nothing: a sale that fails has its own name", () => {
  const wind = { forecast: [100], lower: 0, upper: 100, ...FIXED };
  const day = work(60, { load: {}, wind, grid: { ...GRID, lockDirection: true } }, MARKET);
  day.gives(-5 + 1000, { unservedKw: [0], undeliveredSaleKw: [100] }, day.site.response.lower);
  expect(day.site).toMatchObject({ unserved: [], costs: { unserved: 0, undelivered: expect.closeTo(1000, 4) } });
  expect(day.plan.warnings).toEqual([
    expect.stringMatching(/^site cannot deliver what it has sold if the wind is low/),
  ]);

  const asShed = ({ response }) => Object.assign(response.lower, { unservedKw: [100], undeliveredSaleKw: [0] });
  expect(day.tampered(asShed)).toThrow(/shedding at the lower level/);
});

test.each(["admm", "central"])("an export over a line that fails has its own name too, under %s", (coordination) => {
  const microgrids = [
    { id: "farm", load: {}, wind: { forecast: [100], lower: 30, upper: 100 } },
    { id: "town", load: { electric: 50 } },
  ];
  const { plan } = planCase({ microgrids, tieLines: [{ from: "farm", to: "town", maxKw: 80 }] }, coordination);
  expect(plan.worstCaseCost).toBeCloseTo(200, 3);
  expect(plan.microgrids[0].response.lower).toMatchObject({ unservedKw: [0], undeliveredExportKw: near([20]) });
});

test("an island without wind leaves its heat unserved, and does not run its boiler on nothing", () => {
  const site = {
    load: { heat: 90 },
    wind: { forecast: [100], lower: 0, upper: 100 },
    electricBoiler: { maxKw: 100, efficiency: 0.9 },
  };
  const day = work(60, site);
  day.gives(900, { electricBoilerKw: [0], unservedKw: [0], heatUnservedKw: [90] }, day.site.response.lower);
  expect(day.plan.warnings).toEqual([expect.stringMatching(/^site leaves heat load unserved if the wind is low/)]);
});

test("a store is charged only from what is sure to come, whatever its finalKwh", () => {
  const site = (finalKwh) => ({
    load: {},
    wind: { forecast: [100], lower: 30, upper: 100 },
    battery: { capacityKwh: 100, maxKw: 100, efficiency: 1, initialKwh: 0, finalKwh },
  });
  const day = work(60, site(0), { prices: { curtailment: 0.1 } });
  day.gives(7, { batteryKw: [-30] });
  expect(work(60, site(50)).plan.warnings).toEqual([expect.stringMatching(/can reach only 30 kWh/)]);
});

test("where a ramp links the steps, the headline is what following the table costs", () => {
  // The turbine must climb in the second hour in case the third is calm, even when the second is the windy one.
  const wind = { forecast: [100, 100, 100], lower: [100, 100, 0], upper: [100, 200, 100], budgetHours: 1 };
  const site = { load: { electric: 100 }, wind, gasTurbine: { ...TURBINE, rampKwPerHour: 50 } };
  const { site: own, plan } = work(60, site, { prices: { curtailment: 0.2 } });
  expect(plan.worstCaseCost).toBe(own.response.worstCaseCost);
  expect(plan.worstCaseCost).toBeGreaterThan(plan.lowerBound + 1);
});

test("what is bought and sold back is billed for its emissions, and emits nothing", () => {
  const market = { ...tariff(0.1, 0, { realTime: { buy: 0.3, sell: 0.2 } }), carbon: { gridKgPerKwh: 0.8 } };
  const { site, plan } = work(
    60,
    { load: { electric: [100] }, wind: { forecast: 100, lower: 100, upper: 100 }, grid: GRID },
    market,
  );
  expect([site.schedule.gridBuyKw, site.response.forecast.realTimeSellKw]).toEqual([[100], [100]]);
  expect([plan.emissionsKg, plan.physicalEmissionsKg]).toEqual(near([80, 0]));
});

workedTest("without real-time prices nothing is firm, and the bill and the emissions follow the meter", (work) => {
  const wind = { forecast: [60, 160], lower: [20, 80], upper: [140, 200], budgetHours: 1 };
  const day = work(
    { load: { electric: 100 }, wind, grid: GRID },
    { ...tariff(0.1, 0.05), carbon: { gridKgPerKwh: 0.5 } },
  );
  day.gives(4 + 2, { windKw: [60, 160], gridBuyKw: [40, 0], gridSellKw: [0, 60] });
  expect([day.site.emissions.worstCaseKg, day.site.emissions.physicalWorstCaseKg]).toEqual(near([30, 30]));
});

test("an electric load below zero is sold, within maxSellKw", () => {
  const site = (maxSellKw) => ({ load: { electric: [40, -60] }, grid: { maxBuyKw: 100, maxSellKw } });
  work(60, site(60), tariff(0.2, 0.05)).gives(8 - 3, { gridSellKw: [0, 60] });
  expect(() => work(60, site([60, 50]), tariff(0.2, 0.05))).toThrow(/10 kW too much .* held back by grid.maxSellKw/);
});

test("uncertain heat that comes in low needs room to turn down, or is named as a surplus", () => {
  const heat = { forecast: [100], lower: 40, upper: 120 };
  const day = work(60, { load: { heat }, gasBoiler: { minKw: 50, maxKw: 200, efficiency: 0.8 } });
  day.gives(2.5 + 100, { heatLoadKw: [40], heatSurplusKw: [10] }, day.site.response.lower);
  expect(day.plan.warnings).toEqual([
    expect.stringMatching(/makes heat that nothing can take if the heat load is low/),
  ]);
});
