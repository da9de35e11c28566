import { expect, test } from "vitest";
import { range } from "../../../core/numbers.ts";
import { convertSeries, inUnitOfHistory } from "../../../core/series/index.ts";
import { doubtsOf, evenly, read } from "../../infra/files/samples.ts";

const MS = range(100).map((hour) => 2 + (hour % 13));
const KMH = MS.map((speed) => speed * 3.6);

async function column(name: string, values: number[], options = {}) {
  return convertSeries(await read(evenly(values, name), "v", options), { quantity: "weather" });
}

test.each([
  ["v", MS, "v", 36, 36, /units may differ/],
  ["v (W/m²)", MS, "v (J/m²)", 9, 9, /not converted/],
  ["v (%)", KMH, "v (fraction)", 0.3, 30, /^$/],
  ["v (mph)", MS, "v (km/h)", 18, 5, /^$/],
  ["v", MS, "v (m/s)", 15, 15, /^$/],
])(
  "beside a history under %j, a forecast is brought to its unit",
  async (pastName, past, name, value, expected, warning) => {
    const forecast = inUnitOfHistory(await column(name, [value, value]), await column(pastName, past));
    expect(forecast.values[0]).toBeCloseTo(expected, 9);
    expect(forecast.warnings.join()).toMatch(warning);
  },
);

test.each([
  ["v", "v (km/h)"],
  ["v (km/h)", "v"],
])("a history under %j and a forecast under %j are in doubt", async (pastName, name) => {
  const forecast = inUnitOfHistory(await column(name, [36, 36]), await column(pastName, KMH));
  expect(doubtsOf(forecast)).toMatch(/states no unit.*`units: \{"v": km\/h\}`/);
});

test("`units` settles it", async () => {
  const history = await column("v", KMH, { units: { v: "km/h" } });
  const forecast = inUnitOfHistory(await column("v (km/h)", [36, 36]), history);
  expect([history.values[0], forecast.values[0], doubtsOf(forecast)]).toEqual([
    expect.closeTo(2),
    expect.closeTo(10),
    "",
  ]);
});
