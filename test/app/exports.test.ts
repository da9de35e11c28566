// Synthetic values in the layouts of real exports. Each test reads the drafted case, and compares its values.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { openCase } from "../../activities/case/index.ts";
import { writeDraft } from "../../app/init.ts";
import { range } from "../../core/numbers.ts";
import { convertSeries, dayHorizon, layOnHorizon } from "../../core/series/index.ts";
import { believed } from "../../core/series/series.ts";
import { instants } from "../infra/files/samples.ts";
import { tempFolder } from "../support/folders.ts";

const TIMES = instants("2025-01-13T00:00Z", 73);
const load = (hour) => 2 + (hour % 24 === 18 ? 3 : 0) + (hour % 3) / 2;
const sun = (hour) => Math.max(0, 8 - 2 * Math.abs((hour % 24) - 12));
const bought = (hour) => Math.max(0, load(hour) - sun(hour));
const sold = (hour) => Math.max(0, sun(hour) - load(hour));
const net = (hour) => load(hour) - sun(hour);
const cents = (hour) => 20 + (hour % 24);
const isNight = (hour) => hour % 24 < 7;
const atNight = (kw) => (hour) => (isNight(hour) ? kw(hour) : 0);
const byDay = (kw) => (hour) => (isNight(hour) ? 0 : kw(hour));
const counter = (kw) => (hour) => range(hour).reduce((sum, earlier) => sum + kw(earlier), 8000);
const minus = (kw) => (hour) => 0 - kw(hour);

/** Each column is a function of the hour, or one cell for all rows. Several sets of columns are stacked. */
function table(...sets) {
  const cells = (set, hour) => Object.values(set).map((cell) => (typeof cell === "function" ? cell(hour) : cell));
  const rows = TIMES.flatMap((time, hour) => sets.map((set) => [time, ...cells(set, hour)]));
  return [["time", ...Object.keys(sets[0])], ...rows].join("\n");
}

async function draft(texts, timezone = "UTC", answers = {}) {
  const folder = tempFolder();
  const files = Object.entries(typeof texts === "string" ? { "data.csv": texts } : texts).map(([name, text]) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  });
  const { guesses, doubts, files: written } = await writeDraft(join(folder, "site"), files, timezone, answers);
  const { spec, files: reader } = await openCase(written[0]);
  const day = async (source, quantity = "power") => {
    if (!source?.file) return undefined;
    const series = believed(
      convertSeries(await reader.terms(source, source.column, timezone), { ...source, quantity }),
    );
    return layOnHorizon(series, dayHorizon("2025-01-14", "UTC", 60)).map((value) => Number(value.toFixed(6)) + 0);
  };
  const [{ load, solar }] = spec.microgrids;
  return {
    said: guesses.join("\n"),
    doubts: doubts.join("\n"),
    currency: spec.currency,
    load: () => day(load.electric.history),
    solar: () => day(solar?.history),
    price: (side) => day(spec.prices.dayAhead[side].source, "energyPrice"),
  };
}

const hours = (kw) => kw && range(24).map((hour) => Number(kw(24 + hour).toFixed(6)) + 0);
const rows = (label, kw) => ({ Type: label, Volume: kw, Unit: "kWh" });
const nem12 = (suffix, kw) => [
  `200,N1,E1B1,1,${suffix},N1,M1,kWh,60,`,
  ...range(3).map((day) => `300,202501${13 + day},${range(24).map((hour) => kw(24 * day + hour + 14))},A,,,`),
];

