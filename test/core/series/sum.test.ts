import { expect, test } from "vitest";
import { range } from "../../../core/numbers.ts";
import { convertSeries, dayHorizon, layOnHorizon } from "../../../core/series/index.ts";
import { DataFiles } from "../../../infra/files/index.ts";
import { evenly, planned } from "../../infra/files/samples.ts";

const DAY = "2024-03-12";
const hours = (header: string, row: (hour: number) => unknown[]) =>
  evenly(
    range(49).map((hour) => row(hour).join(";")),
    header,
  );
const atNoon = (then: number, otherwise: number) => range(24).map((hour) => (hour === 12 ? then : otherwise));
const noons = (hour: number) => Math.ceil((hour - 12) / 24);

test.each([
  [
    "a charger in watts",
    hours("site [kW];car [W]", (at) => (at === 12 ? [32, 22_000] : [10, 0])),
    ["site", "-car"],
    {},
    atNoon(10, 10),
  ],
  ["a lone column", hours("grid [kW]", () => [-4]), "-grid", { add: 1 }, atNoon(5, 5)],
  [
    "import and export that take turns",
    hours("in [kW];out [kW]", (at) => (at === 12 ? ["", 3] : [2, ""])),
    ["in", "-out"],
    {},
    atNoon(-3, 2),
  ],
  [
    "a charger with cells only while it charges",
    hours("site [kW];car [kW]", (at) => (at === 12 ? [32, 20] : [10, ""])),
    ["site", "-car"],
    { fill: "zero" },
    atNoon(12, 10),
  ],
  [
    "two counters, one of which seldom moves",
    hours("in [kWh];out [kWh]", (at) => [9000 + 2 * at, 700 + 5 * noons(at)]),
    ["in", "-out"],
    {},
    atNoon(-3, 2),
  ],
  [
    "a counter and a power",
    hours("site [kWh];car [kW]", (at) => [9000 + 9 * at, at === 12 ? 7 : 0]),
    ["site", "-car"],
    {},
    atNoon(2, 9),
  ],
  ["a column whose name has a minus", hours("+A [kWh];-A [kWh]", () => [5, 2]), "-A", {}, atNoon(2, 2)],
  ["such a column subtracted", hours("+A [kWh];-A [kWh]", () => [5, 2]), ["+A", "--A"], {}, atNoon(3, 3)],
  [
    "registers with remarks in brackets",
    hours("E (Low Tariff);E (Normal Tariff)", () => [1, 2]),
    ["E (Low Tariff)", "E (Normal Tariff)"],
    { unit: "Wh" },
    atNoon(0.003, 0.003),
  ],
  [
    "a price and a charge",
    hours("spot [EUR/MWh];fee [ct/kWh]", () => [80, 5]),
    ["spot", "fee"],
    { quantity: "energyPrice", scale: 2, add: 0.01 },
    atNoon(0.27, 0.27),
  ],
])("%s", async (_, file, column, options, values) => {
  expect(await planned(file, DAY, { column, ...options })).toMatchObject({ values, warnings: "" });
});

test("the columns may lie in different files, at different steps", async () => {
  const texts = {
    "/meter.csv": hours("site [kW]", () => [30]),
    "/car.csv": evenly(
      range(96).map((quarter) => (quarter === 49 ? 5 : 0)),
      "car [kWh]",
      15,
    ),
    "/other.csv": hours("gas [kW]", () => [1]),
  };
  const files = new DataFiles("/", async (path) => Buffer.from(texts[path]));
  const sum = async (...file: string[]) =>
    convertSeries(await files.terms({ file }, ["site", "-car"]), { quantity: "power" });
  const series = await sum("meter.csv", "car.csv");
  expect(layOnHorizon(series, dayHorizon(DAY, "UTC", 60))).toEqual(atNoon(25, 30));
  expect(() => layOnHorizon(series, dayHorizon("2024-03-13", "UTC", 60))).toThrow(
    /"site \[kW\] - car \[kWh\]" has no values/,
  );
  await expect(sum("meter.csv")).rejects.toThrow(/no column "car"/);
  await expect(sum("meter.csv", "car.csv", "other.csv")).rejects.toThrow(/^other.csv.*no column "site"/);
});

test("a gap in one column is a gap in the sum, and currencies are not mixed", async () => {
  const file = hours("a [EUR/MWh];b [EUR/MWh];c [SEK/MWh]", (at) => [1, at === 5 ? "" : 2, 3]);
  const lay = (...column: string[]) => planned(file, DAY, { column, quantity: "energyPrice" });
  await expect(lay("a", "-b")).rejects.toThrow(/data.csv:7 .*no values from 2024-03-12 05:00/);
  await expect(lay("a", "c")).rejects.toThrow(/in SEK.*in EUR/);
});
