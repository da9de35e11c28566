import fc from "fast-check";
import { expect, test } from "vitest";
import { evenly, read } from "../../../infra/files/samples.ts";

test.each([
  ["1234.5", "-2.25"],
  ["1234,5", "-2,25"],
  ["1.234,5", "−2,25"],
  ["1,234.50", "(2.25)"],
  ["1\u00a0234,5", "2,25-"],
  ["1'234.5", "-2.25"],
  ["+1.2345E+03", "-225e-2"],
  ["€1,234.50", "-€2.25"],
  ["１２３４.５", "-2.25"],
  ["1234.5 kW", "-2.25 kW"],
])("%s and %s are the same two numbers", async (...cells) => {
  expect([...(await read(evenly(cells))).values]).toEqual([1234.5, -2.25]);
});

test("numbers written by any locale are read back, or refused as ambiguous", async () => {
  const numbers = fc.array(fc.integer({ min: -9e8, max: 9e8 }), { minLength: 1, maxLength: 6 });
  const locales = fc.constantFrom("en-GB", "de-DE", "fr-FR", "de-CH", "sv-SE", "en-IN");
  const law = fc.asyncProperty(numbers, locales, fc.constantFrom(10, 100, 1e4), async (whole, locale, divisor) => {
    const values = whole.map((value) => (value + 0.5) / divisor).map((value) => Number(value.toFixed(6)));
    const cells = values.map((value) => value.toLocaleString(locale, { maximumFractionDigits: 6 }));
    const result = await read(evenly(cells)).catch((error) => error);
    if (result instanceof Error) expect(result.message).toMatch(/ambiguous.*--decimal/);
    else expect([...result.values]).toEqual(values);
  });
  await fc.assert(law, { seed: 1, numRuns: 200 });
});

test("1.234 between semicolons is refused, unless another column or the option settles it", async () => {
  await expect(read(evenly(["1.234", "987"]))).rejects.toThrow(/data.csv:2 +"1.234" .*ambiguous.*--decimal/);
  expect([...(await read(evenly(["1.234", "987"]), "v", { decimal: "," })).values]).toEqual([1234, 987]);
  expect([...(await read(evenly(["1.234;0,5", "987;1"], "v;w"))).values]).toEqual([1234, 987]);
  expect([...(await read(evenly(["1.234;0.5", "987;1"], "v;w"))).values]).toEqual([1.234, 987]);
});

test("1,234 between commas or tabs is refused, whatever the dates look like", async () => {
  await expect(read(evenly(['"1,234"', "987"], "v", 60, ","))).rejects.toThrow(/--decimal/);
  await expect(read("date\ttime\tv\n13.03.2024\t23.00\t1,234")).rejects.toThrow(/--decimal/);
});

test("a column that mixes both decimal marks is refused at the odd one out", async () => {
  await expect(read(evenly(["1.5", "2,5", "3.5"]))).rejects.toThrow(/data.csv:3 +"2,5"/);
});

test("a decimal comma without quotes is refused, not cut short", async () => {
  await expect(read(evenly(["1,5", "2,5"], "v", 60, ","))).rejects.toThrow(/data.csv:2 +The row has 3 cells/);
});

test("missing marks are missing, and zeros stay zeros", async () => {
  const marks = ["", "-", "NA", "n/e", "NaN", "null", "#N/A", "#DIV/0!", "-9999", "inf", "1e999", "offline"];
  const series = await read(evenly([0, ...marks, "0.0"]));
  expect([...series.values]).toEqual([0, ...marks.map(() => Number.NaN), 0]);
  expect(series.notes.join()).toMatch(/5 cells taken as missing: "#DIV\/0!", "-9999"/);
});

test.each(["about 12", "0x10", "1.2.3", "12 MW"])("%j among numbers is refused with its line", async (cell) => {
  await expect(read(evenly([1, cell]))).rejects.toThrow(`data.csv:3  "${cell}" in "v" is not a number`);
});

test("a column of words is refused", async () => {
  await expect(read(evenly(["EUR", "EUR"]))).rejects.toThrow(/holds no numbers, only "EUR"/);
});
