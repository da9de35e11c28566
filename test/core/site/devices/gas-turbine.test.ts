import { expect } from "vitest";
import { BOILER, GRID, TURBINE, tariff, workedTest } from "./worked.ts";

workedTest("a turbine runs when the heat that it saves makes it cheaper than the grid", (work) => {
  // A kWh costs 0.10 and brings 0.5 · 0.6 / 0.4 = 0.75 kWh of heat, worth 0.0375: it pays above 0.0625.
  const site = (turbine) => ({
    load: { electric: 100, heat: [100, 100, 30] },
    grid: GRID,
    gasTurbine: { ...TURBINE, heatRecovery: 0.5, ...turbine },
    gasBoiler: BOILER,
  });
  const market = tariff([0.06, 0.07, 0.07]);
  const day = work(site(), market);
  // In the last hour the heat load holds it to 40 kW.
  day.gives(6 + 5 + (10 + 1.25) + (4 + 4.2), { gasTurbineKw: [0, 100, 40], gasBoilerKw: [100, 25, 0] });
  expect(day.site.emissions.worstCaseKg).toBeCloseTo((140 / 0.4 + 125 / 0.8) * 0.2, 4);

  expect(day.verifying(work(site({ heatRecovery: 0.45 }), market))).toThrow(/balance day ahead/);
  expect(day.verifying(work(site({ efficiency: 0.5, heatRecovery: 0.75 }), market))).toThrow(/worst case is given as/);
});
