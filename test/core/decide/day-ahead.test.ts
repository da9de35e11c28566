import { expect, test } from "vitest";
import { BOILER, GRID, near, planCase, TURBINE, tariff, workedTest } from "../site/devices/worked.ts";

workedTest("the gas limit binds all units together, and the gas goes where it saves most", (work) => {
  const site = { load: { electric: 100, heat: [80] }, grid: GRID, gasTurbine: TURBINE, gasBoiler: BOILER };
  // The boiler takes 10 m³/h, and the other 15 give 60 kW.
  const day = work({ ...site, gasMaxM3PerHour: 25 }, tariff(0.3));
  day.gives(10 + 12, { gasBoilerKw: [80], gasTurbineKw: [60] });

  expect(day.verifying(work(site, tariff(0.3)))).toThrow(/gasLimit day ahead/);
});

workedTest("purchase and sale each stop at grid.maxKw", (work) => {
  const plan = (maxKw) =>
    work({ load: { electric: [100, 20] }, grid: { maxKw }, gasTurbine: TURBINE }, tariff([0.05, 0.3], [0, 0.2]));
  plan(60).gives(3 + 4 + (8 - 12), { gridBuyKw: [60, 0], gridSellKw: [0, 60], gasTurbineKw: [40, 80] });

  expect(plan(60).verifying(plan(61))).toThrow(/gridLimit day ahead/);
});

workedTest("under a feed-in tariff above the purchase price, no step both buys and sells", (work) => {
  const site = { load: { electric: 50 }, grid: GRID, solar: { forecast: [20, 80] } };
  const day = work(site, tariff(0.1, 0.3));
  day.gives(3 - 9, { gridBuyKw: [30, 0], gridSellKw: [0, 30] });

  const both = ({ schedule }) => {
    schedule.gridBuyKw[0] += 10;
    schedule.gridSellKw[0] += 10;
  };
  expect(day.tampered(both)).toThrow(/gridDirection day ahead/);
});

workedTest("at a negative price the site is paid to buy, so it turns solar down and heats with power", (work) => {
  const site = {
    load: { electric: 50, heat: 40 },
    grid: GRID,
    solar: { forecast: 50 },
    gasBoiler: BOILER,
    electricBoiler: { maxKw: 100, efficiency: 1 },
  };
  const day = work(site, tariff([-0.02, 0.1], [-0.03, 0]));
  day.gives(-1.8 + 2, { gridBuyKw: [90, 0], solarKw: [0, 50], electricBoilerKw: [40, 0], gasBoilerKw: [0, 40] });

  expect(work(site, tariff([-0.01, 0.1], [-0.03, 0])).verifying(day)).toThrow(/is given as/);
});

workedTest("each hour's carbon intensity decides between the grid and the turbine", (work) => {
  const site = { load: { electric: 100 }, grid: GRID, gasTurbine: TURBINE };
  const plan = (gridKgPerKwh) => work(site, { ...tariff(0.1), carbon: { price: 0.1, gridKgPerKwh } });
  // Both cost 0.10 a kWh, and the turbine emits 0.5 kg.
  const day = plan([0.2, 0.9]);
  day.gives(20 + 7, { gridBuyKw: [100, 0], gasTurbineKw: [0, 100] });
  expect(day.site.emissions.worstCaseKg).toBeCloseTo(70, 4);

  expect(plan([0.9, 0.2]).verifying(day)).toThrow(/is given as/);
});

workedTest("a sale earns no carbon credit", (work) => {
  const site = { load: { electric: [0] }, grid: GRID, solar: { forecast: 100 } };
  work(site, { ...tariff(0.1, 0.05), carbon: { price: 0.1, gridKgPerKwh: 0.5 } }).gives(-5);
});

workedTest("a site with no wind, heat or gas buys its load, and nothing is left to real time", (work) => {
  const day = work({ load: { electric: [100, 50] }, grid: GRID }, tariff([0.1, 0.2]));
  day.gives(20, { gridBuyKw: [100, 50], windKw: [0, 0], gasTurbineKw: [0, 0], gasTurbineOn: [false, false] });
  expect([day.plan.expectedCost, day.plan.lowerBound]).toEqual(near([20, 20]));

  const invent = ({ schedule }) => {
    schedule.windKw[0] += 10;
    schedule.gridBuyKw[0] -= 10;
  };
  expect(day.tampered(invent)).toThrow(/balance day ahead/);
  expect(day.verifying(work({ load: { electric: [100, 50] }, gasTurbine: TURBINE }))).toThrow(
    /electric.balance day ahead/,
  );
});

workedTest("a site with no grid covers low wind with its turbine", (work) => {
  const wind = { forecast: [60, 60], lower: [20, 40], upper: 60, budgetHours: 1 };
  const site = { load: { electric: 100 }, wind, gasTurbine: TURBINE };
  const day = work(site);
  day.gives(8 + 4, { gasTurbineKw: [80, 60], realTimeBuyKw: [0, 0] }, day.site.response.lower);

  const connected = work({ ...site, grid: GRID }, tariff(0.01, 0, { realTime: { buy: 0.02, sell: 0 } }));
  expect(day.verifying(connected)).toThrow(/gridLimit/);
});

test.each(["admm", "central"])("a line carries up to its limit, and a site with none stands alone: %s", (how) => {
  const buyer = (id) => ({ id, load: { electric: [100, 20] }, grid: GRID });
  const { plan } = planCase(
    {
      ...tariff(0.2, 0.04),
      microgrids: [{ id: "sunny", load: {}, grid: GRID, solar: { forecast: [80, 20] } }, buyer("near"), buyer("far")],
      tieLines: [{ from: "near", to: "sunny", maxKw: 50 }],
    },
    how,
  );
  expect(plan.tieLines[0].kw).toEqual([expect.closeTo(-50, 0), expect.closeTo(-20, 0)]);
  // 70 kWh change hands at the mean price, 0.12.
  const costs = [-8.4 - 30 * 0.04, 8.4 + 50 * 0.2, 24].map((cost) => expect.closeTo(cost, 1));
  expect(plan.microgrids.map(({ worstCaseCost }) => worstCaseCost)).toEqual(costs);
});
