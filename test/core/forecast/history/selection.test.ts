import { expect, test } from "vitest";
import { clusterDays, type SeriesHistory, selectFeatures } from "../../../../core/forecast/index.ts";
import { Random } from "../../../../core/random.ts";
import { drift, site, withColumn } from "../site.ts";

const history = site();
const random = new Random(9);
const plus = (...columns: SeriesHistory["columns"]) => ({ ...history, columns: [...history.columns, ...columns] });

test("an ordinary history selects its wind speed and gives no warning", () => {
  const { features, warnings } = selectFeatures(history);
  expect(features[0]).toMatchObject({ name: "speed", selected: true });
  expect(warnings).toEqual([]);
});

test("a neighbour is used if it knows what the own forecast missed, and not if it is a copy or noise", () => {
  const { speed, error } = history;
  const { features } = selectFeatures(
    plus(
      { site: "copy", name: "speed", values: speed },
      { site: "far", name: "speed", values: drift(random, speed.length, 0.9) },
      { site: "upwind", name: "speed", values: speed.map((value, step) => value + error[step] + random.normal()) },
    ),
  );
  expect(features.flatMap((feature) => feature.site ?? [])).toEqual(["upwind"]);
});

test("a measured wind speed or a second power meter is called a leak", () => {
  const { speed, error, power } = history;
  const { warnings } = selectFeatures(
    plus(
      { name: "nacelle", values: speed.map((value, step) => value + 1.2 * error[step] + 0.2 * random.normal()) },
      { name: "meter", values: Array.from(power, (share) => Math.round(400 * share)) },
    ),
  );
  expect(warnings.map((warning) => warning.match(/^"(\w+)" looks like a measurement/)?.[1])).toEqual([
    "meter",
    "nacelle",
  ]);
});

test("an empty or constant column is left out, with a warning", () => {
  const broken = withColumn(
    withColumn(history, "temperature", () => 4),
    "direction",
    () => Number.NaN,
  );
  const { features, warnings } = selectFeatures(broken);
  expect(features.map(({ name }) => name)).toEqual(["speed"]);
  expect(warnings).toEqual([expect.stringContaining("only 0 days"), expect.stringContaining("never changes")]);
});

test("a stuck meter's hours are counted and left out", () => {
  const { warnings } = selectFeatures({ ...history, power: Array.from(history.power).fill(0.37, 100, 172) });
  expect(warnings).toEqual([expect.stringMatching(/did not move for 72 hours/)]);
});

test("power that never reaches a tenth of capacity raises a doubt about its unit", () => {
  const { warnings } = selectFeatures({ ...history, power: Array.from(history.power, (share) => share / 20) });
  expect(warnings).toContainEqual(expect.stringMatching(/reaches [0-5]\.\d+ % of capacity: check its unit/));
});

test("the rule finds the planted number of weather types, and the user can overrule it", () => {
  const level = (step: number) => [0.1, 0.5, 0.9][Math.floor(step / 24) % 3];
  const planted = {
    ...history,
    power: history.speed.map((_, step) => level(step) + 0.03 * random.normal()),
    columns: [{ name: "speed", values: history.speed.map((_, step) => 12 * level(step) + 0.5 * random.normal()) }],
  };
  const selection = selectFeatures(planted);
  const types = clusterDays(planted, selection);
  expect(types.map(({ days, meanPower }) => [days, meanPower[0].toFixed(1)].join())).toEqual([
    "34,0.1",
    "33,0.5",
    "33,0.9",
  ]);
  expect(clusterDays(planted, selection, { weatherTypes: 2 })).toHaveLength(2);
  expect(() => clusterDays(planted, selection, { weatherTypes: 51 })).toThrow(/weatherTypes is 51.*at most 50/);
});
