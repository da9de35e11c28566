import fc from "fast-check";
import { expect, test } from "vitest";
import { advise } from "../../../core/advice/index.ts";
import { DAY, hours, replanned, solver } from "../control/planned.ts";
import { advised, retail } from "./advised.ts";

const said = ({ actions }) => actions.map(({ time, text, reason }) => `${time} ${text}: ${reason}`);
const engine = { id: "engine1", kind: "gasTurbine", minKw: 100, maxKw: 240, efficiency: 0.4 };
const battery = { capacityKwh: 100, maxKw: 100, efficiency: 1 };

test("an engine starts when power costs more than its own, and is told to stay off otherwise", () => {
  const site = { load: { electric: 300 }, devices: [engine] };
  expect(said(advised(retail(hours(0.1, { 6: 0.21, 7: 0.21, 8: 0.21, 9: 0.21 }), site), DAY))).toEqual([
    "06:00 Start engine1 at 240 kW, until 10:00: power is worth 0.21 EUR/kWh then, and costs 0.125 to make",
  ]);
  expect(said(advised(retail(0.1, site), DAY))).toEqual([
    "00:00 Leave engine1 off until 24:00: its power would cost 0.125 EUR/kWh, and the grid's is at most 0.1",
  ]);
});

test("an engine that loses money on energy is put down to the peak charge, or to the connection", () => {
  const site = (grid) => retail(0.1, { load: { electric: [300, 540, 300] }, devices: [engine], grid });
  expect(said(advised(site({ maxKw: 900, peakCharge: { price: 12, soFarKw: 300 } })))).toEqual([
    "00:00 Keep purchases at or below 300 kW until 03:00: each kW more adds 12 EUR to the month's peak charge",
    "01:00 Start engine1 at 240 kW, until 02:00: this keeps purchases within the peak of 300 kW",
  ]);
  expect(said(advised(site({ maxKw: 400 })))).toEqual([
    "01:00 Start engine1 at 140 kW, until 02:00: the grid connection gives only 400 kW",
  ]);
});

test("a battery's turns have their levels and both prices", () => {
  const plan = advised(retail([0.1, 0.2, 0.3], { load: { electric: 150 }, battery }));
  expect(said(plan)).toEqual([
    "00:00 Charge the battery from 0 to 100 kWh at up to 100 kW, until 01:00: power costs 0.1 EUR/kWh then, and 0.3 when it is used",
    "02:00 Discharge the battery from 100 to 0 kWh at up to 100 kW, until 03:00: power is worth 0.3 EUR/kWh then, and 0.1 when it is charged",
  ]);
});

test("a heat pump and a boiler each run while their heat is the cheaper", () => {
  const heatPump = { id: "pump", kind: "converter", from: "electric", to: "heat", efficiency: 4, maxKw: 100 };
  const site = { load: { heat: 80 }, devices: [heatPump], gasBoiler: { maxKw: 100, efficiency: 1 } };
  expect(said(advised(retail([0.1, 0.4], site)))).toEqual([
    "00:00 Run pump at 80 kW, until 01:00: its heat costs 0.025 EUR/kWh, against 0.05 from the gas boiler",
    "01:00 Start the gas boiler at 80 kW, until 02:00: its heat costs 0.05 EUR/kWh, against 0.1 from pump",
  ]);
});

test("vans wait for the cheap hour by the local clock, on the day that the clocks change", () => {
  const vans = { id: "vans", kind: "flexibleLoad", maxKw: 50, needs: [{ from: "00:00", until: "06:00", kwh: 50 }] };
  const spec = retail(
    hours(0.2, { 4: 0.1 }),
    { load: { electric: 10 }, devices: [vans] },
    { timezone: "Europe/Berlin" },
  );
  const plan = advised(spec, "2026-03-29");
  expect(said(plan)).toEqual([
    "04:00 Give vans 50 kWh at 50 kW, until 05:00: power costs 0.1 EUR/kWh then, against 0.2 in the hours that it waits",
  ]);
  expect(plan.actions[0]).toMatchObject({ microgrid: "works", device: "vans", step: 3, endStep: 4 });
});

test("a replan stops what runs, from its own first step, and prices no limit", () => {
  const spec = retail(hours(0.1, { 20: 0.3 }), { load: { electric: 300 }, devices: [engine] });
  const state = { works: { devices: { engine1: { kw: 200 } } } };
  const later = advise(solver, replanned(spec, advised(spec, DAY), "11:00", state));
  expect(said(later).map((line) => line.split(": ")[0])).toEqual([
    "11:00 Stop engine1 and leave it off until 20:00",
    "20:00 Start engine1 at 240 kW, until 21:00",
  ]);
  expect(later.limits).toBeUndefined();
});

test("the actions cover exactly the steps in which a unit is on, and hold no broken number", () => {
  const series = (min, max) => fc.array(fc.integer({ min, max }), { minLength: 6, maxLength: 6 });
  const property = fc.property(series(-5, 30), series(100, 240), fc.boolean(), (cents, electric, isIsland) => {
    const site = {
      load: { electric, heat: 60 },
      devices: [{ ...engine, heatRecovery: 0.5 }],
      solar: { forecast: [0, 0, 400, 90, 0, 0] },
      gasBoiler: { maxKw: 100, efficiency: 0.9 },
      heatStore: battery,
      heatDump: {},
      battery,
      ...(isIsland && { grid: undefined }),
    };
    const plan = advised(
      JSON.parse(
        JSON.stringify(
          retail(
            cents.map((price) => price / 100),
            site,
          ),
        ),
      ),
    );
    const runs = plan.actions.filter(({ device, text }) => device === "engine1" && /^(Start|Run)/.test(text));
    const covered = electric.map((_, at) => runs.some(({ step, endStep }) => step <= at && at < endStep));
    expect(covered).toEqual(plan.microgrids[0].schedule.engine1On);
    expect(said(plan).join()).not.toMatch(/NaN|undefined|∞| {2}/);
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});
