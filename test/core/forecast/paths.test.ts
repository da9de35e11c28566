import { expect, test } from "vitest";
import { Forecaster, pathsWithin } from "../../../core/forecast/index.ts";
import { fitLine } from "../../../core/forecast/maths/statistics.ts";
import { mean, range } from "../../../core/numbers.ts";
import { dayAhead, factory, modelOf } from "./series.ts";

const [one, unrelated] = [1, 2].map((seed) => factory({ days: 100, seed }));
const other = factory({ days: 100, seed: 3 });
/** Its noise has a correlation of 0.8 with `one`'s. */
const related = { ...one, power: one.power.map((kw, hour) => 0.8 * kw + 0.6 * other.power[hour]) };
const request = { ...dayAhead(one, 98), paths: 2000, seed: 5 };
const outlooks = [];
for (const [place, record] of [one, related, unrelated].entries()) {
  const model = await modelOf(record, 45);
  outlooks.push(new Forecaster({ model, record, capacityKw: 1, name: `site ${place}` }).outlook(request));
}
const at = (paths: number[][], hour: number) => paths.map((path) => path[hour]);
const correlation = (these: number[][], those: number[][], lag = 0) =>
  mean(range(24 - lag).map((hour) => fitLine(at(these, hour), at(those, hour + lag)).correlation));

/** The days that the paths are made from, less the factory's shift. */
const clean = factory({ days: 100, noise: () => 0 }).power;
const noiseOf = ({ power }) =>
  range(90).map((place) => range(24).map((hour) => power[24 * (7 + place) + hour] - clean[24 * (7 + place) + hour]));

test("paths persist from hour to hour as the errors do", () => {
  const [{ paths }] = outlooks;
  for (const lag of [1, 4, 12]) {
    expect(Math.abs(correlation(paths, paths, lag) - correlation(noiseOf(one), noiseOf(one), lag))).toBeLessThan(0.15);
  }
});

test("series that are forecast apart move together as far as their errors do", () => {
  const [first, second, third] = outlooks.map(({ paths }) => paths);
  expect(Math.abs(correlation(first, second) - 0.8)).toBeLessThan(0.12);
  expect(Math.abs(correlation(first, third) - correlation(noiseOf(one), noiseOf(unrelated)))).toBeLessThan(0.15);
});

test("in every step, 5 % of the paths lie beyond each edge and half above the forecast", () => {
  const [{ paths, lower, forecast, upper }] = outlooks;
  for (const hour of range(24)) {
    const above = [lower, forecast, upper].map((edge) => at(paths, hour).filter((kw) => kw > edge[hour]).length);
    expect(above.map((count) => Math.round(count / 5) * 5)).toEqual([1900, 1000, 100]);
  }
});

test("paths of a given interval stay within it, persist, and differ from series to series", () => {
  const [lower, forecast, upper] = [10, 40, 50].map((kw) => range(24).map(() => kw));
  const [paths, others] = ["wind", "solar"].map((name) =>
    pathsWithin({ lower, forecast, upper, budgetHours: 24 }, 200, 1, 60, name),
  );
  expect([Math.min(...paths.flat()), Math.max(...paths.flat())]).toEqual([10, 50]);
  expect(correlation(paths, paths, 1)).toBeGreaterThan(0.7);
  expect(Math.abs(correlation(paths, others))).toBeLessThan(0.15);
});
