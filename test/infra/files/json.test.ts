import { expect, test } from "vitest";
import { convertSeries } from "../../../core/series/index.ts";
import { DataFiles } from "../../../infra/files/index.ts";
import { childrenOf, parseXml, textAt } from "../../../infra/files/xml.ts";
import { instants, read, times } from "./samples.ts";

const [A, B] = instants("2024-03-13T23:00Z", 2);
const [a, b] = [A, B].map(Date.parse);

test.each([
  [
    "records",
    [
      { t: A, kw: 1.5 },
      { kw: 2, t: B },
    ],
  ],
  [
    "records deep inside",
    {
      data: {
        homes: [
          {
            id: 7,
            usage: {
              nodes: [
                { from: A, kw: 1.5 },
                { from: B, kw: 2 },
              ],
            },
          },
        ],
      },
    },
  ],
  [
    "nested fields",
    [
      { period: { start: A }, load: { kw: "1.5" } },
      { period: { start: B }, load: { kw: "2" } },
    ],
  ],
  [
    "lists of records",
    [
      [
        { last_changed: A, kw: 1.5 },
        { last_changed: B, kw: 2 },
      ],
    ],
  ],
  ["parallel lists", { unix_seconds: [a / 1000, b / 1000], kw: [1.5, 2], tags: ["x"] }],
  [
    "a stated offset",
    { utc_offset_seconds: 3600, hourly: { time: ["2024-03-14T00:00", "2024-03-14T01:00"], kw: [1.5, 2] } },
  ],
  [
    "pairs",
    {
      meta: { version: 1 },
      series: [
        [a, 1.5],
        [b, 2],
      ],
    },
  ],
  [
    "rows under a header",
    [
      ["time", "kw"],
      [A, 1.5],
      [B, 2],
    ],
  ],
  [
    "columns and rows",
    {
      results: [
        {
          series: [
            {
              name: "x",
              columns: ["time", "kw"],
              values: [
                [A, 1.5],
                [B, 2],
              ],
            },
          ],
        },
      ],
    },
  ],
  [
    "pairs with the value first",
    [
      {
        target: "x",
        datapoints: [
          [1.5, a],
          [2, b],
        ],
      },
    ],
  ],
  ["an index beside them", { columns: ["kw"], index: [a, b], data: [[1.5], [2]] }],
  ["values by time", { result: { kw: { [A]: 1.5, [B]: 2 }, other: { [A]: 0, [B]: 0 } } }],
  ["only values by time", { [A]: 1.5, [B]: 2 }],
  ["records by time", { [a]: { kw: 1.5 }, [b]: { kw: 2 } }],
  ["columns by row number", { time: { 0: a, 1: b }, kw: { 0: 1.5, 1: 2 } }],
  ["one record on each line", `{"t": "${A}", "kw": 1.5, "x": NaN}\r\n{"t": "${B}", "kw": 2}\r\n`],
])("JSON of %s gives the series", async (_, content) => {
  const series = await read(typeof content === "string" ? content : JSON.stringify(content, null, 1), "kw");
  expect([times(series), [...series.values]]).toEqual([
    [A, B],
    [1.5, 2],
  ]);
});

test.each([
  { unit: "MW", time: [A, B], v: [1, null] },
  { hourly_units: { time: "iso8601", v: "MW" }, hourly: { time: [A, B], v: [1, null] } },
  {
    data: [
      { time: A, v: 1, unit: "MW" },
      { time: B, v: null, unit: "MW" },
    ],
  },
])("the unit and the gap of %j are found", async (content) => {
  expect([...convertSeries(await read(JSON.stringify(content)), { quantity: "power" }).values]).toEqual([
    1000,
    Number.NaN,
  ]);
});

test("a nested unit is that of the value beside it, or of a state of Home Assistant", async () => {
  const states = [A, B].map((time) => ({ last_changed: time, state: "5", attributes: { unit_of_measurement: "W" } }));
  expect((await read(JSON.stringify([states]), "state")).unit).toBe("W");
  const nested = JSON.stringify(
    [A, B].map((time) => ({ time, sun: { unit: "W", value: 1 }, load: { unit: "MW", value: 5 } })),
  );
  expect([(await read(nested, "load.value")).unit, (await read(nested, "sun.value")).unit]).toEqual(["MW", "W"]);
});

test("JSON that is cut short, holds no table or holds two is refused with the cause", async () => {
  await expect(read('[\n{"t": 1,\n"v" 2}')).rejects.toThrow(/data.csv:3 +The JSON is damaged/);
  await expect(read('{"error": true}')).rejects.toThrow(/holds no table/);
  const table = { time: [A, B], v: [1, 2] };
  await expect(read(JSON.stringify({ hourly: table, daily: table }))).rejects.toThrow(/"hourly", "daily".*--sheet/);
});

