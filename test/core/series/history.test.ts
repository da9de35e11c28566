import { expect, test } from "vitest";
import { layHistory, withinCapacity } from "../../../core/series/index.ts";
import { evenly, read } from "../../infra/files/samples.ts";

const HOURLY = { stepMinutes: 60, timezone: "UTC" };
const _ = Number.NaN;

test("gaps of up to three hours are bridged, longer ones are left, and both are counted", async () => {
  const history = layHistory([await read(evenly([0, _, _, _, 8, 0, 0, _, _, _, _, 5]))], HOURLY);
  expect([...history.columns[0].values]).toEqual([0, 2, 4, 6, 8, 0, 0, _, _, _, _, 5]);
  expect(history.notes).toEqual(['data.csv  "v": 3 steps in short gaps filled, 4 steps left out.']);
});

test("columns of different steps share a grid that starts at local midnight", async () => {
  const columns = [await read(evenly([1, 3, 5, 7], "v", 30)), await read(evenly([9, 8], "v", 180))];
  const history = layHistory(columns, { stepMinutes: 60, timezone: "Europe/Berlin" });
  expect(history.startMs).toBe(Date.UTC(2024, 2, 11, 23));
  expect(history.columns.map(({ values }) => [...values])).toEqual([
    [_, 2, 6],
    [_, 9, 9],
  ]);
});

test("nothing after the cut-off is used, not even to bridge a gap", async () => {
  const history = layHistory([await read(evenly([1, _, 3]))], { ...HOURLY, untilMs: Date.UTC(2024, 2, 12, 2) });
  expect([...history.columns[0].values]).toEqual([1, _]);
});

test("power just outside its range is clipped, and impossible power is dropped and reported", async () => {
  const series = withinCapacity(await read(evenly([-2, 104, 900, ...Array(30).fill(0)])), 100);
  expect([...series.values.slice(0, 4)]).toEqual([0, 100, _, 0]);
  expect(series.notes.join("\n")).toMatch(/data.csv:2 .*2 values just outside.*\ndata.csv:4 .*1 value far outside/);
});

test("power that is mostly impossible is a wrong unit", async () => {
  const series = await read(evenly([50_000, 90_000, 0]));
  expect(() => withinCapacity(series, 100)).toThrow(/data.csv:3 .*reaches 90,000 kW.*`unit`/);
});
