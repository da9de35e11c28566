import { expect, test } from "vitest";
import { resolveDay } from "../../../activities/case/index.ts";
import { readPastDay } from "../../../activities/case/past.ts";
import { range } from "../../../core/numbers.ts";
import { hourlyCsv, openSite, START_MS } from "./site.ts";

const DAY = "2025-03-02";
const quarter = (at) => `${new Date(START_MS + at * 900_000).toISOString()},${at % 96 === 40 ? 90 : 30 + (at % 7)}`;
const files = {
  "quarters.csv": ["time,kW", ...range(3 * 96).map(quarter)].join("\n"),
  "hours.csv": hourlyCsv(3, { kW: (hour) => 30 + (hour % 7) }),
};
const quarters = { file: "quarters.csv" };

function site(electric, averageMinutes, stepMinutes = 60) {
  const microgrids = [{ id: "a", load: { electric }, grid: { maxKw: 200, peakCharge: { price: 10, averageMinutes } } }];
  return openSite({ timezone: "UTC", stepMinutes, prices: { dayAhead: { buy: 0.2, sell: 0 } }, microgrids }, files);
}

test.each([
  [quarters, 15, 15],
  [quarters, 5, 15],
  [{ history: quarters }, 30, 30],
])("steps that would hide a billed peak of %j by %d minutes are refused", async (load, averageMinutes, needed) => {
  await expect(resolveDay(await site(load, averageMinutes), DAY)).rejects.toThrow(`Set \`stepMinutes: ${needed}\``);
  await resolveDay(await site(load, averageMinutes, needed), DAY);
});

test("what came of a load counts in a backtest alone", async () => {
  const file = await site({ forecast: 30, lower: 20, upper: 90, actual: quarters }, 15);
  await resolveDay(file, DAY);
  await expect(readPastDay(file, DAY, false)).rejects.toThrow(/actual.*rows of 15 minutes/);
});

test.each([
  [{ file: "hours.csv" }, 15],
  [quarters, undefined],
])("hours hide nothing of %j billed by %s minutes", async (load, averageMinutes) => {
  expect((await resolveDay(await site(load, averageMinutes), DAY)).market.horizon.steps).toBe(24);
});
