import fc from "fast-check";
import { expect, test } from "vitest";
import { mean, range } from "../../../core/numbers.ts";
import { convertSeries, dayHorizon, layOnHorizon, undatedHorizon } from "../../../core/series/index.ts";
import { counting, evenly, instants, read } from "../../infra/files/samples.ts";

const DAY = dayHorizon("2024-03-12", "UTC", 60);

test("finer data is averaged by time, and coarser data is held", async () => {
  const tens = await read(
    evenly(
      range(144).map((row) => row * 3),
      "v",
      10,
    ),
  );
  expect(layOnHorizon(tens, DAY)[0]).toBeCloseTo(7.5, 12);
  expect(layOnHorizon(tens, dayHorizon("2024-03-12", "UTC", 15)).slice(0, 2)).toEqual([1, 5]);
  const hours = await read(evenly(range(24).map((row) => row + 0.1)));
  expect(layOnHorizon(hours, dayHorizon("2024-03-12", "UTC", 30)).slice(0, 4)).toEqual([0.1, 0.1, 1.1, 1.1]);
});

test("a day's mean is the same at every step", async () => {
  const values = fc.array(fc.integer({ min: -500, max: 500 }), { minLength: 288, maxLength: 288 });
  const law = fc.asyncProperty(
    values,
    fc.constantFrom(5, 10, 15, 60, 180),
    fc.constantFrom(15, 30, 60),
    async (all, from, to) => {
      const day = all.slice(0, 1440 / from);
      const laid = layOnHorizon(await read(evenly(day, "v", from)), dayHorizon("2024-03-12", "UTC", to));
      expect(mean(laid)).toBeCloseTo(mean(day), 9);
    },
  );
  await fc.assert(law, { seed: 1, numRuns: 40 });
});

test("a file that goes from hours to quarter-hours keeps each part's own step", async () => {
  const stamps = [...instants("2024-03-12T00:00Z", 24), ...instants("2024-03-13T00:00Z", 96, 15)];
  const series = convertSeries(await read(counting("time", stamps)), { quantity: "power", unit: "kWh" });
  expect(layOnHorizon(series, DAY).at(-1)).toBe(24);
  expect(layOnHorizon(series, dayHorizon("2024-03-13", "UTC", 15))[0]).toBe(100);
});

test("a daily or monthly value holds to the end of its local day or month", async () => {
  const longDay = dayHorizon("2024-10-27", "Europe/Berlin", 60);
  for (const dates of [
    ["2024-10-26", "2024-10-27"],
    ["2024-09-01", "2024-10-01"],
  ]) {
    const series = await read(counting("date", dates), "v", {}, "Europe/Berlin");
    expect(layOnHorizon(series, longDay)).toEqual(Array(25).fill(2));
  }
  const oneDay = await read(counting("date", ["2024-10-27"]), "v", {}, "Europe/Berlin");
  expect(layOnHorizon(oneDay, longDay)).toEqual(Array(25).fill(1));
});

test("ranges of unequal length hold for as long as they say", async () => {
  const series = await read(counting("date;time", ["2024-03-12;00:00 - 06:59", "2024-03-12;07:00 - 23:59"]));
  expect(layOnHorizon(series, DAY)).toEqual([...Array(7).fill(1), ...Array(17).fill(2)]);
});

test("end stamps belong to the step before them", async () => {
  const series = await read(evenly(range(25)), "v", { stamps: "end" });
  expect(layOnHorizon(series, DAY)).toEqual(range(24).map((hour) => hour + 1));
});

test("shiftDays keeps a profile on its clock hours, on long and short days too", async () => {
  const stamps = range(24).map((hour) => `2024-01-07 ${hour}:00`);
  const laid = async (day: string, shiftDays: number) => {
    const series = await read(counting("time", stamps), "v", { shiftDays }, "Europe/Berlin");
    return layOnHorizon(series, dayHorizon(day, "Europe/Berlin", 60)).slice(0, 5);
  };
  expect(await laid("2024-03-31", 84)).toEqual([1, 2, 4, 5, 6]);
  expect(await laid("2024-10-27", 294)).toEqual([1, 2, 3, 3, 4]);
});

test("a gap in the planned day is an error that says where", async () => {
  const whole = evenly(range(24));
  const lay = async (content: string, day: string) => layOnHorizon(await read(content), dayHorizon(day, "UTC", 60));
  const gap =
    'data.csv:7  "v" has no values from 2024-03-12 05:00 to 2024-03-12 06:00, so 2024-03-12 cannot be planned.';
  await expect(lay(whole.replace(";5\n", ";\n"), "2024-03-12")).rejects.toThrow(gap);
  await expect(lay(whole.replace(/.*;5\n/, ""), "2024-03-12")).rejects.toThrow(gap);
  await expect(lay(whole, "2024-03-14")).rejects.toThrow('"v" has no values from 2024-03-13 on, so 2024-03-14 cannot');
  await expect(lay(whole, "2024-03-11")).rejects.toThrow('"v" has no values before 2024-03-12, so');
  const series = await read(whole);
  expect(() => layOnHorizon(series, undatedHorizon(24, "UTC", 60))).toThrow(/--day/);
});

test("two values for one step of the planned day are an error", async () => {
  const series = await read(`${evenly(range(24))}\n2024-03-12T05:00Z;99`);
  expect(() => layOnHorizon(series, DAY)).toThrow(/data.csv:7 .*two different values for 2024-03-12 05:00.*line 26/);
});
