import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Forecaster, forecastDays, planAtMs } from "../../../core/forecast/index.ts";
import { range } from "../../../core/numbers.ts";
import { dayStartMs } from "../../../core/series/index.ts";
import { dayAhead, factory, fromNow, HOUR_MS, judged, modelOf, roof } from "./series.ts";
import { day, site } from "./site.ts";

const load = factory();
const quarters = factory({ days: 100, stepMinutes: 15, timezone: "Europe/Berlin" });
const wind = site({ days: 70, stepMinutes: 30 });
const sun = roof();
const [loadModel, quartersModel, windModel, sunModel] = [
  await modelOf(load, 45),
  await modelOf(quarters, 45),
  await modelOf(wind, 45),
  await modelOf(sun, 45, { trainingSteps: 200 }),
];
const daysAhead = (record, first, count, stepMinutes = 60) =>
  range(count).map((place) => dayAhead(record, first + place, stepMinutes));
const changed = (record, change) => ({ ...record, power: Array.from(record.power, change) });

describe.each([
  ["a quarter-hourly load", quartersModel, quarters],
  ["wind", windModel, wind],
  ["solar power", sunModel, sun],
])("%s", (_, model, record) => {
  const stepMs = record.stepMinutes * 60_000;
  const instants = fc.integer({ min: (45 * 24 * HOUR_MS) / stepMs, max: (65 * 24 * HOUR_MS) / stepMs });
  const outlookOf = (from, request) => new Forecaster({ model, record: from, capacityKw: 1 }).outlook(request);

  test("no measurement after an instant moves what is forecast at it, whatever was asked before", () => {
    const used = new Forecaster({ model, record, capacityKw: 1 });
    used.outlook(dayAhead(record, 69));
    const holds = (known: number, later: number) => {
      const request = { ...fromNow(record.startsMs[known], (48 * HOUR_MS) / stepMs, record.stepMinutes), paths: 4 };
      const other = changed(record, (value, step) => (step < known ? value : later));
      expect(outlookOf(other, request)).toEqual(used.outlook(request));
    };
    fc.assert(fc.property(instants, fc.constantFrom(0, 0.9, Number.NaN), holds), { seed: 1, numRuns: 5 });
  });

  test("the last measurement before it does", () => {
    const known = (50 * 24 * HOUR_MS + 12 * HOUR_MS) / stepMs + 1;
    const request = fromNow(record.startsMs[known], 1, record.stepMinutes);
    const halved = changed(record, (value, step) => (step === known - 1 ? value / 2 : value));
    expect(outlookOf(halved, request).forecast[0]).toBeLessThan(outlookOf(record, request).forecast[0]);
  });
});

test.each([
  ["load", factory({ days: 50 })],
  ["solar power", { ...roof(50), columns: [] }],
  ["wind", site({ days: 50 })],
])("rounding a history of %s in the sixth decimal moves no forecast or path", async (_, exact) => {
  const request = { ...fromNow(exact.startsMs[47 * 24 + 9], 36), paths: 40 };
  const [one, other] = await Promise.all(
    [exact, changed(exact, (value) => Number(value.toFixed(6)))].map(async (record) => {
      const model = await modelOf(record, 45);
      const { lower, forecast, upper, paths } = new Forecaster({ model, record, capacityKw: 1 }).outlook(request);
      return [lower, forecast, upper, ...paths].flat();
    }),
  );
  expect(one).not.toEqual(other);
  expect(Math.max(...one.map((kw, at) => Math.abs(kw - other[at])))).toBeLessThan(1e-3 * Math.max(...one));
});

test("a compressor that runs every 4.4 hours is forecast, though it keeps no clock", async () => {
  const runs = (hour: number) => Math.floor((hour + 1) / 4.4) > Math.floor(hour / 4.4);
  const record = changed(load, (kw, hour) => kw + (runs(hour) ? 80 : 0));
  // A forecast that kept to the clock would miss by 80 kW in over a fifth of the hours.
  expect(judged(await modelOf(record, 45), record, daysAhead(record, 45, 14)).miss).toBeLessThan(11);
  expect(loadModel.week.cycle).toEqual([]);
});

test("a site that is closed on Mondays and open on Saturdays is forecast so after three weeks", async () => {
  const record = changed(load, (_, hour) => load.power[hour + 6 * 24] ?? Number.NaN);
  expect(judged(await modelOf(record, 22), record, daysAhead(record, 22, 14)).miss).toBeLessThan(11);
});

test("a load is forecast nearly as well as its noise allows, and the next hour far better", () => {
  const ahead = judged(loadModel, load, daysAhead(load, 45, 45));
  expect(Math.abs(ahead.coverage - 0.9)).toBeLessThan(0.05);
  // The noise alone has a mean size of 8 · √(2/π) = 6.4 kW.
  expect(ahead.miss).toBeLessThan(8);
  const next = judged(
    loadModel,
    load,
    range(200).map((place) => fromNow(load.startsMs[45 * 24 + 5 * place], 1)),
  );
  expect(Math.abs(next.coverage - 0.9)).toBeLessThan(0.06);
  expect(next.width).toBeLessThan(0.7 * ahead.width);
});

