import { expect, test } from "vitest";
import { problemOf } from "../../../core/case/index.ts";
import { livePlainly } from "../../../core/policies/plain/index.ts";
import { plantOf } from "../../../core/site/plant.ts";
import { siteOf } from "../../../core/site/problem.ts";
import { DAY, hours, MARKET, planned } from "../control/planned.ts";

const prices = { dayAhead: { buy: 0.2, sell: 0.05 }, gas: 0.485 };
const grid = { maxKw: 500 };

function plainly(microgrid, day = null) {
  const problem = problemOf({ prices, microgrids: [{ id: "a", ...microgrid }] }, day);
  return livePlainly(plantOf(siteOf(problem, problem.microgrids[0])), {});
}

test("a surplus fills the battery, then makes hydrogen, then is sold; a shortfall takes them in the same order", () => {
  const devices = [
    { id: "battery", kind: "battery", capacityKwh: 40, maxKw: 100, efficiency: 1 },
    { id: "maker", kind: "converter", from: "electric", to: "hydrogen", efficiency: 0.5, maxKw: 15 },
    { id: "tank", kind: "store", carrier: "hydrogen", capacityKwh: 100, maxKw: 100, efficiency: 1 },
    { id: "cell", kind: "converter", from: "hydrogen", to: "electric", efficiency: 1, maxKw: 100 },
  ];
  expect(plainly({ load: { electric: [0, 30, 30] }, solar: { forecast: [100, 0, 0] }, grid, devices })).toMatchObject({
    batteryKw: [-40, 30, 10],
    makerKw: [15, 0, 0],
    cellKw: [0, 0, 15],
    gridKw: [-30, 0, 5],
  });
});

test("units follow the heat load, cheapest first, and keep their least outputs and times", () => {
  const gasTurbine = {
    minKw: 40,
    maxKw: 100,
    efficiency: 0.4,
    heatRecovery: 2 / 3,
    minDownHours: 2,
    before: { kw: 50 },
  };
  const ran = plainly({
    load: { electric: 200, heat: [150, 20, 80, 80] },
    grid,
    gasTurbine,
    gasBoiler: { maxKw: 200, efficiency: 1 },
  });
  expect(ran).toMatchObject({
    gasTurbineKw: [100, 0, 0, 80],
    gasBoilerKw: [50, 20, 80, 0],
    gasTurbineStart: [0, 0, 0, 1],
  });
});

test("an island starts its engine for what the store cannot cover", () => {
  const battery = { capacityKwh: 100, maxKw: 100, efficiency: 1, initialKwh: 60 };
  const ran = plainly({ load: { electric: [50, 20] }, battery, gasTurbine: { minKw: 30, maxKw: 90, efficiency: 0.3 } });
  expect(ran).toMatchObject({ batteryKw: [50, -10], gasTurbineKw: [0, 30], unservedKw: [0, 0] });
});

test("a flexible load runs as early as it can", () => {
  const devices = [
    { id: "vans", kind: "flexibleLoad", minKw: 20, maxKw: 50, needs: [{ from: "08:00", until: "16:00", kwh: 110 }] },
  ];
  expect(plainly({ load: { electric: 0 }, grid, devices }, DAY).vansKw).toEqual(hours(0, { 8: 50, 9: 40, 10: 20 }));
});

test("rulesCost gains nothing by emptying a store, and shows what trading by the price saves", () => {
  const battery = { capacityKwh: 100, maxKw: 100, efficiency: 1, initialKwh: 100 };
  const at = (buy) =>
    planned({
      prices: { dayAhead: { buy, sell: 0 } },
      microgrids: [{ id: "a", load: { electric: [100, 100, 100] }, grid, battery }],
    });
  expect(at(0.1)).toMatchObject({
    expectedCost: expect.closeTo(30),
    rulesCost: expect.closeTo(30),
    likelyCost: { low: expect.closeTo(30), high: expect.closeTo(30) },
  });
  // The rules spend the store in the first hour, and it is filled again at the mean price.
  expect(at([0.1, 0.4, 0.1])).toMatchObject({ expectedCost: expect.closeTo(30), rulesCost: expect.closeTo(70) });
});

test("likelyCost has the 5 % and 95 % points of the day's cost", () => {
  const load = { electric: { forecast: [100], lower: [60], upper: [140] } };
  const { likelyCost } = planned({ prices: { dayAhead: MARKET.dayAhead }, microgrids: [{ id: "a", load, grid }] });
  expect(Math.abs(likelyCost.low - 6)).toBeLessThan(0.2);
  expect(Math.abs(likelyCost.high - 14)).toBeLessThan(0.2);
});

test.each([
  [{ kwh: 100 }, {}, [40, 40, 20, 0], [0, 0, 0, 0]],
  [{ kwh: 200 }, {}, [40, 40, 40, 80], [0, 0, 0, 40]],
  [{ kwh: 200 }, { shortfallPrice: 1 }, [40, 40, 40, 40], [0, 0, 0, 0]],
  [{ kwh: 100 }, { minKw: 30 }, [40, 30, 30, 0], [0, 0, 0, 0]],
])("a flexible load waits for room on the connection while it can: %j %j", (need, more, vansKw, unservedKw) => {
  const needs = [{ from: "00:00", until: "04:00", ...need }];
  const devices = [{ id: "vans", kind: "flexibleLoad", maxKw: 88, needs, ...more }];
  const ran = plainly({ load: { electric: [60, 60, 60, 60] }, grid: { maxKw: 100 }, devices });
  expect(ran).toMatchObject({ vansKw, unservedKw });
});
