import { expect, test } from "vitest";
import { range } from "../../../core/numbers.ts";
import { evenly, instants, loadAt, planned } from "../../infra/files/samples.ts";

const DAY = "2024-03-21";
const PRICE = { quantity: "energyPrice" };

/** Ten days, the last of which is planned, with its values from `hour` on changed. */
function tenDays(name: string, change = (value: number): number => value, hour = 0) {
  return evenly(
    range(240).map((at) => (at >= 216 + hour ? change(loadAt(at)) : loadAt(at))),
    name,
  );
}

test.each([
  ["a dead sensor", tenDays("P [kW]", () => 0), {}, /:218 .*is zero from 2024-03-21 00:00/],
  ["a stuck sensor", tenDays("P [kW]", () => 41.3, 9), {}, /stuck at 41.3 from 2024-03-21 09:00/],
])("%s brings a warning", async (_, file, options, warning) => {
  expect((await planned(file, DAY, options)).warnings).toMatch(warning);
});

const DEAR = range(24).map((hour) => loadAt(216 + hour) / 100);

test.each([
  ["a change to watts", tenDays("P [kW]", (kw) => kw * 1000), {}, /unit changes/, { unit: "kW" }],
  ["a change to megawatts", tenDays("P [kW]", (kw) => kw / 1000), {}, /unit changes/, { unit: "kW" }],
  ["a full register", tenDays("P [kW]", () => 65535, 23), {}, /65535.*--missing/, { missing: [] }],
  [
    "unpublished prices",
    tenDays("p [EUR/MWh]", () => 0),
    { ...PRICE, add: 0.05 },
    /is zero.*published/,
    { missing: [] },
  ],
  ["half a day of them", tenDays("p [EUR/MWh]", () => 0, 13), PRICE, /zero from 2024-03-21 13:00/, { missing: [] }],
  [
    "a price per MWh on a cheap day",
    tenDays("p", (price) => price / 50),
    PRICE,
    /no unit.*EUR\/MWh/,
    { unit: "EUR/MWh" },
  ],
  ["pence with no unit", tenDays("p"), { ...PRICE, currency: "GBP", scale: 1.05 }, /pence.*--unit/, { unit: "p/kWh" }],
  ["cents under a name that says per kWh", tenDays("perKwh"), PRICE, /cents or pence.*ct\/kWh.$/, { unit: "ct/kWh" }],
  ["another currency", tenDays("p [€/MWh]"), { ...PRICE, currency: "SEK" }, /in €.*SEK.*`scale`/, { scale: 11 }],
  [
    "one in the name alone",
    tenDays("SpotPriceDKK").replaceAll(/;(\d\d)\./g, ";0.$1"),
    PRICE,
    /in DKK/,
    { scale: 0.13 },
  ],
  ["pence in a case in euros", tenDays("gas [p/therm]"), { quantity: "gasPrice" }, /currency is EUR/, { scale: 1.2 }],
  [
    "a sale price that falls as power gets dear",
    tenDays("p [ct/kWh]", (price) => 30 - price),
    { ...PRICE, buy: DEAR },
    /sign/,
    { scale: -1 },
  ],
  ["a price that is never above zero", tenDays("p [ct/kWh]").replaceAll("Z;", "Z;-"), PRICE, /sign/, { scale: 1 }],
  [
    "quarter-hours with no unit",
    evenly(range(960).map(loadAt), "Verbrauch", 15),
    {},
    /no unit.*kWh for each 15/,
    { unit: "kWh" },
  ],
])("%s stops the day, until an option settles it", async (_, file, options, cause, settling) => {
  await expect(planned(file, DAY, options)).rejects.toThrow(cause);
  expect((await planned(file, DAY, { ...options, ...settling })).values).toHaveLength(24);
});

const isWeekend = (hour: number) => [4, 5].includes(Math.floor(hour / 24) % 7);

test.each([
  ["an ordinary load", tenDays("P [kW]"), {}],
  ["a constant one", evenly(Array(240).fill(7), "P [kW]"), {}],
  [
    "solar nights",
    evenly(
      range(240).map((hour) => (hour % 24 > 7 && hour % 24 < 17 ? loadAt(hour) : 0)),
      "PV [kW]",
    ),
    {},
  ],
  [
    "a works that shuts each weekend",
    evenly(
      range(480).map((hour) => (isWeekend(hour + 48) ? 0 : loadAt(hour))),
      "P [kW]",
    ),
    {},
  ],
  ["a few free hours", tenDays("p [EUR/MWh]", () => 0, 21), PRICE],
  ["a sale price that is always zero", evenly(Array(240).fill(0), "p [EUR/MWh]"), PRICE],
  ["a currency that `scale` converts", tenDays("p [EUR/MWh]"), { ...PRICE, currency: "SEK", scale: 11 }],
  ["a sign that suits the currency", tenDays("p [$/MWh]"), { ...PRICE, currency: "AUD" }],
  ["a whole day below zero, in a glut", tenDays("p [EUR/MWh]", (price) => price - 70), { ...PRICE, buy: DEAR }],
  ["a price spike in a stated unit", evenly(Array(240).fill(9000), "p [EUR/MWh]"), PRICE],
  ["yen per kWh", tenDays("p"), { ...PRICE, currency: "JPY" }],
  ["quarter-hours of power", evenly(range(960).map(loadAt), "load", 15), {}],
])("%s brings none", async (_, file, options) => {
  expect((await planned(file, DAY, options)).warnings).toBe("");
});

test("-999 is a price where others come near it, and else a placeholder that the error names", async () => {
  const day = (...odd: number[]) => evenly([...odd, ...Array(24 - odd.length).fill(60)], "p [AUD/MWh]");
  const lay = (file: string, options = {}) => planned(file, "2024-03-12", { ...PRICE, currency: "AUD", ...options });
  expect((await lay(day(-999, -1000))).values.slice(0, 2)).toEqual([-0.999, -1]);
  await expect(lay(day(-999))).rejects.toThrow(/"-999" is taken as a placeholder.*--missing/);
  expect((await lay(day(-999), { missing: [] })).values[0]).toBe(-0.999);
  await expect(lay(day(0), { missing: [0] })).rejects.toThrow(/no values/);
});

test("two sensors in one column are named, although their stamps never meet", async () => {
  const rows = (name: string, first: string, kw: number) => instants(first, 26).map((time) => `${name},${kw},${time}`);
  const both = [...rows("load", "2024-03-11T23:00Z", 40), ...rows("roof", "2024-03-11T23:30Z", 0)].join("\n");
  const lay = (header: string, options = {}) => planned(`${header},P [kW],time\n${both}`, "2024-03-12", options);
  await expect(lay("entity_id")).rejects.toThrow(/stacked.*--where "entity_id=load"/);
  await expect(lay("what")).rejects.toThrow(/stacked.*"what"/);
  expect((await lay("what", { where: { what: ["load", "roof"] } })).values).toEqual(Array(24).fill(20));
  expect(await lay("entity_id", { where: { entity_id: "load" } })).toMatchObject({
    values: Array(24).fill(40),
    warnings: "",
  });
});

test("tariff bands, and a meter that was replaced, are one series", async () => {
  const rows = range(72).map((hour) => `${hour % 24 < 7 ? "night" : "day"};${hour < 30 ? "A7" : "B2"};5`);
  expect((await planned(evenly(rows, "name;meter;P [kW]"), "2024-03-13", { column: "P" })).warnings).toBe("");
});
