import { expect, test } from "vitest";
import { range } from "../../../../core/numbers.ts";
import { counting, evenly, instants, loadAt, planned, read, times } from "../../../infra/files/samples.ts";

const DAY = "2024-03-13";
const PRICE = { quantity: "energyPrice" };
const TIMES = instants("2024-03-12T00:00Z", 48);
const KW = range(48).map(loadAt);
const records = (day: number) =>
  range(24).map((hour) => ({ total: KW[24 * day + hour], startsAt: TIMES[24 * day + hour] }));
const home = {
  address: { city: "A", zip: "1" },
  info: { current: records(0)[9], today: records(0), tomorrow: records(1) },
};

test.each([
  [
    "InfluxDB's annotations",
    [
      "#group,false,false,false,false,true",
      "#datatype,string,long,dateTime:RFC3339,double,string",
      "#default,_result,,,,",
      ",result,table,_time,_value,_field",
      ...TIMES.map((time, at) => `,,0,${time},${KW[at]},power`),
    ].join("\n"),
    {},
  ],
  [
    "empty columns around the values",
    evenly(
      KW.map((kw) => `;${kw};;`),
      "spare;v;;remark",
    ),
    {},
  ],
  [
    "an empty register in a sum",
    evenly(
      KW.map((kw) => `${kw - 1};1;`),
      "a;b;c",
    ),
    { column: ["a", "b", "c"] },
  ],
  [
    "a meter's number",
    evenly(
      KW.map((kw) => `871687120000;${kw}`),
      "EAN;v",
    ),
    {},
  ],
  [
    "rows that are subtracted",
    ["time,type,v", ...TIMES.flatMap((time, at) => [`${time},in,${KW[at] + 2}`, `${time},out,2`])].join("\n"),
    { where: { type: ["in", "-out"] } },
  ],
  ["today and tomorrow inside a list of homes", JSON.stringify({ data: { homes: [home] } }), { column: "total" }],
  ["the same with no column named", JSON.stringify({ data: { homes: [home] } }), {}],
  ["one of them by the end of its name", JSON.stringify([home]), { sheet: "tomorrow" }],
  [
    "a table in each day's record",
    JSON.stringify([0, 1].map((day) => ({ date: TIMES[24 * day].slice(0, 10), sum: 9, hours: records(day) }))),
    { column: "total" },
  ],
  [
    "hours that take their date from that record",
    JSON.stringify(
      [0, 1].map((day) => ({
        date: TIMES[24 * day].slice(0, 10),
        hours: records(day).map(({ total }, hour) => ({ hour, total })),
      })),
    ),
    { column: "total" },
  ],
])("%s", async (_, file, options) => {
  expect(await planned(file, DAY, options)).toMatchObject({ values: KW.slice(24), warnings: "" });
});

test("tables that share times are not joined, and an empty column is named as one", async () => {
  await expect(read(JSON.stringify([home, home]), "total")).rejects.toThrow(
    /"0.info.tomorrow", "1.info.today".*--sheet/,
  );
  expect((await read(evenly(["", ""]))).notes.join()).toContain('"v" is empty');
  await expect(planned(evenly(["", ""]), DAY)).rejects.toThrow(/No column holds numbers.*"v"/);
});

test.each([
  ["times", ["2024-01-01T00:00Z,2024-03-31T23:00Z,20", "2024-03-31T23:00Z,,30"]],
  ["last days", ["2023-10-01,2023-12-31,10", "2024-01-01,2024-03-31,20", "2024-04-01,,30"]],
  ["first days of the next", ["2024-04-01,null,30", "2024-02-20,2024-04-01,20", "2024-02-01,2024-02-20,10"]],
  ["an end that never comes", ["2024-01-01,2024-03-31,20", "2024-04-01,9999-12-31,30"]],
])("a rate with no end holds on, where ends are %s", async (_, rows) => {
  const file = ["valid_from,valid_to,rate [ct/kWh]", ...rows].join("\n");
  const noon = async (day: string) => (await planned(file, day, PRICE)).values[12];
  expect([await noon("2024-03-30"), await noon("2024-04-01"), await noon("2026-08-10")]).toEqual([0.2, 0.3, 0.3]);
});

test("a lone rate with no end holds on too, but not one that has ended, nor a meter's unfinished row", async () => {
  expect((await planned("from,to,rate [ct/kWh]\n2023-01-01,,20", DAY, PRICE)).values[0]).toBe(0.2);
  await expect(planned("from,to,rate [ct/kWh]\n2023-01-01,2024-03-12,20", DAY, PRICE)).rejects.toThrow(
    /from 2024-03-13 on/,
  );
  await expect(planned("from,to,E [kWh]\n2024-03-10,2024-03-11,5\n2024-03-11,,2", DAY)).rejects.toThrow(/no values/);
});

test("a mistyped end does not spread a row over the days after it", async () => {
  const rows = TIMES.map((time, at) => `${time},${TIMES[at + 1] ?? "2024-05-14T00:00Z"},${KW[at]}`);
  const file = ["from,to,E [kWh]", ...rows].join("\n");
  expect(await planned(file, DAY)).toMatchObject({
    values: KW.slice(24),
    notes: expect.stringMatching(/:49 .*far longer/),
  });
  await expect(planned(file, "2024-03-20")).rejects.toThrow(/no values/);
});

test.each([
  [" CEST+0200", " CET+0100"],
  [" +0200 CEST", " +0100 CET"],
  [" CEST (UTC+2)", " CET (UTC+1)"],
  ["+02:00 Europe/Berlin", "+01:00 Europe/Berlin"],
  [" GMT+0200 (CEST)", " GMT+0100 (CET)"],
  [" Europe/Berlin", " Europe/Berlin"],
])("stamps that end in %j and %j tell the repeated hour apart", async (summer, winter) => {
  const stamps = [`01:00:00${summer}`, `02:00:00${summer}`, `02:00:00${winter}`].map((clock) => `2025-10-26 ${clock}`);
  expect(times(await read(counting("time", stamps)))).toEqual(instants("2025-10-25T23:00Z", 3));
});

test("a NEM12 day that comes twice keeps the values that were updated last", async () => {
  const day = (kwh: number, updated: string, quality = "A") =>
    `300,20240313,${Array(24).fill(kwh)},${quality},,,${updated},`;
  const lay = (...days: string[]) =>
    planned(["200,N,E1,1,E1,N1,M,kWh,60,", ...days].join("\n"), DAY, { zone: "UTC+10" });
  const [estimate, actual] = [
    day(1.111, "20240314010000", "E52"),
    day(2.5, "2.024032E+13").replace("300,20240313", "300.0,20240313.0"),
  ];
  for (const days of [
    [estimate, actual],
    [actual, estimate],
    [day(1.111, ""), day(2.5, "")],
  ]) {
    expect(await lay(...days)).toMatchObject({
      values: Array(24).fill(2.5),
      notes: expect.stringMatching(/^[^\n]*updated last are kept.$/),
    });
  }
});
