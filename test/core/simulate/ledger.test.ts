import { expect, test } from "vitest";
import { policyOf } from "../../../core/plan/policy.ts";
import { billOf } from "../../../core/simulate/ledger.ts";
import { MARKET, planned } from "../control/planned.ts";

test("under a locked direction, only a step that was locked to selling can fail a sale", () => {
  const site = { id: "works", load: { electric: [10] }, grid: { maxKw: 100, lockDirection: true } };
  const [{ plant }] = policyOf(planned({ prices: { ...MARKET, unserved: 10 }, microgrids: [site] })).sites;
  const billed = (gridSellKw, gridBuying, gridKw) => {
    const firm = { gridBuyKw: [0], gridSellKw: [gridSellKw], gridBuying: [gridBuying] };
    const ran = { gridKw: [gridKw], importKw: [0], unservedKw: [0], surplusKw: [0] };
    const { cost, unservedKwh } = billOf(plant, firm, { ...ran, heatUnservedKw: [0], heatSurplusKw: [0] });
    return [cost, unservedKwh];
  };
  const near = (values) => values.map((value) => expect.closeTo(value, 4));
  // 50 kWh at the real-time price of 0.3.
  expect(billed(4e-8, 1, 50)).toEqual(near([15, 0]));
  // 30 kWh sold at 0.04, of which 20 fail at 10.
  expect(billed(30, 0, -10)).toEqual(near([198.8, 20]));
});

test("sun that is left unused counts as curtailed, though its forecast has no bounds", () => {
  const site = { id: "works", load: { electric: [10] }, grid: { maxKw: 100 }, solar: { forecast: [8] } };
  const [{ plant }] = policyOf(planned({ prices: MARKET, microgrids: [site] })).sites;
  const slacks = { importKw: [0], unservedKw: [0], surplusKw: [0], heatUnservedKw: [0], heatSurplusKw: [0] };
  expect(billOf(plant, {}, { ...slacks, gridKw: [5], solarKw: [5], solarCurtailedKw: [3] }).curtailedKwh).toBe(3);
});
