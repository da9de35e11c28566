import { expect, test } from "vitest";
import { range } from "../../../../core/numbers.ts";
import { formatWall } from "../../../../core/series/zone.ts";
import { counting, doubtsOf, instants, planned, read, times } from "../../../infra/files/samples.ts";

const from1 = (count: number) => range(count).map((at) => at + 1);
const BERLIN = { timezone: "Europe/Berlin" };

test.each([
  ["Hour Beginning", [0, 1, 2, 25, ...range(24).slice(3)]],
  ["Hour Ending", [1, 2, 3, 25, ...from1(24).slice(3)]],
  ["Hour", [1, 2, "3A", "3B", ...from1(24).slice(3)]],
  ["HE", ["01", "02", "03", "03*", ...from1(24).slice(3)]],
  ["Period", from1(25).map((hour) => `H${hour}`)],
  ...[
    ["02:00 A", "02:00 B"],
    ["02:00", "02:00*"],
    ["02:00 DST", "02:00"],
    ["02:00 (Sommerzeit)", "02:00 (Winterzeit)"],
  ].map((pair) => [
    "time",
    [
      "00:00",
      "01:00",
      ...pair,
      ...range(24)
        .slice(3)
        .map((hour) => `${hour}:00`),
    ],
  ]),
])("the long day under %s: %j", async (name, hours) => {
  const series = await read(
    counting(
      `date;${name}`,
      hours.map((hour) => `2024-10-27;${hour}`),
    ),
    "v",
    BERLIN,
  );
  expect([times(series), [...series.values], series.doubts]).toEqual([
    instants("2024-10-26T22:00Z", 25),
    from1(25),
    [],
  ]);
});

test("among hours from 0, hour 25 is the repeated one even in the last row", async () => {
  const series = await read(
    counting(
      "date;hour",
      [...range(24), 25].map((hour) => `2024-10-27;${hour}`),
    ),
    "v",
    BERLIN,
  );
  expect([...series.values.slice(0, 5)]).toEqual([1, 2, 3, 25, 4]);
});

test("quarter-hours sorted by local time are read with no alarm", async () => {
  const stamps = ["01:45", ...["02:00", "02:15", "02:30", "02:45"].flatMap((time) => [time, time]), "03:00", "03:15"];
  const series = await read(
    counting(
      "time",
      stamps.map((time) => `2024-10-27 ${time}`),
    ),
    "v",
    BERLIN,
  );
  expect([[...series.values], series.notes, series.doubts]).toEqual([[1, 2, 4, 6, 8, 3, 5, 7, 9, 10, 11], [], []]);
});

test.each([
  [
    [24, 25, 96],
    [60, 60, 15],
  ],
  [
    [48, 50, 288],
    [30, 30, 5],
  ],
  [
    [96, 100, 24],
    [15, 15, 15],
  ],
])("days of %j periods have steps of %j minutes", async (counts, minutes) => {
  const rows = counts.flatMap((count, day) => from1(count).map((period) => `2024-10-${26 + day};${period}`));
  const { starts, ends } = await read(counting("date;period", rows), "v", BERLIN);
  expect(starts[0]).toBe(Date.parse("2024-10-25T22:00Z"));
  expect([...starts.slice(1)]).toEqual([...ends.slice(0, -1)]);
  expect([...ends].map((end, at) => (end - starts[at]) / 60_000)).toEqual(
    counts.flatMap((count, day) => Array(count).fill(minutes[day])),
  );
});

test("H1Q1 to H25Q4 are the quarter-hours of the long day, under any name", async () => {
  const rows = from1(25).flatMap((hour) => from1(4).map((quarter) => `2024-10-27;H${hour}Q${quarter}`));
  expect(times(await read(counting("date;slot", rows), "v", BERLIN))).toEqual(instants("2024-10-26T22:00Z", 100, 15));
});

test("a lone day takes its date from the start of each row, not the end", async () => {
  const rows = range(24).map((hour) => `13/03/2024;${hour}:00;${hour < 23 ? 13 : 14}/03/2024;${(hour + 1) % 24}:00`);
  expect(times(await read(counting("From (date);From (time);Until (date);Until (time)", rows)))).toEqual(
    instants("2024-03-13T00:00Z", 24),
  );
});

test.each([
  ["either way", (hour: number) => [0, 1, -1, 2][hour % 4], 0],
  ["early, from the eve", () => -1, 0],
  ["late", () => 1, 0],
  ["at the last second of each hour", () => -1, 1],
])("stamps a second off, %s, are whole hours", async (_, seconds, later) => {
  const wall = (hour: number) => Date.UTC(2024, 2, 13, hour + later, 0, seconds(hour));
  const stamps = range(24).map((hour) => new Date(wall(hour)).toISOString().slice(0, 19));
  expect((await planned(counting("time", stamps), "2024-03-13", { zone: "Europe/Berlin" })).values).toEqual(from1(24));
});

test.each([
  ["REGION;SETTLEMENTDATE", "NSW1;2024/01/13 11:00:00", "NSW1;2024/01/13 12:00:00"],
  ["time;G(i)", "20240113:0000;0", "20240113:0100;0"],
  ["STATIONS_ID;MESS_DATUM", "44;2024011300", "44;2024011301"],
])("an export headed %s keeps its own clock, whatever the case's", async (header, ...stamps) => {
  const series = await read(counting(header, stamps), "v", {}, "Australia/Sydney");
  expect(times(series)).toEqual(instants("2024-01-13T00:00Z", 2));
  expect(series.notes.join()).toMatch(/looks like an export.*--timezone/);
});

test("stamps that run straight through the autumn change are in doubt, unless their zone is given", async () => {
  const file = counting(
    "time",
    range(72).map((hour) => formatWall(Date.UTC(2024, 9, 26, hour))),
  );
  expect(doubtsOf(await read(file, "v", {}, "Europe/Berlin"))).toMatch(/repeat no hour.*fixed zone/);
  expect((await read(file, "v", BERLIN)).doubts).toEqual([]);
});

test("shiftDays keeps the clock of stamps with offsets", async () => {
  const file = counting(
    "time",
    range(24).map((hour) => `2024-10-22T${String(hour).padStart(2, "0")}:00+02:00`),
  );
  expect((await planned(file, "2024-10-29", { zone: "Europe/Berlin", shiftDays: 7 })).values).toEqual(from1(24));
});
