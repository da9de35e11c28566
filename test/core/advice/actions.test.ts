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
    "06:00 Start engine1 at 240 kW, until 10:00: it gains 81.6 EUR by sparing purchases at 0.21 EUR/kWh",
  ]);
  expect(said(advised(retail(0.1, site), DAY))).toEqual([
    "00:00 Leave engine1 off until 24:00: running it would lose at least 2.5 EUR an hour",
  ]);
});

test("an engine that loses money on energy is put down to the peak charge, or to the connection", () => {
  const site = (grid) => retail(0.1, { load: { electric: [300, 540, 300] }, devices: [engine], grid });
  expect(said(advised(site({ maxKw: 900, peakCharge: { price: 12, soFarKw: 300 } })))).toEqual([
    "00:00 Keep purchases at or below 300 kW until 03:00: each kW more adds 12 EUR to the month's peak charge",
    "01:00 Start engine1 at 240 kW, until 02:00: without it, purchases would pass their limit, and reach 540 kW",
  ]);
  expect(said(advised(site({ maxKw: 400 })))).toEqual([
    "01:00 Start engine1 at 140 kW, until 02:00: without it, the site would lack up to 140 kW of power",
  ]);
});

test("a battery's turns have their levels and both prices", () => {
  const plan = advised(retail([0.1, 0.2, 0.3], { load: { electric: 150 }, battery }));
  expect(said(plan)).toEqual([
    "00:00 Charge the battery from 0 to 100 kWh at up to 100 kW, until 01:00: power costs 0.1 EUR/kWh then, and is worth 0.3 from 02:00",
    "02:00 Discharge the battery from 100 to 0 kWh at up to 100 kW, until 03:00: power is worth 0.3 EUR/kWh then, and costs 0.1 from 00:00",
  ]);
});

test("a heat pump and a boiler each run while their heat is the cheaper", () => {
  const heatPump = { id: "pump", kind: "converter", from: "electric", to: "heat", efficiency: 4, maxKw: 100 };
  const site = { load: { heat: 80 }, devices: [heatPump], gasBoiler: { maxKw: 100, efficiency: 1 } };
  expect(said(advised(retail([0.1, 0.4], site)))).toEqual([
    "00:00 Run pump at 80 kW, until 01:00: it gains 2 EUR by relieving the gas boiler",
    "01:00 Start the gas boiler at 80 kW, until 02:00: it gains 4 EUR by sparing purchases at 0.4 EUR/kWh and relieving pump",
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
    "04:00 Give vans 50 kWh at 50 kW, until 05:00: power costs 0.1 EUR/kWh then, and 0.2 while it waits",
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
