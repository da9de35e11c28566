import { expect } from "vitest";
import { BOILER, GRID, TURBINE, tariff, workedTest } from "./worked.ts";

workedTest("a heat dump lets the turbine run past the heat load, up to its size and at its price", (work) => {
  const gasTurbine = { ...TURBINE, heatRecovery: 0.5 };
  const site = { load: { electric: 100, heat: 30 }, grid: GRID, gasTurbine, gasBoiler: BOILER };
  const market = tariff([0.3, 0.11]);
  // The heat load takes 40 kW of the turbine. Each further kWh costs 0.10, and 0.75 · 0.02 for its heat.
  const without = work(site, market);
  without.gives(4 + 18 + (4 + 6.6), { gasTurbineKw: [40, 40] });
  const day = work({ ...site, heatDump: { maxKw: 30, price: 0.02 } }, market);
  day.gives(8 + 0.6 + 6 + (4 + 6.6), { gasTurbineKw: [80, 40], heatDumpKw: [30, 0] });
  const unlimited = work({ ...site, heatDump: { price: 0.02 } }, market);
  unlimited.gives(10 + 0.9 + (4 + 6.6), { heatDumpKw: [45, 0] });

  expect(without.verifying(day)).toThrow(/balance day ahead/);
  expect(day.verifying(unlimited)).toThrow(/unitOutput day ahead/);
});
