import { expect, test } from "vitest";
import { range } from "../../../core/numbers.ts";
import { convertSeries, layHistory } from "../../../core/series/index.ts";
import { evenly, planned, read } from "../../infra/files/samples.ts";

const DAY = "2024-03-12";
const ON_CHANGE =
  "t,P [kW]\n2024-03-11 22:10:31,20\n2024-03-12 06:15:00,60\n2024-03-12 08:00:00,45\n2024-03-13 01:07:40,9";
const GAS =
  "Date,Price [EUR/MWh]\n2024-03-13,30\n2024-03-14,31\n2024-03-15,32\n2024-03-18,\n2024-03-19,35\n2024-03-20,36";

test("rows only on change are a gap until `fill` says that they hold", async () => {
  await expect(planned(ON_CHANGE, DAY)).rejects.toThrow(/no values.*`fill` \(--fill\) to hold/);
  const { values, warnings } = await planned(ON_CHANGE, DAY, { fill: "hold" });
  expect([values, warnings]).toEqual([[...Array(6).fill(20), 50, 60, ...Array(16).fill(45)], ""]);
});

test("a trading day's price holds over the weekend and a holiday, but only for `fillHours`", async () => {
  const gas = { quantity: "gasPrice", fill: "hold" };
  for (const day of ["2024-03-16", "2024-03-18"]) expect((await planned(GAS, day, gas)).values[0]).toBe(0.32);
  await expect(planned(GAS, "2024-03-16", { ...gas, fillHours: 48 })).rejects.toThrow(/up to 48 hours.*--fill-hours/);
});

test("past the last row a value holds with a warning, not for ever, and never as history", async () => {
  const gas = { quantity: "gasPrice", fill: "hold" };
  expect(await planned(GAS, "2024-03-22", gas)).toMatchObject({
    values: Array(24).fill(0.36),
    warnings: expect.stringMatching(/no rows from 2024-03-21 00:00 on/),
  });
  await expect(planned(GAS, "2024-03-27", gas)).rejects.toThrow(/no values/);
  const series = convertSeries(await read(evenly([1, 2])), { quantity: "power", fill: "hold" });
  expect(layHistory([series], { stepMinutes: 60, timezone: "UTC" }).steps).toBe(2);
});

test("rows only in daylight leave zeros in the night, but a day with no rows is a gap", async () => {
  const rows = (day: number) => range(9).map((hour) => `2024-03-${day} ${8 + hour}:00,${hour + 1}`);
  const file = ["t,PV [kW]", ...[12, 13, 15].flatMap(rows)].join("\n");
  const day = [...Array(8).fill(0), ...range(10).slice(1), ...Array(7).fill(0)];
  await expect(planned(file, DAY)).rejects.toThrow(/daylight, to zero/);
  for (const date of [12, 13, 15])
    expect((await planned(file, `2024-03-${date}`, { fill: "zero" })).values).toEqual(day);
  await expect(planned(file, "2024-03-14", { fill: "zero" })).rejects.toThrow(/no values/);
});

test("a sensor that says it is unavailable is not held", async () => {
  const file = ON_CHANGE.replace(",60", ",unavailable");
  await expect(planned(file, DAY, { fill: "hold" })).rejects.toThrow(/"unavailable" is taken as a placeholder/);
});
