import { expect } from "vitest";
import { GRID, tariff, workedTest } from "./worked.ts";

workedTest("solar meets the load, sells its surplus, and is held back where selling would cost", (work) => {
  const site = (forecast) => ({ load: { electric: 50 }, grid: GRID, solar: { forecast } });
  const market = tariff(0.1, [0.04, 0.04, -0.01]);
  const day = work(site([20, 150, 150]), market);
  day.gives(3 - 4, { solarKw: [20, 150, 50], gridBuyKw: [30, 0, 0], gridSellKw: [0, 100, 0] });

  expect(day.verifying(work(site([21, 150, 150]), market))).toThrow(/supplyUse day ahead at 00:00/);
});