test.each([
  [
    "a meter's number before its readings",
    table({ MPRN: 10000000001, Serial: 30001, "Read Value": load, "Read Type": "Import (kWh)" }),
    load,
  ],
  ["rows for import and export", table(rows("Active Export", sold), rows("Active Import", bought)), net],
  [
    "rows for each register, each way",
    table(
      rows("Afname Dag", byDay(bought)),
      rows("Afname Nacht", atNight(bought)),
      rows("Injectie Dag", sold),
      rows("Injectie Nacht", 0),
    ),
    net,
  ],
  [
    "rows only for the register in force",
    table(
      ...[
        ["Afname", bought],
        ["Injectie", sold],
      ].map(([way, kw]) => rows((at) => `${way} ${isNight(at) ? "Nacht" : "Dag"}`, kw)),
    ),
    net,
  ],
  [
    "rows for each sensor",
    table({ entity_id: "sensor.pv_power", "state [kW]": sun }, { entity_id: "sensor.house_load", "state [kW]": load }),
    load,
    sun,
  ],
  [
    "counters for two registers, each way",
    table({
      "Import T1 kWh": counter(atNight(bought)),
      "Import T2 kWh": counter(byDay(bought)),
      "Export T1 kWh": 12,
      "Export T2 kWh": counter(sold),
    }),
    net,
  ],
  [
    "registers beside their total",
    table({ "1.8.1 [kWh]": atNight(load), "1.8.2 [kWh]": byDay(load), "1.8.0 [kWh]": load }),
    load,
  ],
  [
    "registers named as tariffs",
    table({ "Electricity 1 (Low Tariff)": atNight(load), "Electricity 2 (Normal Tariff)": byDay(load) }),
    load,
  ],
  [
    "high and low tariff",
    table({ "Bezug HT [kWh]": byDay(load), "Bezug NT [kWh]": atNight(load), "Bezug ST [kWh]": "" }),
    load,
  ],
  [
    "three phases",
    table(Object.fromEntries([1, 2, 3].map((phase) => [`Power L${phase} [W]`, (at) => (load(at) * 1000 * phase) / 6]))),
    load,
  ],
  [
    "registers that only their turns explain",
    table({
      "Red [kWh]": (at) => (at % 24 >= 16 && at % 24 < 19 ? load(at) : 0),
      "Amber [kWh]": (at) => (at % 24 >= 7 && at % 24 < 16 ? load(at) : 0),
      "Green [kWh]": (at) => (at % 24 < 7 || at % 24 >= 19 ? load(at) : 0),
    }),
    load,
  ],
  [
    "registers for the seasons",
    table({ "Winter kWh": (at) => (at < 36 ? load(at) : 0), "Summer kWh": (at) => (at < 36 ? 0 : load(at)) }),
    load,
  ],
  [
    "tables in a JSON list, each with its unit",
    JSON.stringify([sold, bought].map((kw) => ({ unit: "kWh", readings: TIMES.map((t, at) => ({ t, v: kw(at) })) }))),
    bought,
  ],
  ["an export whose name is an import's elsewhere", table({ "AI (kWh)": bought, "AE (kWh)": sold }), net],
  ["a reading beside numbers that never change", table({ Account: 88123, Premise: 4411, Reading: load }), load],
  [
    "two arrays of panels",
    table({ grid_kw: net, "PV East [kW]": (at) => sun(at) / 4, "PV West [kW]": (at) => 0.75 * sun(at) }),
    load,
    sun,
  ],
  [
    "an inverter's file that names nothing",
    { "a.csv": table({ "Import [kWh]": bought, "Export [kWh]": sold }), "b.csv": table({ "Power [kW]": sun }) },
    load,
    sun,
  ],
  ...[1, -1].flatMap((sign) =>
    [1, 0.75].map((share): [string, string, typeof load, typeof sun] => {
      const given = (at) => ({ 12: -2, 18: 2 * share })[at % 24] ?? 0;
      const columns = { grid_kw: (at) => net(at) - given(at), pv_kw: sun, battery_kw: (at) => sign * given(at) };
      return [`a battery in one column, with sign ${sign}, that returns ${share}`, table(columns), load, sun];
    }),
  ),
  ["names that only the values explain", table({ "Kanal X [kWh]": sold, "Kanal Y [kWh]": bought }), net],
  [
    "a controlled load",
    table(
      rows("Generalusage", (at) => load(at) - 1),
      rows("Controlledload", 1),
    ),
    load,
  ],
  ["phases by letter", table({ "Active energy kWh (A)": (at) => load(at) - 1, "Active energy kWh (B)": 1 }), load],
  ["a meter's own signs", table({ "+A [kWh]": bought, "-A [kWh]": sold }), net],
  [
    "production beside consumption",
    table({ "Produced (kWh)": sun, "Consumed (kWh)": load, "Exported (kWh)": sold, "Imported (kWh)": bought }),
    load,
    sun,
  ],
  [
    "production with no consumption",
    table({
      "Ertrag [kWh]": sun,
      "Eigenverbrauch [kWh]": (at) => sun(at) - sold(at),
      "Einspeisung [kWh]": sold,
      "Netzbezug [kWh]": bought,
    }),
    load,
    sun,
  ],
  ["a utility's consumption and production", table({ "Consumption (kWh)": bought, "Production (kWh)": sold }), net],
  ["a utility's consumption and feed-in", table({ "Verbrauch (kWh)": bought, "Einspeisung (kWh)": sold }), net],
  ["a net meter beside panels", table({ grid_kw: net, pv_kw: sun }), load, sun],
  ["a net meter that counts purchases below zero", table({ grid_kw: minus(net), pv_kw: sun }), load, sun],
  ["an inverter that counts the load below zero", table({ "P_Load [kW]": minus(load), "P_PV [kW]": sun }), load, sun],
  [
    "a battery behind the meter",
    table({
      grid_kw: (at) => net(at) + (isNight(at) ? 1 : -0.5),
      pv_kw: sun,
      "Battery charge [kW]": atNight(() => 1),
      "Battery discharge [kW]": byDay(() => 0.5),
    }),
    load,
    sun,
  ],
  [
    "panels in a file of their own",
    { "meter.csv": table({ "Import [kWh]": bought, "Export [kWh]": sold }), "pv.csv": table({ "Energy [kWh]": sun }) },
    load,
    sun,
  ],
  ["panels beside a meter that hides the export", table({ "Import [kWh]": bought, "PV [kWh]": sun }), bought],
  ["NEM12 channels", [...nem12("E1", bought), ...nem12("B1", sold)].join("\n"), net],
  [
    "a row for each day",
    [
      `Date,${range(24).map((hour) => `H${hour + 1}`)}`,
      ...range(3).map((day) => `2025-01-${13 + day},${range(24).map(load)}`),
    ].join("\n"),
    load,
  ],
  [
    "stamps that end their hours",
    ["time,Load", ...range(72).map((hour) => `${TIMES[hour + 1]},${load(hour)}`)].join("\n"),
    load,
  ],
  [
    "quarter-hours of energy with no unit",
    ["time,Verbrauch", ...instants(TIMES[0], 288, 15).map((time, at) => `${time},${load(at >> 2) / 4}`)].join("\n"),
    load,
  ],
  ["a file in UTF-16", { "data.csv": iconv.encode(table({ "Bezug Süd [kW]": load }), "utf16") }, load],
])("%s", async (_, texts, electric, solar?) => {
  const drafted = await draft(texts);
  expect([await drafted.load(), await drafted.solar(), drafted.doubts]).toEqual([hours(electric), hours(solar), ""]);
});