test.each([
  ["doubles", changed(load, (kw, hour) => (hour < 50 * 24 ? kw : 2 * kw))],
  ["becomes four times as noisy", factory({ noise: (number) => (number < 50 ? 8 : 32) })],
])("coverage holds when a load %s after training", (_, record) => {
  expect(judged(loadModel, record, daysAhead(record, 57, 33)).coverage).toBeGreaterThan(0.84);
});

test("wind's intervals widen when its weather forecast worsens", () => {
  const hourly = site({ days: 90 });
  const wild = changed(hourly, (share, hour) =>
    Math.min(Math.max(share + (hour < 45 * 24 ? 0 : 0.2 * hourly.error[hour]), 0), 1),
  );
  const requests = daysAhead(hourly, 52, 38);
  const unheeding = judged({ ...windModel, calibrations: [] }, wild, requests);
  expect(judged(windModel, wild, requests).coverage).toBeGreaterThan(unheeding.coverage + 0.08);
});

test("a shift that starts at 06:30 is forecast to the quarter hour, also across the clock change", () => {
  const requests = daysAhead(quarters, 88, 6, 15);
  expect(requests.map(({ horizon }) => horizon.steps)).toContain(92);
  expect(judged(quartersModel, quarters, requests).miss).toBeLessThan(10);
  const { forecast } = new Forecaster({ model: quartersModel, record: quarters, capacityKw: 1 }).outlook(requests[3]);
  expect(forecast.slice(24, 28).map((kw) => Math.round(kw / 100))).toEqual([1, 1, 3, 3]);
});

test("a net load may be forecast below zero, and a load that never was is not", async () => {
  const net = changed(load, (kw) => kw - 200);
  const lowest = async (record) => {
    const forecaster = new Forecaster({ model: await modelOf(record, 10), record, capacityKw: 1 });
    return Math.min(...forecaster.outlook(dayAhead(record, 10)).lower);
  };
  expect(await lowest(net)).toBeLessThan(-100);
  expect(await lowest(changed(load, (kw) => Math.max(kw - 100, 0)))).toBe(0);
});

test("solar power is learnt from a running sum of radiation, is exactly 0 at night, and gains from the weather", async () => {
  expect(sunModel.features.map(({ name }) => name)).toEqual(["change(ssrd)"]);
  expect(sunModel.warnings).toEqual([]);
  const { upper } = new Forecaster({ model: sunModel, record: sun, capacityKw: 90 }).outlook(dayAhead(sun, 50));
  expect([upper[0], upper[23], upper[12] > 10]).toEqual([0, 0, true]);
  const blind = { ...sun, columns: [] };
  const requests = daysAhead(sun, 45, 25);
  const [seeing, unseeing] = [judged(sunModel, sun, requests), judged(await modelOf(blind, 45), blind, requests)];
  expect(seeing.miss).toBeLessThan(0.6 * unseeing.miss);
  for (const { coverage } of [seeing, unseeing]) expect(coverage).toBeGreaterThan(0.86);
});

test.each([
  ["load", load],
  ["wind", site()],
  ["solar power", sun],
])("two weeks of %s are enough, with wide intervals and a note", async (_, record) => {
  const model = await modelOf(record, 14);
  expect(model.warnings).toEqual([expect.stringMatching(/only 14 days|too short/)]);
  expect(judged(model, record, daysAhead(record, 14, 20)).coverage).toBeGreaterThan(0.87);
});

test("a load whose measurements stopped weeks ago keeps its week, more widely, and says so", () => {
  const stale = changed(load, (kw, hour) => (hour < 46 * 24 ? kw : Number.NaN));
  const [fresh, old] = [load, stale].map((record) =>
    forecastDays({ model: loadModel, record, capacityKw: 1 }, [dayAhead(load, 80), dayAhead(load, 82)]),
  );
  expect(old.map(({ outlook }) => Math.round(outlook.forecast[12] / 100))).toEqual([3, 1]);
  expect([fresh[0].warnings, old[0].warnings]).toEqual([[], [expect.stringContaining(`end on ${day(45)}`)]]);
});

test("the article's method serves a load too, in kW", async () => {
  const record = { ...load, columns: site({ days: 90 }).columns };
  const model = await modelOf(record, 45, { method: "article", trainingSteps: 5, samples: 50 });
  expect(model.article).toBeDefined();
  expect(judged(model, record, daysAhead(record, 45, 7)).coverage).toBeGreaterThan(0.9);
});

test("the look-ahead reaches to where the weather ends", () => {
  const fromMs = dayStartMs(day(68), "UTC");
  const cut = { ...sun, columns: [{ name: "ssrd", values: sun.columns[0].values.slice(0, 69 * 24 + 15) }] };
  expect(new Forecaster({ model: sunModel, record: cut, capacityKw: 1 }).reachMs(fromMs)).toBe(fromMs + 39 * HOUR_MS);
  expect(new Forecaster({ model: loadModel, record: load, capacityKw: 1 }).reachMs(fromMs)).toBe(Infinity);
});

test("a day is planned by the local clock of the day before", () => {
  expect(new Date(planAtMs("2024-04-01", "Europe/Berlin", "13:00")).toISOString()).toBe("2024-03-31T11:00:00.000Z");
  expect(new Date(planAtMs("2024-03-31", "Europe/Berlin", "13:00")).toISOString()).toBe("2024-03-30T12:00:00.000Z");
});
