import fc from "fast-check";
import { expect, test } from "vitest";
import { instants, read, times } from "../../../infra/files/samples.ts";

const [A, B] = ["2024-03-13 23:00", "2024-03-14 00:00"];
const PLAIN = `time,Load (kW)\n${A},1.5\n${B},2\n`;

test.each([
  ["tabs", PLAIN.replaceAll(",", "\t")],
  ["bars", PLAIN.replaceAll(",", "|")],
  ["spaces", `date time Load\n${A}   1.5\n${B}   2`],
  ["a declared separator", `sep=;\n${PLAIN.replaceAll(",", ";")}`],
  ["Windows line ends", PLAIN.replaceAll("\n", "\r\n")],
  ["old Mac line ends", PLAIN.replaceAll("\n", "\r")],
  ["quotes everywhere", `"time","Load (kW)"\n"${A}", "1.5"\n"${B}", "2"`],
  ["quoted decimal commas", `time,Load\n${A},"1,5"\n${B},2`],
  ["a bar in every row", `time,area,Load\n${A},BZN|FI,1.5\n${B},BZN|FI,2`],
  ["a remark of two lines", `time,remark,Load\n${A},"a, ""b""\nc",1.5\n${B},,2`],
  ["a title and details", `Load,,\nFrom,${A}\nTo,${B}\nMeter,7\n\n${PLAIN}`],
  ["comments", `# Load, "raw\n# {"a": "b", "c": 1}\n${PLAIN.replace("1.5\n", "1.5\n# 2024-03-13,9\n")}`],
  ["a header in a comment", `# Turbine 1\n# Date and time,Load (kW)\n${A},1.5\n${B},2`],
  ["a row of units", `time,Load\n,kW\n${A},1.5\n${B},2`],
  ["blank rows", `time,Load\n\n${A},1.5\n,\n  \n${B},2\n,\n`],
  ["an unnamed time", `,Load\n${A},1.5\n${B},2`],
  ["row names with no heading", `"time","Load"\n"1",${A},1.5\n"2",${B},2`],
  ["a repeated header", `time,Load\n${A},1.5\ntime,Load\n${B},2`],
  ["totals and a footer", `${PLAIN}Total,3.5\n,3.5\n2 rows\nSource: meter 7`],
  ["a table below", `${PLAIN}\ntime,Peak (kW)\n2024-03-15,9\n`],
  ["a table above", `time,Peak (kW)\n2024-03-15,9\n\n${PLAIN}`],
  ["the latest row first", `time,Load\n${B},2\n${A},1.5`],
  ["dates only where they change", "date,time,Load\n2024-03-13,23:00,1.5\n,24:00,2"],
  ["a name in capitals", PLAIN.toUpperCase()],
])("a file with %s gives the same series", async (_, content) => {
  const series = await read(content, "Load");
  expect(times(series)).toEqual(instants("2024-03-13T23:00Z", 2));
  expect([...series.values]).toEqual([1.5, 2]);
});

test("rows that are left out are noted with their line", async () => {
  const { notes } = await read(`${PLAIN}Total,3.5\n\ntime,Peak\n2024-03-15,9`, "Load");
  expect(notes).toEqual([
    "data.csv:6  Another table starts here, and is left out.",
    "data.csv:4  1 row with no time left out.",
  ]);
});

test("a row that has lost a cell is noted", async () => {
  const { notes } = await read(`time,a,v\n${A},1,2\n${B},2\n2024-03-14 01:00,1,2`);
  expect(notes.join()).toMatch(/data.csv:3 +This row has fewer cells/);
});

test("lines are counted through a cell of several lines", async () => {
  await expect(read(`time,remark,v\n${A},"a\nb",1\n${B},,2x`)).rejects.toThrow(/^data.csv:4 /);
});

test.each([
  ["", "Load", /is empty/],
  ["time,Load\n", "Load", /no rows of data/],
  [`${A},1\n${B},2`, "Load", /needs a header row/],
  [`Title\n${PLAIN}`, "Lode", /:2 +There is no column "Lode". The columns are "time", "Load \(kW\)"/],
  [`time,Load (kW),Load (kvar)\n${A},1,2`, "Load", /could be any of.*whole name/],
  [`time,Load,Load\n${A},1,2`, "Load", /name is repeated/],
  [PLAIN, "time", /holds the time/],
  ["step,Load\n1,5\n2,6", "Load", /No column holds dates.*--time-column/],
  [`time,Load\n${A},"1\n${B},2`, "Load", /:2 +A quotation mark/],
])("%j is refused with the cause", async (content, column, cause) => {
  await expect(read(content, column)).rejects.toThrow(cause);
});

test("no damage to a file causes anything but a result or an InputError", async () => {
  const wholes = [
    PLAIN,
    `# UTC\nDate;Hour;"Load"\n;;kW\n13.03.24;24;"1,5"\n14.03.24;1;2\n`,
    "t,Load\n1710370800,1\n1710374400,2",
  ];
  const pieces = fc.constantFrom(...'",;\n\t -:.0923#TZ+\0é'.split(""), "", "9999", "Load");
  const edits = fc.array(fc.tuple(fc.nat(70), fc.nat(4), pieces), { minLength: 1, maxLength: 4 });
  const law = fc.asyncProperty(fc.constantFrom(...wholes), edits, async (whole, changes) => {
    const content = changes.reduce((text, [at, cut, piece]) => text.slice(0, at) + piece + text.slice(at + cut), whole);
    const result = await read(content, "Load", {}, "Europe/Berlin").catch((error) => error);
    if (result instanceof Error) expect(result.name, result.stack).toBe("InputError");
    else expect(result.starts.every((start, entry) => start < result.ends[entry])).toBe(true);
  });
  await fc.assert(law, { seed: 1, numRuns: 400 });
});
