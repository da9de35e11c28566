import { expect, test } from "vitest";
import { convertSeries } from "../../../core/series/index.ts";
import { counting, doubtsOf, evenly, instants, read, times } from "./samples.ts";

// Made-up values in the layouts of real exports. Each file holds 400 kW, then 800 kW, from 2024-11-13T12:00Z.
test.each([
  [
    "a system operator's ranges",
    "Actual Load",
    `"Time (CET/CEST)","Actual Load [MW] - BZN|FI"
"13.11.2024 13:00 - 13.11.2024 13:15","0.4"
"13.11.2024 13:15 - 13.11.2024 13:30","0.8"`,
  ],
  [
    "a meter hub with the unit on every row",
    "Määrä",
    `Resoluutio;Yksikkötyyppi;Alkuaika;Määrä;Laatu
PT15M;kWh;2024-11-13T12:00:00Z;100,000000;OK
PT15M;kWh;2024-11-13T12:15:00Z;200,000000;OK`,
  ],
  [
    "a meter portal, newest first, stamped at the end",
    "Read Value",
    `Meter,Read Value,Read Type,Read Date and End Time
7,200.0,Active Import Interval (kWh),13-11-2024 12:30
7,100.0,Active Import Interval (kWh),13-11-2024 12:15`,
  ],
  [
    "a meter portal with dates and times apart",
    "Volume",
    `Van (datum);Van (tijdstip);Tot (datum);Tot (tijdstip);Volume;Eenheid
13-11-2024;12:00:00;13-11-2024;12:15:00;100,0;kWh
13-11-2024;12:15:00;13-11-2024;12:30:00;200,0;kWh`,
  ],
  [
    "a data logger's four header rows",
    "P_Avg",
    `"TOA5","Mast","CR1000"
"TIMESTAMP","RECORD","P_Avg"
"TS","RN","Megawatts"
"","","Avg"
"2024-11-13 12:00:00",0,0.4
"2024-11-13 12:15:00",1,0.8`,
  ],
  [
    "a Finnish spreadsheet",
    "Teho",
    "Aika;Teho\n13. marraskuuta 2024 klo 12.00;400\n13. marraskuuta 2024 klo 12.15;800",
  ],
  ["a Korean spreadsheet", "전력", "일시,전력\n2024-11-13 오후 12:00,400\n2024-11-13 오후 12:15,800"],
  ["a Russian spreadsheet", "Мощность, МВт", "Время;Мощность, МВт\n13.11.2024 12:00;0,4\n13.11.2024 12:15;0,8"],
  ["a unit in words", "E", "Time,E (kilowatt hours)\n2024-11-13 12:00,100\n2024-11-13 12:15,200"],
])("%s", async (_, column, content) => {
  const series = convertSeries(await read(content, column), { quantity: "power" });
  expect([times(series), [...series.values]]).toEqual([instants("2024-11-13T12:00Z", 2, 15), [400, 800]]);
});

test("morning and afternoon may stand before the clock time", async () => {
  const series = await read(counting("时间", ["2024/11/13 上午1:00", "2024/11/13 下午1:00"]));
  expect(times(series)).toEqual(["2024-11-13T01:00:00Z", "2024-11-13T13:00:00Z"]);
});

test("a price in an unnamed currency is still per MWh", async () => {
  const series = await read(evenly([90, 90], "Price [Currency/MWh]"), "Price");
  expect(convertSeries(series, { quantity: "energyPrice" }).values[0]).toBe(0.09);
});

test("a logger's overflow marks are missing values", async () => {
  expect([...(await read(evenly([1.5, "3.4028235E+38", -32768]))).values]).toEqual([1.5, Number.NaN, Number.NaN]);
});

test("stamps that cover whole days only as ends are in doubt, until `stamps` is set", async () => {
  const doubt = async (stamps: string[], options = {}, zone = "UTC") =>
    doubtsOf(await read(counting("time", stamps), "v", options, zone));
  const ends = instants("2024-11-13T01:00Z", 48);
  expect(await doubt(ends)).toMatch(/end of each interval.*--stamps/);
  expect(await doubt(ends.toReversed())).toMatch(/--stamps/);
  expect(await doubt(instants("2024-11-12T23:15Z", 96, 15), {}, "Europe/Berlin")).toMatch(/--stamps/);
  expect(await doubt(ends, { stamps: "start" })).toBe("");
  expect(await doubt(ends.slice(0, -1))).toBe("");
  expect(await doubt(instants("2024-11-13T00:00Z", 48), {}, "Europe/Berlin")).toBe("");
  expect(await doubt(["2024-03-29", "2024-03-30", "2024-03-31"], {}, "Europe/Berlin")).toBe("");
});

test("local solar or standard time needs a zone", async () => {
  const file = "Dates: 11/13/2024 through 11/13/2024 in LST\nYEAR,MO,DY,HR,v\n2024,11,13,0,7.1\n2024,11,13,1,7.2";
  await expect(read(file)).rejects.toThrow(/"LST" does not name one time zone.*--timezone/);
  expect(times(await read(file, "v", { timezone: "UTC+1" }))[0]).toBe("2024-11-12T23:00:00Z");
});
