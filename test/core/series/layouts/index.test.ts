import { describe, expect, test } from "vitest";
import { range } from "../../../../core/numbers.ts";
import { convertSeries, layHistory } from "../../../../core/series/index.ts";
import { evenly, instants, planned, read } from "../../../infra/files/samples.ts";

const DAY = "2024-03-13";
const HOURS = range(24).map((hour) => hour + 10.5);
const two = (number: number) => String(number).padStart(2, "0");
const clock = (minutes: number) => `${two(Math.floor(minutes / 60))}:${two(minutes % 60)}`;

describe("a row for each day", () => {
  const table = (headings: (string | number)[], values: (string | number)[] = HOURS, days = [DAY]) =>
    [
      "Load in kWh",
      `Meter,Date,${headings},Total`,
      ...days.map((day) => `7,${day},${values},99`),
      `,Total,${values},99`,
    ].join("\n");

  test.each([
    ["starts", range(24).map((hour) => clock(60 * hour))],
    ["ends", range(24).map((hour) => clock(60 * hour + 60))],
    ["ends up to 00:00", range(24).map((hour) => clock(60 * ((hour + 1) % 24)))],
    ["ranges", range(24).map((hour) => `${clock(60 * hour)}-${clock(60 * hour + 60)}`)],
    ["a 12-hour clock", range(24).map((hour) => `${hour % 12 || 12}:00 ${hour < 12 ? "AM" : "PM"}`)],
    ["a unit and a time", range(24).map((hour) => `kWh ${clock(60 * hour)}`)],
    ["four digits", range(24).map((hour) => `${two(hour + 1)}00`)],
    ["hours from 1", range(24).map((hour) => hour + 1)],
    ["hours from 0", range(24)],
    ["HE01", range(24).map((hour) => `HE${two(hour + 1)}`)],
    ["spans of hours", range(24).map((hour) => `${hour}-${hour + 1}`)],
  ])("headed by %s", async (_, headings) => {
    expect((await planned(table(headings), DAY)).values).toEqual(HOURS);
    expect((await planned(table(headings), DAY, { column: "Load" })).values).toEqual(HOURS);
  });

  test("has half-hours, whose energy is doubled", async () => {
    const file = table(
      range(48).map((period) => `HH${period + 1}`),
      HOURS.flatMap((kw) => [kw / 2, kw / 2]),
    );
    expect((await planned(file, DAY)).values).toEqual(HOURS);
  });

  test("has a 25th hour that is empty or zero on other days", async () => {
    const rows = [`2024-10-26,${HOURS},0`, `2024-10-27,${HOURS},77`, `2024-10-28,${HOURS},`];
    const file = [`Date,${range(26).slice(1)}`, ...rows].join("\n");
    expect((await planned(file, "2024-10-27", { zone: "Europe/Berlin" })).values).toEqual([...HOURS, 77]);
  });

  test("is not what 24 numbered turbines are", async () => {
    const file = evenly([range(24).join(";"), range(24).join(";")], range(25).slice(1).join(";"));
    expect([...(await read(file, "3")).values]).toEqual([2, 2]);
    await expect(read(file, "Load")).rejects.toThrow(/no column|No header/);
  });
});

test.each([
  ["times", (hour: number) => clock(60 * hour)],
  ["hours from 1", (hour: number) => hour + 1],
])("a column for each day is read, beside %s", async (_, label) => {
  const rows = HOURS.map((kw, hour) => `${label(hour)};1;${kw / 1000};2;9`);
  const file = ["Load in MW", "Hour;12.03.2024;13.03.2024;14.03.2024;Mean", ...rows, "Total;24;1;48;9"].join("\n");
  expect((await planned(file, DAY)).values).toEqual(HOURS);
});

