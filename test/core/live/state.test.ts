import fc from "fast-check";
import { expect, test } from "vitest";
import { digestOf } from "../../../core/live/digest.ts";
import { measurementSchema } from "../../../core/live/measurement.ts";
import { peakSoFar, stateAt } from "../../../core/live/state.ts";

const ms = (time) => Date.parse(`2026-03-${time}Z`);
const at = (time, works, receivedMs = 0) => ({ timeMs: ms(time), receivedMs, microgrids: { works } });
const SITE = {
  id: "works",
  devices: [
    { id: "battery", kind: "battery" },
    { id: "chp", kind: "gasTurbine" },
    { id: "pv", kind: "solar" },
  ],
};
const METER = { microgrid: "works", period: "month", timezone: "UTC", averageMinutes: 15 };

const stateOf = (time, measurements, changes = []) =>
  stateAt({ startMs: ms(time), endMs: ms(time) + 3_600_000, timezone: "UTC", measurements, changes }, SITE);

test("a state takes each field's last value up to the step's start, and only fields of that kind of device", () => {
  const measurements = [
    at("02T11:20", { devices: { battery: { kwh: 1 }, chp: { hours: 9 } } }),
    at("02T11:10", { devices: { chp: { hours: 3 } } }),
    at("02T10:55", { devices: { battery: { kwh: 40, kw: -80 }, chp: { kw: -0.2 }, pv: { kw: 7 } } }),
    at("02T10:00", { devices: { battery: { kwh: 90 } } }),
  ];
  expect(stateOf("02T11:00", measurements).devices).toEqual({ battery: { kwh: 40 }, chp: { kw: 0, hours: 3 } });
});

test("an older content is carried on as the plan had it, and an older output says nothing", () => {
  const battery = { id: "battery", capacityKwh: 400, initialKwh: 100 };
  const plan = {
    times: ["2026-03-02T10:00Z", "2026-03-02T11:00Z"],
    stepMinutes: 60,
    microgrids: [{ id: "works", schedule: { batteryKwh: [300, 300] } }],
    control: { microgrids: { works: { site: { devices: [battery] } } } },
  };
  const devicesAfter = (time) => {
    const measurements = [at(time, { devices: { battery: { kwh: 150 }, chp: { kw: 90 } } })];
    return stateAt(
      { startMs: ms("02T11:00"), endMs: ms("02T12:00"), timezone: "UTC", measurements, changes: [] },
      SITE,
      plan,
    ).devices;
  };
  expect(["02T10:30", "02T09:30"].map(devicesAfter)).toEqual([{ battery: { kwh: 250 } }, {}]);
});

test("a content gives way to a newer reading in the step that the store could not have got to", () => {
  const battery = { id: "battery", capacityKwh: 400, maxKw: 120, efficiency: 0.8, lossPerHour: 0 };
  const plan = { control: { microgrids: { works: { site: { devices: [battery] } } } } };
  const startKwh = (kwh) => {
    const measurements = [
      at("02T10:55", { devices: { battery: { kwh: 300 } } }),
      at("02T11:20", { devices: { battery: { kwh } } }),
    ];
    const observed = { startMs: ms("02T11:00"), endMs: ms("02T12:00"), timezone: "UTC", measurements, changes: [] };
    return stateAt(observed, SITE, plan).devices.battery.kwh;
  };
  // In 20 minutes it loses at most 50 kWh, and gains at most 32.
  expect([10, 250, 330, 400].map(startKwh)).toEqual([60, 300, 300, 368]);
});

test("yesterday's emissions are not today's, and a device stays out of service until it is put back", () => {
  const changes = [
    { timeMs: ms("01T08:00"), microgrid: "works", device: "chp", available: false },
    { timeMs: ms("09T08:30"), microgrid: "works", device: "chp", available: true },
  ];
  const late = [at("02T23:55", { emittedKg: 310 })];
  expect(stateOf("03T00:00", late, changes)).toEqual({ devices: { chp: { available: false } } });
  expect(stateOf("09T08:00", [], changes).devices.chp).toEqual({ available: true });
});

test("the peak is the highest mean of an interval that has ended in this period", () => {
  const readings = { "02T10:00": 100, "02T10:05": 400, "02T10:10": 100, "02T10:15": 150, "02T10:30": 900 };
  const lastMonth = { ...at("02T10:00", { gridKw: 800, peakKw: 800 }), timeMs: Date.parse("2026-02-28T23:50Z") };
  const measurements = [lastMonth, ...Object.entries(readings).map(([time, gridKw]) => at(time, { gridKw }))];
  expect(peakSoFar([digestOf(measurements)], METER, ms("02T10:35"))).toEqual({ meteredKw: 200 });
  // The plant's own figure settles all that came before it.
  const told = digestOf([...measurements, at("02T10:15", { peakKw: 170 })]);
  expect(peakSoFar([told], METER, ms("02T10:35"))).toEqual({ reportedKw: 170, meteredKw: 150 });
});

test("measurements count once, however often and in whatever order they come", () => {
  const some = fc.uniqueArray(fc.tuple(fc.nat(59), fc.integer({ min: -500, max: 500 })), { selector: ([m]) => m });
  const law = fc.property(some, fc.nat(60), (readings, repeats) => {
    const once = readings.map(([minute, gridKw]) => at(`02T10:${String(minute).padStart(2, "0")}`, { gridKw }));
    expect(digestOf([...once.slice(0, repeats), ...once.toReversed()])).toEqual(digestOf(once));
  });
  fc.assert(law, { seed: 1 });
});

test.each(["2026-03-02T11:00", "2026-02-30T11:00Z", "2026-03-02", "11:00Z"])("%s is no instant", (time) => {
  expect(measurementSchema.safeParse({ time, microgrids: {} }).error.issues[0].path).toEqual(["time"]);
});

test.each(["2026-03-02 11:00:00Z", "2026-03-02T12:00+0100", "2026-03-02 05:30:00.000000-05:30"])(
  "%s is one",
  (time) => {
    expect(Date.parse(measurementSchema.parse({ time, microgrids: {} }).time)).toBe(ms("02T11:00"));
  },
);
