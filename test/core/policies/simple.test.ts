import { expect, test } from "vitest";
import { problemOf } from "../../../core/case/index.ts";
import { underRules } from "../../../core/yardstick/run.ts";
import { DAY, hours } from "../control/planned.ts";

const prices = { dayAhead: { buy: 0.2, sell: 0.05 }, gas: 0.485 };
const grid = { maxKw: 500 };
const battery = { capacityKwh: 100, maxKw: 100, efficiency: 1 };

function plainly({ rule = {}, ...microgrid }, day = null, came = {}, more = {}) {
  const problem = problemOf({ prices, microgrids: [{ id: "a", ...microgrid }], ...more }, day);
  return underRules(problem, { a: rule }).run([came]).ran[0];
}

test("self-consumption stores a surplus before selling it, and never trades with the grid", () => {
  const site = { load: { electric: [0, 30, 30, 0] }, solar: { forecast: [130, 0, 0, 0] }, grid, battery };
  expect(plainly(site)).toMatchObject({ batteryKw: [-100, 30, 30, 0], gridKw: [-30, 0, 0, 0] });
});

test("a timer fills the store in its hours, and holds the content for the others", () => {
  const rule = { devices: { battery: { charge: "00:00-01:00", toShare: 0.5, discharge: "02:00-04:00" } } };
  expect(plainly({ load: { electric: [30, 30, 30, 30] }, grid, battery, rule }).batteryKw).toEqual([-50, 0, 30, 20]);
});

test("a threshold shaves the peak, refills below it, and rises with the peak so far", () => {
  const load = { electric: [40, 200, 90, 170] };
  const ran = plainly({ load, grid: { ...grid, peakCharge: { price: 10 } }, battery, rule: { limitKw: 100 } });
  expect(ran).toMatchObject({ batteryKw: [-60, 60, -50, 30], gridKw: [100, 140, 140, 140] });
});

test("a strike price buys below it and sells above it", () => {
  const rule = { devices: { battery: { strikePrice: { empty: 0.2, full: 0.2 } } } };
  const market = { prices: { dayAhead: { buy: [0.1, 0.22, 0.4], sell: [0.05, 0.17, 0.35] } } };
  expect(plainly({ load: {}, grid, battery, rule }, null, {}, market).batteryKw).toEqual([-100, 0, 100]);
});

test.each([
  [true, [20, 50, 10]],
  [false, [30, 20, 50]],
])("with responds: %s, a store answers the step's own load or the last one", (responds, batteryKw) => {
  const site = {
    load: { electric: { forecast: [30, 30, 30], lower: 0, upper: 60 } },
    grid,
    battery: { ...battery, initialKwh: 100, finalKwh: 0, responds },
  };
  expect(plainly(site, null, { "load.electric": [20, 50, 10] }).batteryKw).toEqual(batteryKw);
});

test("a store keeps the level that the case asks for at the end", () => {
  const site = { load: { electric: [50, 50, 50] }, grid, battery: { ...battery, initialKwh: 100, finalKwh: 70 } };
  expect(plainly(site).batteryKwh).toEqual([50, 20, 70]);
});

test("the forecast is traded ahead, and a line that is held carries what was scheduled", () => {
  const problem = problemOf({
    prices: { ...prices, realTime: { buy: 0.4, sell: 0 } },
    microgrids: [
      { id: "a", load: {}, solar: { forecast: [60], lower: 0, upper: 90 }, grid },
      { id: "b", load: { electric: [100] }, grid },
    ],
    tieLines: [{ from: "a", to: "b", maxKw: 200 }],
  });
  const { firms, run } = underRules(problem, {});
  expect(firms.map(({ gridBuyKw }) => gridBuyKw)).toEqual([[0], [40]]);
  expect(run([{ solar: [80] }])).toMatchObject({ flowsKw: [[60]], ran: [{ gridKw: [-20] }, { gridKw: [40] }] });
});

test("a rule that names no store or flexible load of its site is refused", () => {
  const site = { id: "a", load: {}, grid, battery, rule: { devices: { batery: {} } } };
  expect(() => problemOf({ prices, microgrids: [site] })).toThrow(/rule.devices.batery.*which has battery/);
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
  const battery = { capacityKwh: 100, maxKw: 100, efficiency: 1, initialKwh: 60, finalKwh: 0 };
  const ran = plainly({ load: { electric: [50, 20] }, battery, gasTurbine: { minKw: 30, maxKw: 90, efficiency: 0.3 } });
  expect(ran).toMatchObject({ batteryKw: [50, -10], gasTurbineKw: [0, 30], unservedKw: [0, 0] });
});

test("a flexible load runs as early as it can", () => {
  const devices = [
    { id: "vans", kind: "flexibleLoad", minKw: 20, maxKw: 50, needs: [{ from: "08:00", until: "16:00", kwh: 110 }] },
  ];
  expect(plainly({ load: { electric: 0 }, grid, devices }, DAY).vansKw).toEqual(hours(0, { 8: 50, 9: 40, 10: 20 }));
});

test.each([
  [{ kwh: 100 }, {}, [40, 40, 20, 0], [0, 0, 0, 0]],
  [{ kwh: 200 }, {}, [40, 40, 40, 80], [0, 0, 0, 40]],
  [{ kwh: 200 }, { shortfallPrice: 1 }, [40, 40, 40, 40], [0, 0, 0, 0]],
  [{ kwh: 100 }, { minKw: 30 }, [40, 40, 20, 0], [0, 0, 0, 0]],
])("a flexible load waits for room on the connection while it can: %j %j", (need, more, vansKw, unservedKw) => {
  const needs = [{ from: "00:00", until: "04:00", ...need }];
  const devices = [{ id: "vans", kind: "flexibleLoad", maxKw: 88, needs, ...more }];
  const ran = plainly({ load: { electric: [60, 60, 60, 60] }, grid: { maxKw: 100 }, devices });
  expect(ran).toMatchObject({ vansKw, unservedKw });
});