test("each column that is not used is named, with the reason", async () => {
  const { said } = await draft(
    table({
      Meter: 40012345678,
      "Load [kW]": load,
      "Wallbox [kW]": 1,
      "CHP generation [kW]": 3,
      Spare: "",
      Status: "ok",
      "Air [°C]": (at) => (at === 9 ? "4 or 5" : 4),
    }),
  );
  for (const line of [
    /"Meter"\. It does not look like/,
    /"Wallbox.*one part/,
    /"CHP.*device/,
    /"Spare".*empty/,
    /"Status".*text/,
    /"Air.*:11 .*"4 or 5"/,
  ]) {
    expect(said).toMatch(new RegExp(`^Not used: ${line.source}`, "m"));
  }
});

test("of several meters in one file, the first is taken, or the one that is asked for", async () => {
  const file = table(
    { Meter: "north", "Water use [m³]": 3, "Load [kW]": load },
    { Meter: "south", "Water use [m³]": 3, "Load [kW]": 7 },
  );
  expect((await draft(file)).said).toMatch(/Not used: "Load \[kW\]" of "south"/);
  expect(await (await draft(file, "UTC", { where: { Meter: "south" } })).load()).toEqual(Array(24).fill(7));
});

test("a bad cell in a column that the draft needs stops it", async () => {
  const file = table({ "Load [kW]": (at) => (at === 18 ? "5 (est.)" : 5), "Solar [kW]": sun });
  await expect(draft(file)).rejects.toThrow(/data.csv:20 +"5 \(est.\)" in "Load \[kW\]" is not a number/);
});

