import { expect, test } from "vitest";
import { vary, withFilesAt } from "../../../core/case/vary.ts";

const grid = { maxKw: 100 };
const data = {
  prices: { dayAhead: { buy: { file: ["a.csv", "b.csv"] } } },
  microgrids: [
    { id: "north", grid, battery: { maxKw: 5 } },
    { id: "south", grid, devices: [{ id: "tank", maxKw: 7 }] },
  ],
};

test("a change may begin at the case, a microgrid, a field or a device, and touches nothing else", () => {
  const changed = vary(
    data,
    "prices.dayAhead.buy: 0.2, south.grid.maxKw: 50, battery.maxKw: 6, tank.minKwh: 1, stepMinutes: 15",
  );
  expect(changed).toEqual({
    stepMinutes: 15,
    prices: { dayAhead: { buy: 0.2 } },
    microgrids: [
      { id: "north", grid: { maxKw: 100 }, battery: { maxKw: 6 } },
      { id: "south", grid: { maxKw: 50 }, devices: [{ id: "tank", maxKw: 7, minKwh: 1 }] },
    ],
  });
  expect(grid.maxKw).toBe(100);
});

test("null removes a device, however it is written", () => {
  expect(vary(data, "battery: null, tank: null").microgrids).toEqual([
    { id: "north", grid },
    { id: "south", grid, devices: [] },
  ]);
});

test.each([
  ["grid.maxKw: 5", "Several microgrids have grid"],
  ["batery.maxKw: 5", "The case has no batery."],
  ["batery: null", "The case has no batery."],
  ["battery.maxKw", "Write it as"],
  ["battery.maxKw=5", "Write it as"],
  ["battery.maxKw: [", "Write it as"],
  ["__proto__.a: 1", "The case has no"],
])("%s is refused", (changes, cause) => {
  expect(() => vary(data, changes)).toThrow(cause);
});

test("every file of a list is renamed", () => {
  expect(withFilesAt(data, (file) => `/site/${file}`).prices.dayAhead.buy.file).toEqual(["/site/a.csv", "/site/b.csv"]);
});
