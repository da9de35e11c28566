import { expect, test } from "vitest";
import { Forecaster, forecastDays, selectFeatures } from "../../../core/forecast/index.ts";
import { range, total } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { dayAhead, HOUR_MS, modelOf } from "./series.ts";

/** Synthetic panels that give 0.0009 of capacity for each W/m², in Berlin from 1 January. Every other day is clear. */
const random = new Random(2);
const clearness = range(100).map((day) => (day % 2 === 0 ? 1 : random.between(0.25, 0.6)));
const radiation = range(2400).map((hour) => {
  const height = 0.15 + hour / 8000 - 0.55 * Math.cos((Math.PI * (hour + 0.5)) / 12);
  return 1000 * Math.max(height, 0) * clearness[Math.floor(hour / 24)];
});
const offered = radiation.map((watts) => 0.0009 * watts * random.between(0.97, 1.03));
const roof = (change = (share: number, _day: number, _hour: number) => share, columns = []) => ({
  kind: "solar" as const,
  ...{ source: "roof.csv", timezone: "Europe/Berlin", stepMinutes: 60 },
  startsMs: range(2400).map((hour) => Date.parse("2023-12-31T23:00Z") + hour * HOUR_MS),
  power: offered.map((share, hour) => change(share, Math.floor(hour / 24), hour % 24)),
  columns: [{ name: "radiation", values: radiation }, ...columns],
});
const model = await modelOf(roof(), 60, { trainingSteps: 200 });

/** The forecast's worst miss of the power on offer, as a share of capacity. */
function on(day: number, record, by = model) {
  const request = dayAhead(record, day);
  const [{ outlook, warnings, learnt }] = forecastDays({ model: by, record, capacityKw: 1 }, [request]);
  const first = record.startsMs.indexOf(Date.parse(request.horizon.times[0]));
  const miss = Math.max(...outlook.forecast.map((share, hour) => Math.abs(share - offered[first + hour])));
  return { ...outlook, miss, said: [...warnings, ...(learnt.notes ?? [])] };
}

test("the sun ignores the clock change of 31 March, with weather and without", async () => {
  expect(on(92, roof())).toMatchObject({ miss: expect.closeTo(0, 1), said: [] });
  const blind = { ...roof((share, day) => share / clearness[day]), columns: [] };
  expect(on(92, blind, await modelOf(blind, 60)).miss).toBeLessThan(0.06);
});

test.each([
  ["switched off", (share, day, hour) => (day % 2 === 0 && hour >= 11 && hour < 14 ? 0 : share)],
  [
    "throttled to the load",
    (share, day, hour) => (day % 2 === 0 && hour >= 11 ? Math.min(share, random.between(0.1, 0.3)) : share),
  ],
])("panels that are %s on bright days are forecast at the power on offer", async (_, change) => {
  const record = roof(change);
  for (const by of [model, await modelOf(record, 80, { trainingSteps: 200 })]) {
    const { miss, said } = on(80, record, by);
    expect(miss).toBeLessThan(0.1);
    expect(said).toEqual([expect.stringMatching(/held back .* curtailment/)]);
  }
});

test("snow is forecast while it lies, and the sun as soon as its column says that it is gone", () => {
  const isSnowy = (day: number) => day >= 62 && day < 76;
  const covered = (share: number, day: number) => (isSnowy(day) ? 0.08 * share : share);
  const depth = { name: "snow_depth", values: range(2400).map((hour) => 0.2 * Number(isSnowy(Math.floor(hour / 24)))) };
  const [told, untold] = [roof(covered, [depth]), roof(covered)];
  expect(on(72, told)).toMatchObject({ said: [expect.stringContaining("as under snow")] });
  expect(on(72, told).forecast[12]).toBeCloseTo(0.08 * offered[72 * 24 + 12], 1);
  expect(on(76, told).miss).toBeLessThan(0.08);
  expect(on(76, untold).upper[12]).toBeGreaterThan(0.8 * offered[76 * 24 + 12]);
  expect(on(78, untold).miss).toBeLessThan(0.08);
});

test("a false reading at night lights no later night", () => {
  expect(
    on(
      70,
      roof((share, day, hour) => (day === 66 && hour === 1 ? 0.9 : share)),
    ).upper[1],
  ).toBe(0);
});

test("an inverter's limit and a roof that faces east are no curtailment", () => {
  const east = (share: number, day: number, hour: number) =>
    share * (day % 2 === 0 ? Math.max(1 - 0.15 * (hour - 11.5), 0.2) : 1);
  for (const change of [(share: number) => Math.min(share, 0.6), east]) {
    expect(selectFeatures(roof(change)).warnings).toEqual([]);
  }
});

test("with no weather, a cloudy afternoon still lowers the next day's forecast at dawn", async () => {
  // The sky changes at 13:00, just too late for the networks, and then stays for a day.
  const sky = new Random(5);
  const skies = range(102).map(() => sky.between(0.2, 1));
  const under = (own) => ({
    ...roof((share, day, hour) => (share / clearness[day]) * own[day + Number(hour >= 13)]),
    columns: [],
  });
  const blind = await modelOf(under(skies), 80, { trainingSteps: 200 });
  const [atDusk, atDawn] = [-5, 4].map((knownHour) => {
    const [cloudy, clear] = [0.2, 1].map((share) => {
      const record = under(skies.with(85, share));
      const times = range(7).map((hour) => new Date(record.startsMs[85 * 24 + 6 + hour]).toISOString());
      const request = { horizon: { times, stepMinutes: 60 }, knownMs: record.startsMs[85 * 24 + knownHour] };
      return total(new Forecaster({ model: blind, record, capacityKw: 1 }).outlook(request).forecast);
    });
    return 1 - cloudy / clear;
  });
  expect(atDusk).toBeGreaterThan(0.3);
  expect(atDawn).toBeGreaterThan(0.3);
});
