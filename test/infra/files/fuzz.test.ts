// FUZZ_RUNS and FUZZ_SEED make a longer or another search. A hang shows as the test's timeout.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { range } from "../../../core/numbers.ts";
import { parseAmount } from "../../../core/series/amount.ts";
import { parseStamp } from "../../../core/series/reading/stamp.ts";
import { unitInName } from "../../../core/series/reading/stated-unit.ts";
import { parseUnit } from "../../../core/series/units.ts";
import { evenly, instants, loadAt, planned, read, times } from "./samples.ts";

const SEARCH = { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 300) };
const WORDS =
  "2024 03 12 24 25 00 59 99999999999 1e308 -999 H1Q1 Z +01:00 CET am Mar kW MWh EUR Btu per h % null constructor __proto__";
const piece = fc.constantFrom(...WORDS.split(" "), ...'",;\n\t -:./()[]{}<>=#*€\0é\ud800', "");
const text = fc.array(piece, { maxLength: 14, size: "max" }).map((pieces) => pieces.join(""));

const DAY = "2024-03-13";
const TIMES = instants("2024-03-12T00:00Z", 72);
const KW = range(72).map(loadAt);
const CLEAN = KW.slice(24, 48);

/** The day's values, or undefined for a refusal that names the file. Anything else fails the test. */
async function valuesOrCause(content: string | Uint8Array, given: object) {
  const result = await planned(content, DAY, given).catch((error) => error);
  if (!(result instanceof Error)) return result.values;
  expect(`${result.name} ${result.message}`, result.stack).toMatch(/^InputError data.csv/);
}

test("no text breaks the readers of times, units and amounts", () => {
  const law = fc.property(text, (cell) => {
    const [stamp, unit] = [parseStamp(cell), parseUnit(unitInName(cell) ?? cell)];
    expect([stamp?.clockMs ?? 0, unit ? unit.times / unit.per : 0, parseAmount(cell)?.value ?? 0]).not.toContain(
      Number.NaN,
    );
  });
  fc.assert(law, { ...SEARCH, numRuns: 10 * SEARCH.numRuns });
});

const STAMPS = [
  (time) => time,
  (time) => time.replace(/(\d+)-(\d+)-(\d+)T(.{5}).*/, "$3.$2.$1 $4"),
  (time) => time.replace(/(\d+)-(\d+)-(\d+)T(.{8}).*/, "$2/$3/$1 $4"),
  (time) => `${Date.parse(time) / 1000}`,
  (time) => `${new Date(Date.parse(time) + 36e5).toISOString().slice(0, 19).replace("T", " ")} CET+0100`,
];

const spelling = fc.record({
  separator: fc.constantFrom(",", ";", "\t", "|"),
  mark: fc.constantFrom(".", ","),
  stamp: fc.constantFrom(...STAMPS),
  unit: fc.constantFrom(["kW", 1], ["kWh", 1], ["W", 1000], ["MJ", 3.6]),
  lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  encoding: fc.constantFrom("utf8", "utf16-le", "utf16-be", "windows-1252", "windows-1250"),
  title: fc.constantFrom([], [["Zähler 7, Halle 2"], []], [["# exported"]]),
  isQuoted: fc.boolean(),
  isReversed: fc.boolean(),
  hasEmptyColumn: fc.boolean(),
});

test("every way to save a table gives the values that were saved", async () => {
  const loads = fc.array(fc.integer({ min: 1, max: 99_999 }), { minLength: 72, maxLength: 72 });
  const law = fc.asyncProperty(loads, spelling, async (tenths, { separator, unit: [unit, factor], ...how }) => {
    const kw = tenths.map((tenth, hour) => Number((KW[hour] + (tenth % 200) / 10).toFixed(1)));
    const rows = TIMES.map((time, hour) => [how.stamp(time), (kw[hour] * factor).toFixed(2).replace(".", how.mark)]);
    const table = [["time", `v [${unit}]`], ...(how.isReversed ? rows.toReversed() : rows)];
    const cell = (value) => (how.isQuoted || value.includes(separator) ? `"${value}"` : value);
    const lines = [...how.title, ...table.map((row) => (how.hasEmptyColumn ? row.toSpliced(1, 0, "") : row))];
    const content = lines.map((row) => row.map(cell).join(separator)).join(how.lineEnd);
    const { values, warnings } = await planned(iconv.encode(content, how.encoding, { addBOM: true }), DAY);
    expect([values, warnings]).toEqual([kw.slice(24, 48), ""]);
  });
  await fc.assert(law, SEARCH);
});

