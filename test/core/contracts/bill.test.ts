import { expect, test } from "vitest";
import { amountDue, tierReached } from "../../../core/contracts/bill.ts";
import { carbonTiers } from "../../../core/contracts/carbon.ts";
import { chargesOf } from "../../../core/contracts/index.ts";
import { likelyPeaksKw } from "../../../core/contracts/likely-peaks.ts";
import { steppedBill } from "../../../core/plan/verify-costs.ts";
import { plantsOf } from "../../../core/site/plant.ts";
import { GRID, planCase, TURBINE, tariff, work, workedTest } from "../site/devices/worked.ts";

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

const battery = { capacityKwh: 100, maxKw: 100, initialKwh: 50, efficiency: 1 };
const charged = (peakCharge, others) => ({
  load: { electric: [100, 200, 100] },
  grid: { ...GRID, peakCharge },
  battery,
  ...others,
});

workedTest("a peak charge is paid on the rise above soFarKw, and a store levels the purchases to spare it", (work) => {
  const day = work(charged({ price: 2, soFarKw: 120 }), tariff(0.1));
  day.gives(40 + 2 * (400 / 3 - 120), { gridBuyKw: [400 / 3, 400 / 3, 400 / 3] });
  expect(day.site.peak).toMatchObject({ plannedKw: expect.closeTo(400 / 3, 4) });
  expect(day.plan.warnings).toEqual(["site raises the month's peak from 120 to 133.3 kW, which costs 26.7 USD."]);
  work(charged({ price: 2, soFarKw: 150 }), tariff(0.1)).gives(40);

  expect(day.verifying(work(charged({ price: 2, soFarKw: 150 }), tariff(0.1)))).toThrow(/worst case is given as/);
});

test("only the steps that count set the peak, and it is a mean over the meter's interval", () => {
  work(60, charged({ price: 2, when: [1, 0, 1] }, { battery: undefined }), tariff(0.1)).gives(40 + 200);
  const spiky = (peakCharge) => ({
    stepMinutes: 30,
    ...tariff(0),
    microgrids: [{ id: "a", load: { electric: [0, 100, 60, 60] }, grid: { ...GRID, peakCharge } }],
  });
  expect(planCase(spiky({ price: 1 })).plan.worstCaseCost).toBeCloseTo(100, 6);
  expect(planCase(spiky({ price: 1, averageMinutes: 60 })).plan.worstCaseCost).toBeCloseTo(60, 6);
});

test("one step of high load sets the worst case's peak, and no load is shed to dodge a charge above prices.unserved", () => {
  const electric = { forecast: [100, 200], lower: [100, 200], upper: [190, 230], budgetHours: 1 };
  const day = work(60, { load: { electric }, grid: { ...GRID, peakCharge: { price: 12 } } }, tariff(0.1));
  day.gives(33 + 12 * 230, { worstCase: [100, 230] }, day.site.uncertain.series[0]);
  expect(day.site.shortfalls).toEqual([]);
});

const CHARGES = [
  { name: "all", price: 3, soFarKw: 150 },
  { name: "early", price: 2, when: [1, 1, 1, 0, 0, 0] },
  { name: "late", price: 5, when: [0, 0, 0, 1, 1, 1] },
];

test.each([1, 2, 3])(
  "under three charges and a budget of %i hours, the worst case is the dearest of all days",
  (budgetHours) => {
    const [forecast, upper] = [
      [100, 140, 120, 90, 130, 110],
      [190, 150, 170, 160, 135, 180],
    ];
    const electric = { forecast, lower: forecast, upper, budgetHours };
    const day = work(60, { load: { electric }, grid: { ...GRID, peakCharge: CHARGES } }, tariff(0.1));
    const days = Array.from({ length: 64 }, (_, set) =>
      forecast.map((kw, hour) => ((set >> hour) & 1 ? upper[hour] : kw)),
    );
    const bills = days
      .filter((kw) => kw.filter((one, hour) => one > forecast[hour]).length <= budgetHours)
      .map((kw) => {
        const [early, late] = [Math.max(...kw.slice(0, 3)), Math.max(...kw.slice(3))];
        return (
          0.1 * kw.reduce((sum, one) => sum + one) + 3 * Math.max(0, early - 150, late - 150) + 2 * early + 5 * late
        );
      });
    expect(day.plan.worstCaseCost).toBeCloseTo(Math.max(...bills), 5);
    expect(day.site.peaks.map(({ name, plannedKw }) => [name, plannedKw])).toEqual([
      ["all", 140],
      ["early", 140],
      ["late", 130],
    ]);
  },
);

test("the likely peaks share a store as the exact model does", () => {
  const peakCharge = CHARGES.map((charge) => ({ ...charge, soFarKw: 0 }));
  const battery = { capacityKwh: 60, maxKw: 50, initialKwh: 60, finalKwh: 0, efficiency: 1 };
  const site = { id: "a", load: { electric: [100, 140, 120, 150, 160, 110] }, grid: { ...GRID, peakCharge }, battery };
  const { problem, plan } = planCase({ ...tariff(0), microgrids: [site] });
  const [plant] = plantsOf(problem);
  const peaksKw = likelyPeaksKw(plant, chargesOf(plant), [site.load.electric]);
  const cost = peaksKw.reduce((sum, kw, at) => sum + kw * CHARGES[at].price, 0);
  expect(Math.abs(cost / plan.worstCaseCost - 1)).toBeLessThan(0.002);
});
