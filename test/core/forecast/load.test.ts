import { describe, expect, test } from "vitest";
import { Forecaster, forecastDays, selectFeatures } from "../../../core/forecast/index.ts";
import { mean, range } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { dayAhead, factory, fromNow, modelOf } from "./series.ts";
import { day } from "./site.ts";

/** Day 0 is a Monday. The factory takes 300 kW at noon on a working day, and 100 kW when it stands. */
const [load, idle] = [
  factory({ noise: () => 4 }),
  factory({ noise: () => 4 }).power.map((kw) => (kw > 150 ? 100 + (kw % 4) : kw)),
];
const model = await modelOf(load, 45);
const during = (isChanged: (day: number, hour: number) => boolean, change) => ({
  ...load,
  power: load.power.map((kw, hour) => (isChanged(Math.floor(hour / 24), hour % 24) ? change(kw, hour) : kw)),
});
const standing = (...days: number[]) =>
  during(
    (number) => days.includes(number),
    (_, hour) => idle[hour],
  );
const on = (number: number, record, by = model) =>
  forecastDays({ model: by, record, capacityKw: 1 }, [dayAhead(record, number)])[0];
const atNoon = (...given: Parameters<typeof on>) => {
  const { lower, forecast, upper } = on(...given).outlook;
  return [lower, forecast, upper].map((kw) => 50 * Math.round(kw[12] / 50));
};

describe("days off", () => {
  const holidays = [15, 24, 32, 58];
  const daysOff = { holidays: holidays.map(day) };

  test.each([
    ["stands", standing(...holidays), 100],
    ["works on", load, 300],
    [
      "switches off more than on a Sunday",
      during(
        (number) => holidays.includes(number),
        (_, hour) => idle[hour] / 2,
      ),
      50,
    ],
  ])("a site that %s on its holidays is forecast so, and works on the next day", async (_, plain, kw) => {
    const record = { ...plain, daysOff };
    const learnt = await modelOf(record, 45);
    expect([atNoon(58, record, learnt)[1], atNoon(59, record, learnt)[1]]).toEqual([kw, 300]);
  });

  test("the first holiday is forecast as a day of rest, with room for work", () => {
    expect(atNoon(58, { ...standing(58), daysOff: { holidays: [day(58)] } })).toEqual([100, 100, 300]);
  });

  const closure = range(14).map((place) => 56 + place);

  test("a declared closure is forecast from its first day, and so is the return", () => {
    const record = { ...standing(...closure), daysOff: { closures: [{ from: day(56), to: day(69) }] } };
    expect([atNoon(56, record)[1], atNoon(64, record), atNoon(70, record)]).toEqual([
      100,
      [100, 100, 100],
      [300, 300, 300],
    ]);
  });

  test("an undeclared closure is followed, leaves room for the return, and does not spoil it", () => {
    const record = standing(...closure);
    expect([atNoon(58, record), atNoon(70, record)]).toEqual([
      [100, 100, 300],
      [100, 100, 300],
    ]);
    expect([71, 72, 77].map((number) => atNoon(number, record)[1])).toEqual([300, 300, 300]);
  });

  test("one quiet day is not taken for a closure", () => {
    expect(atNoon(58, standing(57))).toEqual([100, 300, 300]);
  });
});

