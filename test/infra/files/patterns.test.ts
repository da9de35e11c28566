import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { range } from "../../../core/numbers.ts";
import { convertSeries, dayHorizon, layOnHorizon } from "../../../core/series/index.ts";
import { DataFiles } from "../../../infra/files/index.ts";
import { tempFolder } from "../../support/folders.ts";
import { doubtsOf, instants } from "./samples.ts";

const DAY = dayHorizon("2024-03-12", "UTC", 60);

/** The hours from `first` on of 12 March. */
function hours(first: number, values: (number | string)[], name = "v [kW]") {
  const stamps = instants("2024-03-12T00:00Z", first + values.length).slice(first);
  return [`time,${name}`, ...values.map((value, row) => `${stamps[row]},${value}`)].join("\n");
}

function folderOf(contents: Record<string, string>) {
  // A wildcard in the folder's own name is no pattern.
  const folder = join(tempFolder(), "site?");
  for (const [name, content] of Object.entries(contents)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return new DataFiles(folder);
}

const morning = hours(0, range(12));
const afternoon = hours(12, range(24).slice(12));

test.each([["m/*.csv"], ["*/?.csv"], ["**/*.csv"], [["m/b.CSV", "m/a.csv"]], [["m/a.csv", "m/*"]]])(
  "%j is read as one series, in order of time",
  async (file) => {
    const files = folderOf({
      "m/a.csv": afternoon,
      "m/b.CSV": morning,
      "m/~$a.csv": "lock",
      "m/.a.csv": "hidden",
      "m/c.csv": "time,v\n",
    });
    expect(layOnHorizon(await files.column({ file }, "v"), DAY)).toEqual(range(24));
  },
);

test("files that overlap fill each other's gaps, whatever their units", async () => {
  const files = folderOf({
    "1.csv": hours(0, [...range(13), ""]),
    "2.csv": hours(
      12,
      range(24)
        .map((hour) => hour * 1000)
        .slice(12),
      "v [Wh]",
    ),
  });
  const laid = layOnHorizon(await files.column({ file: "*.csv" }, "v"), DAY);
  expect(laid).toEqual(range(24).map((hour) => expect.closeTo(hour, 9)));
});

test("a fault is placed in the file that has it", async () => {
  const files = folderOf({
    "a.csv": morning,
    "b.csv": afternoon,
    "c.csv": hours(13, [99]),
    d: hours(13, [1], "v [°C]"),
  });
  const lay = async (...file: string[]) => layOnHorizon(await files.column({ file }, "v"), DAY);
  await expect(lay("*.csv")).rejects.toThrow(/^b.csv:3 .*two different values.*line 2 of c.csv/);
  await expect(lay("a.csv", "c.csv")).rejects.toThrow(/^c.csv:2 .*no values from 2024-03-12 12:00 to 2024-03-12 13:00/);
  await expect(lay("a.csv", "d")).rejects.toThrow(/^d .*"°C", not "kW", as in a.csv/);
  await expect(lay("gone/*.csv")).rejects.toThrow(/^gone\/\*.csv +No file matches/);
});

test("a file that alone states no unit is in doubt, until `unit` gives it", async () => {
  const files = folderOf({ "a.csv": hours(0, Array(12).fill(1000), "v"), "b.csv": afternoon });
  expect(doubtsOf(await files.column({ file: "*" }, "v"))).toMatch(/^a.csv .*no unit.*"kW"/);
  const settled = convertSeries(await files.column({ file: "*", unit: "W" }, "v"), { quantity: "power", unit: "W" });
  expect([doubtsOf(settled), ...layOnHorizon(settled, DAY).slice(11, 13)]).toEqual(["", 1, 12]);
});

test("brackets in a pattern are letters like any other", async () => {
  const files = folderOf({ "m [a]/x (1)+ü.csv": morning, "m [a]/x (2)+ü.csv": afternoon, "m a/x 1ü.csv": "other" });
  expect(await files.names({ file: "m*[a]/x (?)+ü.csv" })).toEqual(["m [a]/x (1)+ü.csv", "m [a]/x (2)+ü.csv"]);
  expect(await files.names({ file: "m [a]/*" })).toHaveLength(2);
});
