import { expect, test } from "vitest";
import { steppedBill } from "../../../core/plan/verify-costs.ts";
import { amountDue, carbonTiers, tierReached } from "../../../core/site/bills.ts";
import { GRID, TURBINE, tariff, work, workedTest } from "./devices/worked.ts";

const CARBON = { price: 0.03664, stepKg: 200, stepGrowth: 0.25, steps: 5 };

// Liu, Li and Liu, Sensors 2023, 23, 5350 (CC BY 4.0), Table 6. The allowances are those that the table implies.
test.each([
  ["MG1 in case 2", 2881, 4866.11, 127.145],
  ["MG1 in case 4", 2881, 3080.96, 7.3277],
  ["MG2 in case 2", 3511, 7222.47, 253.6474],
  ["MG2 in case 4", 3511, 4311.03, 40.3065],
  ["MG3 in case 2", 1134.9, 334.06, -29.3412],
  ["MG3 in case 4", 1134.9, 780.85, -12.9717],
  ["MG4 in case 2", 1065.8, 302.7, -27.9585],
  ["MG4 in case 4", 1065.8, 959.2, -3.9066],
])("Eq. 38 gives the article's carbon cost for %s to 0.01 USD", (_, carbonAllowanceKg, emissionsKg, printed) => {
  const site = { load: { electric: [emissionsKg] }, grid: { maxKw: 10_000 }, carbonAllowanceKg };
  const { plan } = work(60, site, { ...tariff(0), carbon: { ...CARBON, gridKgPerKwh: 1 } });
  const bills = {
    lines: amountDue({ tiers: carbonTiers(CARBON, carbonAllowanceKg) }, emissionsKg),
    verifier: steppedBill(CARBON, emissionsKg - carbonAllowanceKg),
    solver: plan.lowerBound,
  };
  for (const [source, bill] of Object.entries(bills)) expect(Math.abs(bill - printed), source).toBeLessThan(0.01);
});

test("a tier ends on its last kilogram, and the last tier has no end", () => {
  const tiers = carbonTiers(CARBON, 1000);
  expect([0, 1200, 1201, 1800, 1801, 9000].map((kg) => tierReached({ tiers }, kg))).toEqual([1, 1, 2, 4, 5, 5]);
});

workedTest("the plan turns to the cleaner source where the next tier makes that pay", (work) => {
  const site = { load: { electric: [100, 100] }, grid: GRID, gasTurbine: TURBINE, carbonAllowanceKg: 100 };
  const plan = (stepGrowth) =>
    work(site, { ...tariff(0.07), carbon: { price: 0.04, stepKg: 50, stepGrowth, gridKgPerKwh: 1 } });
  // The turbine costs 0.03 more and saves 0.5 kg, so it pays above 0.06 a kg: beyond the first tier, at 150 kg.
  const day = plan(1);
  day.gives(7 + 10 + 2);
  expect(day.site.emissions).toMatchObject({ worstCaseKg: expect.closeTo(150, 4), worstCaseTier: 1 });

  expect(day.verifying(plan(0))).toThrow(/worst case is given as/);
  expect(day.tampered(({ emissions }) => emissions.worstCaseKg--)).toThrow(/worstCaseKg is given as/);
});
