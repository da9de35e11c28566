import { expect } from "vitest";
import { BOILER, GRID, tariff, workedTest } from "./worked.ts";

const site = (electricBoiler) => ({ load: { heat: 90 }, grid: GRID, gasBoiler: BOILER, electricBoiler });

workedTest("an electric boiler takes over where its heat is cheaper than gas", (work) => {
  // At an efficiency of 0.9 it pays below 0.045.
  const market = tariff([0.04, 0.046]);
  const day = work(site({ maxKw: 200, efficiency: 0.9 }), market);
  day.gives(4 + 4.5, { electricBoilerKw: [100, 0], gasBoilerKw: [0, 90], gridBuyKw: [100, 0] });

  expect(day.tampered(({ schedule }) => schedule.gridBuyKw[0]--)).toThrow(/balance day ahead/);
  expect(day.verifying(work(site({ maxKw: 200, efficiency: 1 }), market))).toThrow(/balance day ahead/);
});

workedTest("a heat pump's maxKw limits its electricity, and it gives a multiple of that as heat", (work) => {
  // At an efficiency of 3 it pays below 0.15.
  const market = tariff([0.14, 0.16]);
  const day = work(site({ maxKw: 20, efficiency: 3 }), market);
  day.gives(2.8 + 1.5 + 4.5, { electricBoilerKw: [20, 0], gasBoilerKw: [30, 90] });

  expect(day.verifying(work(site({ maxKw: 30, efficiency: 3 }), market))).toThrow(/unitOutput day ahead/);
});
