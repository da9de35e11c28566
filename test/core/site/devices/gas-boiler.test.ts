import { expect } from "vitest";
import { BOILER, workedTest } from "./worked.ts";

workedTest("a gas boiler burns the heat load over its efficiency", (work) => {
  const site = (boiler) => ({ load: { heat: [80, 0, 240] }, gasBoiler: { ...BOILER, ...boiler } });
  const day = work(site());
  // 320 kWh of heat take 400 kWh of gas, which are 40 m³.
  day.gives(16, { gasBoilerKw: [80, 0, 240], gridBuyKw: [0, 0, 0] });
  expect(day.site.emissions.worstCaseKg).toBeCloseTo(80, 4);

  expect(day.tampered(({ schedule }) => schedule.gasBoilerKw[0]--)).toThrow(/balance day ahead at 00:00/);
  expect(day.verifying(work(site({ efficiency: 1 })))).toThrow(/is given as 12.8\d* and comes to 1[56]/);
});