test.each([
  ["Unit rate (p/kWh)", 1, "UTC", "GBP"],
  ["Pris [öre/kWh]", 1, "Europe/Stockholm", "SEK"],
  ["Pris [øre/kWh]", 1, "Europe/Oslo", "NOK"],
  ["Price ($/MWh)", 10, "Australia/Sydney", "AUD"],
  ["Price (c/kWh)", 1, "America/Chicago", "USD"],
  ["perKwh", 1, "Australia/Brisbane", "AUD"],
  ["SpotPriceDKK", 100, "UTC", "DKK"],
  ["Цена [руб/кВт·ч]", 0.01, "UTC", "RUB"],
  ["Price (paise/kWh)", 1, "UTC", "INR"],
  ["value_inc_vat", 0.01, "Europe/London", "GBP"],
  ["Tariff", 0.01, "Europe/London", "GBP"],
])("a price headed %j", async (name, factor, timezone, currency) => {
  const drafted = await draft(
    { "a.csv": table({ Load: load }), "b.csv": table({ [name]: (at) => cents(at) * factor }) },
    timezone,
  );
  expect([drafted.currency, await drafted.price("buy")]).toEqual([
    currency,
    hours((at) => cents(at) / (factor === 100 ? 10 : 100)),
  ]);
});

test("of prices with and without tax, the one with it is taken", async () => {
  const prices = table({ value_exc_vat: 0.2, value_inc_vat: 0.21 });
  expect((await (await draft({ "a.csv": table({ Load: load }), "b.csv": prices })).price("buy"))[0]).toBe(0.21);
});

test("earnings that are given as negative costs get their sign turned", async () => {
  const prices = table(
    { channel: "general", "Price [c/kWh]": cents },
    { channel: "feedIn", "Price [c/kWh]": (at) => 15 - cents(at) },
  );
  const { price, said } = await draft({ "a.csv": table({ Load: load }), "b.csv": prices });
  expect([await price("buy"), await price("sell")]).toEqual([
    hours((at) => cents(at) / 100),
    hours((at) => (cents(at) - 15) / 100),
  ]);
  expect(said).toContain("sign is turned");
});

test("a price that may be in cents or per MWh is left for the user to settle", async () => {
  expect((await draft(table({ Load: load, Price: cents }))).doubts).toMatch(/cents or pence, set `unit` to.*per MWh/);
});

test("an answer goes to the file that asks for it, and to no other", async () => {
  const meter = iconv.encode(
    table({ "Zużycie [kW]": (at) => `"${load(at).toFixed(3).replace(".", ",")}"` }),
    "windows-1250",
  );
  const texts = { "a.csv": meter, "b.csv": table({ "Cena [zł/MWh]": (at) => cents(at) + 0.5 }) };
  await expect(draft(texts)).rejects.toThrow(/ambiguous.*--decimal/);
  const drafted = await draft(texts, "UTC", { decimal: ",", encoding: "windows-1250" });
  expect([await drafted.load(), (await drafted.price("buy"))[0], drafted.currency]).toEqual([
    hours(load),
    0.0205,
    "PLN",
  ]);
  expect(drafted.said).toContain("Zużycie");
});

test("a draft that fails on a guessed code page names it", async () => {
  const texts = { "a.csv": iconv.encode(table({ "Load [kW]": load, "Price [円/MWh]": cents }), "shift_jis") };
  await expect(draft(texts)).rejects.toThrow(/not UTF-8, and was read as .*--encoding/);
});

test("every way to save an export drafts the load and prices that were saved", async () => {
  const spelling = fc.record({
    kw: fc.integer({ min: 1, max: 900 }),
    marks: fc.constantFrom([",", "."], [";", ","], ["\t", ","], ["\t", "."]),
    encoding: fc.constantFrom("utf8", "utf16-le", "utf16-be", "windows-1252", "windows-1250"),
    addBOM: fc.boolean(),
    lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
    title: fc.constantFrom([], ["Zähler 7", ""]),
  });
  const law = fc.asyncProperty(spelling, async ({ kw, marks: [separator, mark], encoding, addBOM, lineEnd, title }) => {
    const own = (hour) => kw + load(hour);
    const plain = table({ Zähler: "Süd", "Load [kW]": own, "Price [€/MWh]": (hour) => 10 * cents(hour) });
    const lines = plain.replaceAll(",", separator).replaceAll(".", mark).split("\n");
    const drafted = await draft({ "a.csv": iconv.encode([...title, ...lines].join(lineEnd), encoding, { addBOM }) });
    expect([await drafted.load(), await drafted.price("buy"), drafted.currency]).toEqual([
      hours(own),
      hours((hour) => cents(hour) / 100),
      "EUR",
    ]);
  });
  await fc.assert(law, { seed: 1, numRuns: 25 });
});