describe("NEM12", () => {
  const day = (date: number, kwh: number, quality = "A") =>
    `300,${date},${range(48).map((at) => (at === 0 ? 9 : kwh))},${quality},,,20240315000000,`;
  const channel = (meter: string, suffix: string, unit = "KWH") => `200,${meter},E1B1,1,${suffix},N1,M,${unit},30,`;
  const file = (...rows: string[]) => ["100,NEM12,202403150000,A,B", ...rows, "900"].join("\r\n");
  const both = file(
    channel("N1", "E1"),
    day(20240312, 5),
    day(20240313, 5),
    channel("N1", "B1", "Wh"),
    day(20240313, 500),
  );

  test("keeps to UTC+10, and each channel is a column", async () => {
    const sydney = await planned(both, DAY, { column: "E1", zone: "Australia/Sydney" });
    expect(sydney.values).toEqual(Array(24).fill(10).with(1, 14));
    expect((await planned(both, DAY, { column: "B1", zone: "Australia/Brisbane" })).values[1]).toBe(1);
    await expect(planned(both, DAY)).rejects.toThrow(/--column.*"E1".*"B1"/);
    await expect(planned(both, DAY, { column: "E2" })).rejects.toThrow(/no column "E2".*"E1".*"B1"/);
  });

  test("has no value where the quality is null, and notes estimates", async () => {
    const graded = file(channel("N1", "E1"), day(20240313, 0, "V"), "400,1,2,A,,", "400,3,4,N,,", "400,5,48,S14,,");
    const series = await read(graded, "E1");
    expect([...series.values.slice(0, 5)]).toEqual([9, 0, Number.NaN, Number.NaN, 0]);
    expect(series.notes.join()).toMatch(/estimated or substituted/);
  });

  test("needs `sheet` for several meters, and a whole day on each row", async () => {
    const meters = file(channel("N1", "E1"), day(20240313, 5), channel("N2", "E1"), day(20240313, 6));
    await expect(read(meters, "E1")).rejects.toThrow(/"N1", "N2".*--sheet/);
    expect((await read(meters, "E1", { sheet: "N2" })).values[1]).toBe(6);
    await expect(read(both.replace(",9,5,", ",9,"), "E1")).rejects.toThrow(/:3 .*47 values/);
  });
});

describe("a typical year", () => {
  /** Day of the year · 100 + hour. */
  const year = (days = 365) => range(days * 24).map((hour) => 100 * Math.floor(hour / 24) + (hour % 24));
  const onDay = (day: number) => range(24).map((hour) => 100 * day + hour);

  /** The values tell their own date, and so rise all year. */
  const lay = (file: string, day: string, options = {}) => planned(file, day, { counter: false, ...options });

  test.each([
    ["bare numbers", year().join("\n"), 0],
    ["a heading", ["Load (kW)", ...year()].join("\r\n"), 0],
    [
      "decimal commas",
      year()
        .map((kw) => `${kw},5`)
        .join("\n"),
      0.5,
    ],
    ["a count of hours", ["Hour,Load", ...year().map((kw, hour) => `${hour + 1},${kw}`)].join("\n"), 0],
    [
      "no heading over the count",
      year()
        .map((kw, hour) => `${hour},${kw}`)
        .join("\n"),
      0,
    ],
    ["quarter-hours", ["kW", ...year().flatMap((kw) => [kw, kw, kw, kw])].join("\n"), 0],
    ["JSON", JSON.stringify(year()), 0],
  ])("of %s serves any year by date", async (_, file, part) => {
    expect((await lay(file, "2031-07-01", { zone: "Europe/Berlin" })).values).toEqual(
      onDay(181).map((kw) => kw + part),
    );
  });

  test("follows the clock, or a fixed zone if it is given, and copes with leap years", async () => {
    const file = year().join("\n");
    expect((await lay(file, "2024-10-27", { zone: "Europe/Berlin" })).values.slice(1, 5)).toEqual([
      29901, 29902, 29902, 29903,
    ]);
    expect((await lay(file, "2024-07-01", { zone: "Europe/Berlin", timezone: "UTC+1" })).values[1]).toBe(18100);
    expect((await lay(file, "2024-02-29")).values).toEqual(onDay(58));
    expect((await lay(year(366).join("\n"), "2025-03-01")).values).toEqual(onDay(60));
  });

  test("keeps the place of a missing value, and is refused if it is not a whole year", async () => {
    const file = ["Load", ...year().with(0, "NaN").with(30, "NaN").with(31, "")].join("\n");
    expect((await lay(file, "2025-01-03")).values).toEqual(onDay(2));
    await expect(lay(year().slice(1).join("\n"), DAY)).rejects.toThrow(/8,759 values and no times/);
  });

  test.each([
    ["Date/Time", (hour: number) => ` 03/13  ${two(hour + 1)}:00:00`],
    ["Time stamp", (hour: number) => `"Mar 13, ${hour % 12 || 12}:00 ${hour < 12 ? "am" : "pm"}"`],
    ["Zeit", (hour: number) => `13.03. ${two(hour)}:00`],
    ["Month,Day,Hour", (hour: number) => `3,13,${hour}`],
  ])("may have dates with no year, under %s", async (header, stamp) => {
    const file = [`${header},E [J]`, ...HOURS.map((kw, hour) => `${stamp(hour)},${kw * 3.6e6}`)].join("\n");
    expect((await planned(file, DAY)).values).toEqual(HOURS);
  });

  test("is not what months of 2024 are, nor a year of times that cannot be read", async () => {
    await expect(read("Month,v\nJan 24,1\nFeb 24,2\nMar 24,3")).rejects.toThrow(/No column holds dates/);
    await expect(read(["t,v", ...year().map((kw, hour) => `step ${hour}x,${kw}`)].join("\n"))).rejects.toThrow(
      /No column holds dates/,
    );
  });

  test("is a history only with its `year`", async () => {
    const lay = async (options) =>
      layHistory([convertSeries(await read(year().join("\n"), "v", options), { quantity: "power" })], {
        stepMinutes: 60,
        timezone: "UTC",
      });
    await expect(lay({})).rejects.toThrow(/--year/);
    expect(await lay({ year: 2023 })).toMatchObject({ startMs: Date.UTC(2023, 0), steps: 8760 });
  });
});