test("text in a number's place gives a cause, or the number that it spells", async () => {
  let accepted = 0;
  const cell = fc.array(fc.oneof(piece, fc.constantFrom("7", "41", ".5")), { minLength: 1, maxLength: 3 });
  const law = fc.asyncProperty(cell, async (pieces) => {
    const written = pieces.join("").replace(/[\n;\0]/g, "");
    const values = await valuesOrCause(evenly(KW.with(30, written), "v [kW]"), {});
    if (!values) return;
    accepted++;
    expect(values.with(6, CLEAN[6])).toEqual(CLEAN);
    const spelt = Number(written.replace(/[^\d.]/g, "")) * (/-|\(/.test(written) ? -1 : 1);
    expect(values[6] / (spelt || 1)).toBeCloseTo(spelt ? 1 : 0, 6);
  });
  await fc.assert(law, SEARCH);
  expect(accepted).toBeGreaterThan(SEARCH.numRuns / 10);
});

const byHour = (row: (hour: number) => string) =>
  range(72).map((hour) => ({ text: row(hour), hours: [hour - 1, hour] }));
const byDay = (row: (date: number, kw: number[]) => string) =>
  range(3).map((day) => ({
    text: row(12 + day, KW.slice(24 * day, 24 * day + 24)),
    hours: range(24).map((hour) => 24 * day + hour),
  }));
const comma = (value: number) => value.toFixed(4).replace(".", ",");
const total = (hour: number) => KW.slice(0, hour).reduce((sum, kw) => sum + kw, 90_000);
const seconds = (hour: number) => Date.parse(TIMES[hour]) / 1000;

/** A head, records with the hours that each bears on, what joins them, a tail, and the options that read it. */
const TABLES = {
  counter: ["time;v [kWh] total\n", byHour((at) => `${TIMES[at]};${total(at).toFixed(1)}`), "\n"],
  "units on rows": [
    "time;v;unit\n",
    byHour((at) => `${TIMES[at]};${at % 2 ? `${comma(KW[at] / 1000)};MW` : `${comma(KW[at])};kW`}`),
    "\n",
  ],
  periods: [
    "Title (MWh)\ndate;period;v\n",
    byHour((at) => `${12 + Math.floor(at / 24)}.03.2024;${(at % 24) + 1};${comma(KW[at] / 1000)}`),
    "\n",
  ],
  "a row for each day": [
    `Date,${range(24).map((hour) => `${hour}:00`)}\n`,
    byDay((date, kw) => `2024-03-${date},${kw}`),
    "\n",
  ],
  "no year": [
    "t,v [kJ]\n",
    byHour((at) => `03/${12 + Math.floor(at / 24)} ${(at % 24) + 1}:00,${Math.round(KW[at] * 3600)}`),
    "\n",
  ],
  NEM12: [
    "100,NEM12\n200,N,v,1,v,N1,M,kWh,60,\n",
    byDay((date, kw) => `300,202403${date},${kw},A,,,`),
    "\n",
    "\n900",
    { zone: "UTC+10" },
  ],
  JSON: [
    '{"unit":"kW","data":[',
    byHour((at) => JSON.stringify({ time: TIMES[at], v: KW[at], more: { a: 2 } })),
    ",",
    "]}",
  ],
  "Green Button": [
    "<feed><entry><ReadingType><uom>72</uom></ReadingType></entry><entry>",
    byHour(
      (at) =>
        `<IntervalReading><timePeriod><duration>3600</duration><start>${seconds(at)}</start></timePeriod><value>${Math.round(KW[at] * 1000)}</value></IntervalReading>`,
    ),
    "",
    "</entry></feed>",
  ],
};

const edit = fc.tuple(fc.nat(), fc.nat(6), piece);
const edited = (whole: string, [at, cut, put]) =>
  whole.slice(0, at % whole.length) + put + whole.slice((at % whole.length) + cut);

test.each(Object.entries(TABLES))(
  "damage to one record (%s) changes no other's values, or gives a cause",
  async (_, [head, records, joint, tail = "", options]) => {
    const given = { column: "v", ...options };
    const fileOf = (texts: string[]) => head + texts.join(joint) + tail;
    const texts = records.map((record) => record.text);
    expect((await planned(fileOf(texts), DAY, given)).values).toEqual(CLEAN);
    let accepted = 0;
    const law = fc.asyncProperty(fc.nat(records.length - 1), edit, async (at, change) => {
      const values = await valuesOrCause(fileOf(texts.with(at, edited(texts[at], change))), given);
      if (!values) return;
      accepted++;
      const untouched = (list: number[]) => list.filter((_, hour) => !records[at].hours.includes(24 + hour));
      expect(untouched(values)).toEqual(untouched(CLEAN));
    });
    await fc.assert(law, { ...SEARCH, numRuns: SEARCH.numRuns / 3 });
    expect(accepted).toBeGreaterThan(0);
  },
);

test("any damage under any options gives a whole day, or a cause", async () => {
  const options = fc.record(
    {
      column: fc.constantFrom("v", "-v", ["v", "unit"]),
      quantity: fc.constantFrom("power", "energyPrice"),
      zone: fc.constantFrom("Europe/Berlin", "Australia/Lord_Howe"),
      fill: fc.constantFrom("hold", "zero"),
      counter: fc.boolean(),
      stamps: fc.constantFrom("start", "end"),
      dateOrder: fc.constantFrom("dmy", "mdy"),
    },
    { requiredKeys: [] },
  );
  const wholes = Object.values(TABLES).map(
    ([head, records, joint, tail = ""]) => head + records.map(({ text }) => text).join(joint) + tail,
  );
  let accepted = 0;
  const law = fc.asyncProperty(
    fc.constantFrom(...wholes),
    fc.array(edit, { maxLength: 3 }),
    options,
    async (whole, changes, given) => {
      const values = await valuesOrCause(changes.reduce(edited, whole), given);
      if (values) accepted++;
      if (values) expect(values.filter(Number.isFinite)).toHaveLength(24);
    },
  );
  await fc.assert(law, SEARCH);
  expect(accepted).toBeGreaterThan(SEARCH.numRuns / 20);
});

// No checksum guards the values, so a damaged byte among them is another value.
test.each([
  ["naive.xlsx", 0.02],
  ["polars-lz4.arrow", 0.1],
  ["decimal256.arrow", 0.25],
  ["int96.parquet", 0.1],
])("a damaged byte in %s gives the clean values or a cause, but for a share of %d", async (name, share) => {
  const whole = readFileSync(new URL(`fixtures/${name}`, import.meta.url));
  const outcome = (bytes) =>
    read(bytes, "Load").then(
      (series) => `${times(series)} ${series.values}`,
      (error) => error.name,
    );
  const clean = await outcome(whole);
  expect(clean).toMatch(/Z 1234.5,-2.1,NaN,0$/);
  const damages = fc.sample(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), {
    ...SEARCH,
    numRuns: SEARCH.numRuns / 3,
    unbiased: true,
  });
  const outcomes = await Promise.all(damages.map(([at, byte]) => outcome(Uint8Array.from(whole).with(at, byte))));
  const others = outcomes.filter((one) => one !== clean && one !== "InputError");
  expect(others.filter((one) => /Error/.test(one))).toEqual([]);
  expect(others.length).toBeLessThanOrEqual(share * outcomes.length);
  expect(outcomes.filter((one) => one === clean).length).toBeGreaterThan(0.1 * outcomes.length);
});
