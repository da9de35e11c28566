import { expect, test } from "vitest";
import { mean } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { hoursOf } from "../../../core/synthetic/calendar.ts";
import { syntheticFiles } from "../../../core/synthetic/index.ts";
import { powerCurve, regionalWeather, siteWind } from "../../../core/synthetic/wind.ts";

const sites = [{ id: "a", occupants: "homes", peakElectricKw: 100, peakHeatKw: 50, windKw: 80, solarKw: 20 }];
const week = { firstDay: "2025-10-23", lastDay: "2025-10-29", timezone: "Europe/Berlin" };

function correlation(one, other) {
  const [x, y] = [one, other].map((values) => {
    const centre = mean(values);
    return values.map((value) => value - centre);
  });
  const product = (a, b) => mean(a.map((value, index) => value * b[index]));
  return product(x, y) / Math.sqrt(product(x, x) * product(y, y));
}

test("the seed alone decides the data", () => {
  expect(syntheticFiles(sites, week, 1)).toEqual(syntheticFiles(sites, week, 1));
  expect(syntheticFiles(sites, week, 1).get("a-wind.csv")).not.toBe(syntheticFiles(sites, week, 2).get("a-wind.csv"));
});

test("every file says that it is synthetic, and has every hour of the period, through a clock change", () => {
  const files = syntheticFiles(sites, week, 1);
  expect([...files.keys()]).toEqual(["prices.csv", "a.csv", "a-wind.csv"]);
  for (const text of files.values()) {
    const [label, , ...rows] = text.trim().split("\n");
    expect(label).toMatch(/^# Synthetic/);
    expect(rows).toHaveLength(7 * 24 + 1);
    expect(rows[0]).toMatch(/^2025-10-22T22:00:00Z,/);
  }
});

test("the turbine idles in a calm, holds its rating in a gale and stops in a storm", () => {
  expect([0, 3, 12.5, 24, 25].map(powerCurve)).toEqual([0, 0, 1, 1, 0]);
});

test("the forecast is useful but wrong, and its errors run together over hours and across sites", () => {
  const random = new Random(3);
  const hours = hoursOf({ firstDay: "2024-01-01", lastDay: "2024-12-31", timezone: "UTC" });
  const region = regionalWeather(random, hours);
  const [one, other] = [siteWind(random, hours, region), siteWind(random, hours, region)];
  const errorOf = ({ power, forecastSpeed }) => power.map((share, hour) => share - powerCurve(forecastSpeed[hour]));
  const error = errorOf(one);
  expect(mean(one.power)).toBeGreaterThan(0.25);
  expect(mean(one.power)).toBeLessThan(0.5);
  expect(correlation(one.power, one.forecastSpeed)).toBeGreaterThan(0.8);
  expect(mean(error.map(Math.abs))).toBeGreaterThan(0.05);
  expect(correlation(error.slice(1), error.slice(0, -1))).toBeGreaterThan(0.6);
  expect(correlation(error, errorOf(other))).toBeGreaterThan(0.15);
});
