import fc from "fast-check";
import { expect, test } from "vitest";
import { advise } from "../../../core/advice/index.ts";
import { planned, solver } from "../control/planned.ts";
import { advised, retail } from "./advised.ts";

const boiler = { id: "set", kind: "gasTurbine", maxKw: 500, efficiency: 0.2 };

test("a full connection is worth the difference to the engine that stands in for it", () => {
  const { limits } = advised(
    retail(0.1, { load: { electric: [100, 300, 205] }, devices: [boiler], grid: { maxKw: 200 } }),
  );
  // Of 20 kW more, one hour uses all and the other 5, each kWh at 0.25 − 0.1. The dual alone would say 6.
  expect(limits).toEqual([
    {
      microgrid: "works",
      field: "maxBuyKw",
      name: "the grid connection",
      size: 200,
      unit: "kW",
      hours: 2,
      more: 20,
      saving: 3.75,
    },
  ]);
});

test("a limit that is reached but costs nothing is not listed", () => {
  expect(advised(retail(0.1, { load: { electric: [100, 200] }, grid: { maxKw: 200 } })).limits).toEqual([]);
});

test("what a larger engine saves on a month's peak is given apart", () => {
  const grid = { maxKw: 900, peakCharge: { price: 12, soFarKw: 0 } };
  const { limits } = advised(retail(0.1, { load: { electric: [800] }, devices: [boiler], grid }));
  // 50 kW less at 12, for 50 kWh at 0.25 in place of 0.1.
  expect(limits).toMatchObject([{ device: "set", more: 50, saving: 592.5, onPeak: 600 }]);
});

const pair = (maxKw) => ({
  ...retail(0.1, {}),
  microgrids: [
    { id: "works", load: { electric: [300, 300] }, devices: [boiler] },
    { id: "farm", load: { electric: 0 }, grid: { maxKw: 1000 } },
  ],
  tieLines: [{ from: "works", to: "farm", maxKw }],
});

test("a full line is priced where both ends are known, and only named where one is another owner's", () => {
  const line = { line: { from: "works", to: "farm" }, size: 100, hours: 2 };
  const plan = planned(pair(100));
  expect(advise(solver, plan).limits).toMatchObject([{ ...line, saving: 3 }]);
  const { id, worstCaseCost, expectedCost, objective } = plan.microgrids[1];
  const microgrids = [plan.microgrids[0], { id, worstCaseCost, expectedCost, objective, remote: true }];
  const own = advise(solver, { ...plan, microgrids });
  expect(own.limits).toMatchObject([{ ...line, saving: null }]);
  expect(own.actions.map(({ microgrid }) => microgrid)).not.toContain("farm");
  expect(own.actions[0].text).toBe("Take 200 kWh from farm, as in the schedule");
});

test("each saving is what planning the changed case from scratch gives", () => {
  const series = (min, max) => fc.array(fc.integer({ min, max }), { minLength: 5, maxLength: 5 });
  let priced = 0;
  const property = fc.property(series(1, 40), series(50, 300), fc.nat(3), (cents, electric, price) => {
    const buy = cents.map((cent) => cent / 100);
    const caseOf = (change = {}) => {
      const sizes = { "set.maxKw": 120, "battery.maxKw": 60, "battery.capacityKwh": 90, ".maxBuyKw": 200, ...change };
      const battery = { capacityKwh: sizes["battery.capacityKwh"], maxKw: sizes["battery.maxKw"], efficiency: 0.9 };
      const grid = { maxBuyKw: sizes[".maxBuyKw"], maxSellKw: 0, peakCharge: { price: price / 4 } };
      return retail(buy, { load: { electric }, devices: [{ ...boiler, maxKw: sizes["set.maxKw"] }], battery, grid });
    };
    const { limits, expectedCost } = advised(caseOf());
    for (const { device = "", field, size, more, saving } of limits) {
      const larger = planned(caseOf({ [`${device}.${field}`]: size + more }));
      expect(Math.abs(saving - (expectedCost - larger.expectedCost))).toBeLessThan(0.011);
      priced++;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
  expect(priced).toBeGreaterThan(10);
});
