import { expect, test } from "vitest";
import { forecastDays, selectFeatures } from "../../../core/forecast/index.ts";
import { mean, range } from "../../../core/numbers.ts";
import { dayAhead, factory, modelOf, roof } from "./series.ts";
import { day, site, withColumn } from "./site.ts";

const healthy = site({ days: 101 });
const during = (first: number, end: number, change, record = healthy) => ({
  ...record,
  power: Array.from(record.power, (share, hour) =>
    hour >= 24 * first && hour < 24 * end ? change(share, hour) : share,
  ),
});
const outage = during(40, 61, () => 0);
const curtailed = during(0, 100, (share, hour) => (hour % 24 >= 10 && hour % 24 < 16 ? Math.min(share, 0.3) : share));
const halved = during(80, 101, (share) => share / 2);
const doubled = during(0, 70, (share) => share / 2);

/** Day 100 with a strong wind in every hour. */
function windyDay(model, record) {
  const windy = withColumn(record, "speed", (value, hour) => (hour < 2400 ? value : 12));
  const [{ outlook, warnings }] = forecastDays({ model, record: windy, capacityKw: 1 }, [dayAhead(record, 100)]);
  return { noon: outlook.forecast[12], lower: mean(outlook.lower), upper: mean(outlook.upper), warnings };
}

const earlier = await modelOf(healthy, 72, { trainingSteps: 150 });
const usual = windyDay(earlier, healthy);

test("healthy plants raise no alarm", () => {
  for (const seed of range(12)) {
    const { warnings, notes } = selectFeatures(site({ days: 200, seed }));
    expect([...warnings, ...notes]).toEqual([]);
  }
  expect(usual.warnings).toEqual([]);
});

test.each([
  ["an outage", outage, 1, new RegExp(`no power from ${day(40)} to ${day(60)}.*outage`)],
  ["curtailment", curtailed, 1, /held at 30 % of capacity.*curtailment/],
  ["a lost turbine", halved, 0.5, /Since about 2024-03-2\d.* [45]\d % of the power/],
  ["an added turbine", doubled, 1, /Since about 2024-03-[01]\d.* (1[89]|2[01])\d % of the power/],
])("%s in the history is named, and the forecast is that of today's plant", async (_, record, share, words) => {
  const { noon, lower, warnings } = windyDay(await modelOf(record, 100, { trainingSteps: 150 }), record);
  expect(warnings).toEqual([expect.stringMatching(words)]);
  expect(Math.abs(noon / (share * usual.noon) - 1)).toBeLessThan(0.12);
  expect(lower).toBeGreaterThan(0.75 * share * usual.lower);
});

test("a turbine lost since training is followed without a new model", () => {
  const { noon, warnings } = windyDay(earlier, halved);
  expect(Math.abs(noon / usual.noon - 0.5)).toBeLessThan(0.07);
  expect(warnings).toEqual([expect.stringContaining("change of capacity")]);
});

test("an outage that still lasts is expected to go on, and one that is over is forgotten", () => {
  const lasting = windyDay(
    earlier,
    during(94, 101, () => 0),
  );
  expect([lasting.noon, lasting.upper > 0.5]).toEqual([0, true]);
  expect(lasting.warnings.at(-1)).toMatch(/outage in site.csv had lasted 1\d\d hours/);
  expect(
    windyDay(
      earlier,
      during(90, 98, () => 0),
    ).lower,
  ).toBeGreaterThan(0.85 * usual.lower);
});

test("a solar plant's outage and a load meter's dropouts are named, and a load that is often off is not", () => {
  expect(selectFeatures(during(20, 27, () => 0, roof())).warnings).toEqual([expect.stringContaining("outage")]);
  expect(selectFeatures(during(20, 22, () => 0, factory())).warnings).toEqual([
    expect.stringContaining("0 for 48 hours"),
  ]);
  expect(selectFeatures(during(0, 90, (kw) => (kw > 200 ? kw : 0), factory())).warnings).toEqual([]);
});

test("without weather, a last week of no power is pointed out", () => {
  const { warnings } = selectFeatures({ ...during(93, 101, () => 0), columns: [] });
  expect(warnings).toEqual([expect.stringContaining("last 7 days show no power")]);
});
