import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../core/errors.ts";
import { type DayForecast, forecastWind, learnSeries, type SeriesHistory } from "../../../core/forecast/index.ts";
import { mean, range, total } from "../../../core/numbers.ts";
import { dayHorizon, dayStartMs } from "../../../core/series/index.ts";
import { loadTensorFlow } from "../../../infra/tensorflow/index.ts";
import { day, forecast, site, withColumn } from "./site.ts";

const tensorflow = await loadTensorFlow();
const timezone = "Europe/Berlin";
const quarters = site({ days: 452, stepMinutes: 15, timezone, gust: 0.1 });
const gusts = { name: "gusts", values: quarters.speed.map((value, step) => 1.5 * value + Math.sin(step / 9)) };
const history = { ...quarters, columns: [...quarters.columns, gusts] };
const gappy = withColumn(
  { ...history, power: Array.from(history.power, (share, step) => (step % 700 < 50 ? Number.NaN : share)) },
  "speed",
  (value, step) => (step % 1100 < 120 ? Number.NaN : value),
);
const cutoffMs = dayStartMs(day(150), timezone);
const settings = { confidence: 0.9, seed: 1 };
const calibrated = await learnSeries(tensorflow, gappy, cutoffMs, { ...settings, method: "calibrated" });
const article = await learnSeries(tensorflow, gappy, cutoffMs, {
  ...settings,
  method: "article",
  trainingSteps: 5,
  samples: 50,
});
const DAY = day(160);

/** Coverage and mean width in kW over 300 days that training never saw. */
function unseen(model: typeof calibrated, stepMinutes: number, weather: SeriesHistory = gappy) {
  const steps = range(300).flatMap((place) => {
    const { outlook } = forecast(model, weather, day(150 + place), stepMinutes);
    const first = (dayStartMs(day(150 + place), timezone) - history.startsMs[0]) / (15 * 60_000);
    return outlook.lower.map((lower, step) => {
      const kw =
        400 * mean(range(stepMinutes / 15).map((part) => history.power[first + (step * stepMinutes) / 15 + part]));
      return { covered: lower <= kw && kw <= outlook.upper[step], width: outlook.upper[step] - lower };
    });
  });
  return { coverage: mean(steps.map(({ covered }) => Number(covered))), width: mean(steps.map(({ width }) => width)) };
}

function expectOrdered({ outlook, percentilesKw }: DayForecast, steps: number) {
  const { lower, forecast, upper, distribution = [] } = outlook;
  for (const levels of [[lower, forecast, upper], percentilesKw, distribution.map(({ kw }) => kw)]) {
    expect(new Set(levels.map((kw) => kw.length))).toEqual(new Set([steps]));
    const bounded = [lower.map(() => 0), ...levels, lower.map(() => 400)];
    expect(bounded.slice(1).every((kw, level) => kw.every((value, step) => bounded[level][step] <= value))).toBe(true);
  }
}

test("calibrated intervals cover 90 % of unseen hours and of unseen quarter hours, which need wider ones", () => {
  const [hours, quarterHours] = [60, 15].map((stepMinutes) => unseen(calibrated, stepMinutes));
  for (const { coverage } of [hours, quarterHours]) expect(Math.abs(coverage - 0.9)).toBeLessThan(0.03);
  expect(quarterHours.width).toBeGreaterThan(1.1 * hours.width);
  expect(hours.width).toBeLessThan(0.7 * unseen(article, 60).width);
});

test("the five levels keep the distribution's mean and nearly all of its expected shortfall", () => {
  const { outlook, percentilesKw } = forecast(calibrated, history, DAY);
  const levels = outlook.distribution ?? [];
  expect(total(levels.map(({ probability }) => probability))).toBeCloseTo(1, 12);
  for (const cost of [total, (kw: number[]) => total(kw.map((v, step) => Math.max(outlook.forecast[step] - v, 0)))]) {
    const ratio = total(levels.map(({ probability, kw }) => probability * cost(kw))) / mean(percentilesKw.map(cost));
    expect(Math.abs(ratio - 1)).toBeLessThan(0.15);
  }
  expect(outlook.forecast).toEqual(percentilesKw[49]);
});

test("a given budget replaces the learnt one", () => {
  const request = { horizon: dayHorizon(DAY, timezone, 60), capacityKw: 400, planBelowForecast: false };
  expect(forecastWind(calibrated, history, { ...request, budgetHours: 0 }).outlook.budgetHours).toBe(0);
  expect(forecastWind(calibrated, history, request).outlook.budgetHours).toBeGreaterThan(6);
});

describe.each([calibrated, article])("$method", (model) => {
  test.each([
    ["2024-03-31", 23],
    ["2024-10-27", 25],
  ])("%s has %i hours at every step length", (date, hours) => {
    for (const minutes of [15, 30, 60]) expectOrdered(forecast(model, history, date, minutes), (hours * 60) / minutes);
  });

  test("0 ≤ lower ≤ forecast ≤ upper ≤ capacity under any weather", () => {
    const startsMs = range(24).map((hour) => dayStartMs(DAY, timezone) + hour * 3_600_000);
    const values = fc.array(fc.double({ min: -1e6, max: 1e6, noNaN: true }), { minLength: 24, maxLength: 24 });
    fc.assert(
      fc.property(values, values, (a, b) => {
        const columns = history.columns.map(({ name }, place) => ({ name, values: place % 2 ? a : b }));
        expectOrdered(forecast(model, { stepMinutes: 60, startsMs, columns }, DAY), 24);
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  test("weather beyond the history's is named", () => {
    const warningsOf = (weather: SeriesHistory) => forecast(model, weather, DAY).warnings.slice(model.warnings.length);
    expect(warningsOf(history)).toEqual([]);
    expect(warningsOf(withColumn(history, "speed", () => 40))).toEqual([
      expect.stringMatching(/outside anything in the history: "speed" reaches 40/),
    ]);
  });

  test("a missing feature is estimated from a like one; without any, climatology stands in; both are said", () => {
    const noSpeed = withColumn(history, "speed", () => Number.NaN);
    const [whole, estimated] = [history, noSpeed].map((weather) => forecast(model, weather, DAY));
    expect(estimated.warnings.at(-1)).toContain('lacks "speed"');
    expect(estimated.learnt.fallback).toBeUndefined();
    expect(Math.abs(mean(estimated.outlook.forecast) - mean(whole.outlook.forecast))).toBeLessThan(20);
    const noWind = withColumn(noSpeed, "gusts", () => Number.NaN);
    expect(forecast(model, noWind, DAY).learnt.fallback).toContain("climatology");
  });

  test("a day without weather is refused", () => {
    expect(() => forecast(model, history, "2026-01-01")).toThrow(InputError);
    expect(() => forecast(model, history, "2026-01-01")).toThrow(/no weather forecast for 2026-01-01/);
  });
});