describe("false readings", () => {
  const noise = new Random(1);
  const lately = (number: number) => number >= 53 && number < 59;
  const shift = (record, request) => {
    const [clean, spoilt] = [load, record].map((each) =>
      new Forecaster({ model, record: each, capacityKw: 1 }).outlook(request),
    );
    return mean(clean.forecast.map((kw, step) => Math.abs(spoilt.forecast[step] - kw)));
  };

  test.each([
    [
      "a sentinel",
      during(
        (number, hour) => number === 58 && hour === 11,
        () => 65_535,
      ),
      /1 spike .* 65,535 kW on 2024-02-28/,
    ],
    [
      "a negative sentinel",
      during(
        (number, hour) => number === 58 && hour === 11,
        () => -9999,
      ),
      /1 spike/,
    ],
    ["days in watts", during(lately, (kw) => 1000 * kw), /1 spike/],
    [
      "a working day at ten times the load",
      during(
        (number, hour) => number === 57 && hour > 5 && hour < 20,
        (kw) => 10 * kw,
      ),
      /spike/,
    ],
    ["a stuck meter whose last digit flickers", during(lately, () => noise.between(163.7, 163.8)), /did not move/],
    ["a sentinel that stays", during(lately, () => 9999), /did not move/],
    ["a stuck meter", during(lately, () => 163.7), /did not move for 13\d hours, longest from 2024-02-23/],
    ["a meter that is stuck at the idle load", during(lately, () => 101.5), /did not move/],
    ["a dead meter", during(lately, () => 0), /reads 0 for 13\d hours/],
    ["a dead sensor's noise", during(lately, () => noise.between(0.1, 2)), /reads nearly 0/],
  ])("%s teaches nothing, since training or before it, and is named", async (_, record, words) => {
    expect(shift(record, dayAhead(load, 59))).toBeLessThan(4);
    expect(shift(record, fromNow(load.startsMs[58 * 24 + 12], 3))).toBeLessThan(12);
    for (const { outlook, warnings, learnt } of [on(59, record), on(59, record, await modelOf(record, 59))]) {
      expect(Math.abs(outlook.forecast[11] - 300)).toBeLessThan(10);
      expect([...warnings, ...(learnt.notes ?? [])].join()).toMatch(words);
    }
  });

  test("one hour of twice the load moves no later day, and is no spike", () => {
    const record = during(
      (number, hour) => number === 57 && hour === 11,
      (kw) => 2 * kw,
    );
    expect(Math.abs(on(59, record).outlook.forecast[11] - 300)).toBeLessThan(12);
    expect(on(59, record).learnt.notes).toBeUndefined();
  });

  test.each([
    [
      "grows tenfold",
      during(
        (number) => number >= 50,
        (kw) => 10 * kw,
      ),
      3000,
    ],
    [
      "is switched off for good",
      during(
        (number) => number >= 50,
        () => 0,
      ),
      0,
    ],
  ])("a load that %s is believed", (_, record, kw) => {
    expect(Math.abs(on(65, record).outlook.forecast[12] - kw)).toBeLessThan(0.1 * kw + 10);
  });

  test.each([
    ["is exact", factory({ noise: () => 0 })],
    [
      "is constant",
      during(
        () => true,
        () => 40,
      ),
    ],
    [
      "is off at night",
      during(
        () => true,
        (kw) => (kw > 200 ? kw : 0),
      ),
    ],
    [
      "has a coarse meter",
      during(
        () => true,
        (kw) => 25 * Math.round(kw / 25),
      ),
    ],
    [
      "runs a kiln every Wednesday",
      during(
        (number, hour) => number % 7 === 2 && hour === 3,
        () => 2000,
      ),
    ],
  ])("a load that %s raises no alarm", (_, record) => {
    const { warnings, notes } = selectFeatures(record);
    expect(warnings).toEqual([]);
    // The kiln's first run cannot be told from a false reading.
    expect(notes.filter((note) => !note.includes("has 1 spike"))).toEqual([]);
  });

  test("what is forecast during a fault does not depend on how it ends", () => {
    for (const change of [() => 0, () => 163.7, (kw: number) => 20 * kw]) {
      const record = during((number) => number >= 53 && number < (change(1) === 20 ? 55 : 66), change);
      for (const hours of [1, 3, 4, 12, 30, 48, 49, 245]) {
        const known = 53 * 24 + hours;
        const cut = { ...record, power: record.power.map((kw, hour) => (hour < known ? kw : Number.NaN)) };
        const request = { ...fromNow(load.startsMs[known], 24), paths: 4 };
        const [whole, live] = [record, cut].map((each) =>
          new Forecaster({ model, record: each, capacityKw: 1 }).outlook(request),
        );
        expect(live).toEqual(whole);
      }
    }
  });
});