function greenButton(...channels: [direction: number, multiplier: number][]) {
  const entry = (links: string[][], content: string) =>
    `<entry>${links.map(([rel, href]) => `<link rel="${rel}" href="${href}"/>`).join("")}<content>${content}</content></entry>`;
  const reading = (ms: number, value: number) =>
    `<e:IntervalReading><e:cost>9</e:cost><e:timePeriod><e:duration>900</e:duration><e:start>${ms / 1000}</e:start></e:timePeriod>
     <!-- <e:value>7</e:value> --><e:value><![CDATA[${value}]]></e:value></e:IntervalReading>`;
  const entries = channels.flatMap(([direction, multiplier], id) => [
    entry([["up", `/m/${id}/blocks`]], `<e:IntervalBlock>${reading(a, 500)}${reading(a + 9e5, 250)}</e:IntervalBlock>`),
    entry(
      [
        ["related", `/m/${id}/blocks`],
        ["related", `/type/${id}`],
      ],
      "<e:MeterReading/>",
    ),
    entry(
      [["self", `/type/${id}`]],
      `<e:ReadingType><e:flowDirection>${direction}</e:flowDirection><e:powerOfTenMultiplier>${multiplier}</e:powerOfTenMultiplier><e:uom>72</e:uom></e:ReadingType>`,
    ),
  ]);
  return `<?xml version="1.0"?>\n<feed xmlns="http://www.w3.org/2005/Atom" xmlns:e="http://naesb.org/espi">${entries.join("\n")}</feed>`;
}

test("Green Button readings are scaled by their own ReadingType", async () => {
  const kw = async (xml: string, options = {}) => [
    ...convertSeries(await read(xml, "usage", options), { quantity: "power" }).values,
  ];
  expect(times(await read(greenButton([1, 0])))).toEqual(instants(A, 2, 15));
  expect(await kw(greenButton([1, 0]))).toEqual([2, 1]);
  const both = greenButton([1, 3], [19, -1]);
  await expect(kw(both)).rejects.toThrow(/"Wh delivered", "Wh received".*--sheet/);
  expect([await kw(both, { sheet: "Wh delivered" }), await kw(both, { sheet: "Wh received" })]).toEqual([
    [2000, 1000],
    [0.2, 0.1],
  ]);
  await expect(kw(both.slice(0, -30))).rejects.toThrow(/XML is damaged or cut short/);
});

test("a Green Button channel in a foreign unit leaves the others readable", async () => {
  const withVolts = greenButton([1, 0], [1, 3]).replace(">72<", ">29<");
  const { values, notes } = await read(withVolts);
  expect([[...values], notes.join()]).toEqual([[500_000, 250_000], expect.stringMatching(/ESPI unit 29.*left out/)]);
  await expect(read(withVolts.replace(">72<", ">119<"))).rejects.toThrow(/29 and 119.*no others/);
});

test("Green Button readings with no times of their own lie by their block, and estimates are noted", async () => {
  const untimed = greenButton([1, 0])
    .replace(/<e:timePeriod>.*?<\/e:timePeriod>/g, "")
    .replace(
      "<e:IntervalBlock>",
      `$&<e:interval><e:duration>1800</e:duration><e:start>${a / 1000}</e:start></e:interval>`,
    )
    .replace("<e:cost>", "<e:ReadingQuality><e:quality>8</e:quality></e:ReadingQuality>$&");
  await expect(read(untimed)).rejects.toThrow(/no timePeriod.*intervalLength/);
  const series = await read(untimed.replace("<e:uom>", "<e:intervalLength>900</e:intervalLength>$&"));
  expect([times(series), [...series.values]]).toEqual([instants(A, 2, 15), [500, 250]]);
  expect(series.notes).toEqual([expect.stringMatching(/estimated in 1 reading\./)]);
});

test("what a Green Button meter received can be taken off what it delivered", async () => {
  const files = new DataFiles("/", async () => Buffer.from(greenButton([1, 0], [19, -1])));
  const net = convertSeries(await files.terms({ file: "a" }, ["delivered", "-received"]), { quantity: "power" });
  expect([...net.values]).toEqual([1.8, 0.9]);
});

test("XML is read as a tree, without prefixes", () => {
  const root = parseXml("x", '<a:r xmlns:a="u"><a:p><v> 1 &amp; 2 </v></a:p><p n="2"/></a:r>');
  expect([root.name, textAt(root, "p", "v"), textAt(root, "q"), childrenOf(root, "p")[1].attributes.n]).toEqual([
    "r",
    "1 & 2",
    "",
    "2",
  ]);
});
