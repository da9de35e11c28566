// FUZZ_RUNS and FUZZ_SEED make a longer or another search. A hang shows as the test's timeout.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { range } from "../../../core/numbers.ts";
import { parseAmount } from "../../../core/series/amount.ts";
import { parseStamp } from "../../../core/series/reading/stamp.ts";
import { unitInName } from "../../../core/series/reading/stated-unit.ts";
import { parseUnit } from "../../../core/series/units.ts";
import { evenly, instants, planned } from "./samples.ts";

const SEARCH = { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 300) };
const WORDS =
  "2024 03 12 24 25 00 59 99999999999 1e308 -999 H1Q1 Z +01:00 CET am Mar kW MWh EUR Btu per h % null constructor __proto__";
const piece = fc.constantFrom(...WORDS.split(" "), ...'",;\n\t -:./()[]{}<>=#*€\0é\ud800', "");
const text = fc.array(piece, { maxLength: 14, size: "max" }).map((pieces) => pieces.join(""));
const TIMES = instants("2024-03-12T00:00Z", 26);
const reading = (time: string) =>
  `<IntervalReading><timePeriod><duration>3600</duration><start>${Date.parse(time) / 1000}</start></timePeriod><value>5</value></IntervalReading>`;

const TABLES = {
  counter: evenly(
    range(26).map((hour) => 5000 + hour * 2),
    "v total [kWh]",
  ),
  "units on rows": evenly(
    range(26).map((hour) => (hour % 2 ? "1,5;MW;a" : "900;kW;b")),
    "v;unit;id",
  ),
  periods: ["Title (MWh)", "date;period;v", ...range(25).map((hour) => `12.03.2024;${hour + 1};1,5`)].join("\n"),
  "a row for each day": `Date,${range(24).map((hour) => `${hour}:00`)}\n2024-03-12,${range(24)}\n2024-03-13,${range(24)}`,
  "no year": ["t,v [J]", ...range(24).map((hour) => `03/12 ${hour + 1}:00,36000`)].join("\n"),
  NEM12: `100,NEM12\n200,N,v,1,v,N1,M,kWh,60,\n300,20240312,${range(24)},V,,,\n400,1,2,N\n300,20240313,${range(24)},A,,,\n900`,
  "JSON records": JSON.stringify({ unit: "kW", data: TIMES.map((time) => ({ time, v: 1, more: { a: 2 } })) }),
  "JSON lists": JSON.stringify({ hourly_units: { v: "kW" }, hourly: { time: TIMES, v: range(26) } }),
  "Green Button": `<feed><entry><ReadingType><uom>72</uom></ReadingType></entry><entry>${TIMES.map(reading).join("")}</entry></feed>`,
};

const options = fc.record(
  {
    column: fc.constantFrom("v", "Load", ["v", "unit"]),
    quantity: fc.constantFrom("power", "energyPrice"),
    zone: fc.constantFrom("Europe/Berlin", "Australia/Lord_Howe"),
    fill: fc.constantFrom("hold", "zero"),
    counter: fc.boolean(),
    stamps: fc.constantFrom("start", "end"),
    dateOrder: fc.constantFrom("dmy", "mdy"),
  },
  { requiredKeys: [] },
);

async function expectValuesOrCause(content: string | Uint8Array, given: object) {
  const result = await planned(content, "2024-03-12", given).catch((error) => error);
  if (result instanceof Error) expect(`${result.name} ${result.message}`, result.stack).toMatch(/^InputError data.csv/);
  else expect(result.values.filter(Number.isFinite)).toHaveLength(24);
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

test("any text among numbers gives a day of values, or a cause", async () => {
  const law = fc.asyncProperty(text, text, options, (one, other, given) =>
    expectValuesOrCause(evenly([one, other, ...range(24)]), given),
  );
  await fc.assert(law, SEARCH);
});

test.each(Object.entries(TABLES))("damage to a table (%s) gives a day of values, or a cause", async (_, whole) => {
  const edits = fc.array(fc.tuple(fc.nat(whole.length), fc.nat(6), piece), { maxLength: 3 });
  const law = fc.asyncProperty(edits, options, (changes, given) => {
    const content = changes.reduce((all, [at, cut, put]) => all.slice(0, at) + put + all.slice(at + cut), whole);
    return expectValuesOrCause(content, given);
  });
  await fc.assert(law, { ...SEARCH, numRuns: SEARCH.numRuns / 2 });
});

test.each(["naive.xlsx", "polars-lz4.arrow", "decimal256.arrow", "int96.parquet"])(
  "damage to %s gives a cause",
  async (name) => {
    const whole = readFileSync(new URL(`fixtures/${name}`, import.meta.url));
    const law = fc.asyncProperty(fc.nat(whole.length - 1), fc.nat(255), (at, byte) =>
      expectValuesOrCause(Uint8Array.from(whole).with(at, byte), { column: "Load" }),
    );
    await fc.assert(law, { ...SEARCH, numRuns: SEARCH.numRuns / 5 });
  },
);