describe("tariff registers", () => {
  const isNight = (hour: number) => hour < 7;

  test.each([0, ""])("in columns add up, with %j in the one that rests", async (idle) => {
    const file = evenly(
      HOURS.map((kw, hour) => (isNight(hour) ? `${kw};${idle}` : `${idle};${kw * 1000}`)),
      "low [kWh];high [Wh]",
    );
    expect((await planned(file, "2024-03-12", { column: ["low", "high"], counter: false })).values).toEqual(HOURS);
  });

  test("a gap in one of two running meters is a gap in their sum", async () => {
    const file = evenly(
      HOURS.map((kw, hour) => `${kw};${hour === 5 ? "" : 1}`),
      "a;b",
    );
    await expect(planned(file, "2024-03-12", { column: ["a", "b"] })).rejects.toThrow(/"a \+ b" has no values/);
  });

  test("in rows add up, over a clock change too", async () => {
    const hours = [0, 1, 2, ...range(24).slice(2)];
    const rows = (name: string, kw: (at: number) => number) =>
      hours.map((hour, at) => `2024-10-27 ${hour}:00,${name},${kw(at)}`);
    const file = [
      "time,Register,kWh",
      ...rows("Day", (at) => at * 7),
      ...rows("Out", () => 9),
      ...rows("Night", (at) => 200 - at * 8),
    ];
    const options = { zone: "Europe/Brussels", where: { Register: ["Day", "Night"] } };
    expect((await planned(file.join("\n"), "2024-10-27", options)).values).toEqual(range(25).map((at) => 200 - at));
  });
});

test("with no column named, the only one is read, even with no header", async () => {
  const rows = instants(`${DAY}T00:00Z`, 24).map((time, hour) => `${time},${HOURS[hour]}`);
  expect((await planned(rows.join("\n"), DAY)).values).toEqual(HOURS);
  await expect(planned(evenly(["1;2"], "a;b"), DAY)).rejects.toThrow(/--column\) to one of "a", "b"/);
});
