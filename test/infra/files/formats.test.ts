import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tableFromArrays, tableToIPC } from "apache-arrow";
import { gzipSync, zipSync } from "fflate";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { LIMITS } from "../../../core/series/reading/sheet.ts";
import { DataFiles } from "../../../infra/files/index.ts";
import { tempFolder } from "../../support/folders.ts";
import { doubtsOf, evenly, instants, read, times } from "./samples.ts";

const fixture = (name: string) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));

/** A workbook of one sheet, whose style 1 is a date and whose style 2 is a percentage. */
function workbook(rows: string, strings = "") {
  const parts = {
    "xl/workbook.xml": '<workbook><sheets><sheet name="A &amp; B" r:id="r1"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels": '<Relationships><Relationship Target="/xl/s.xml" Id="r1"/></Relationships>',
    "xl/styles.xml": `<styleSheet><numFmt numFmtId="164" formatCode="dd\\.mm\\ hh:mm"/><numFmt numFmtId="165" formatCode="0 &quot;MWh&quot;;[Red]0"/>
      <cellXfs><xf numFmtId="165"/><xf numFmtId="164"/><xf numFmtId="9"/></cellXfs></styleSheet>`,
    "xl/sharedStrings.xml": `<sst>${strings}</sst>`,
    "xl/s.xml": `<worksheet><sheetData>${rows}</sheetData></worksheet>`,
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)])));
}

test.each([
  ["naive.parquet", "2024-03-12T21:00Z"],
  ["zoned.parquet", "2024-03-12T22:00Z"],
  ["split.parquet", "2024-03-12T21:00Z"],
  ["naive.arrow", "2024-03-12T21:00Z"],
  ["zoned.arrow", "2024-03-12T22:00Z"],
  ["split.arrow", "2024-03-12T21:00Z"],
  ["polars-lz4.arrow", "2024-03-12T22:00Z"],
  ["decimal256.arrow", "2024-03-12T22:00Z"],
  ["int96.parquet", "2024-03-12T22:00Z"],
  ["naive.xlsx", "2024-03-12T21:00Z"],
  ["split.xlsx", "2024-03-12T21:00Z"],
])("%s gives what was written, in the default zone unless it has its own", async (name, first) => {
  const series = await read(fixture(name), "Load", name === "split.xlsx" ? { sheet: "north" } : {}, "Europe/Berlin");
  expect(times(series)).toEqual(instants(first, 4));
  expect([...series.values, series.unit]).toEqual([1234.5, -2.1, Number.NaN, 0, "kW"]);
});

test.each([
  ["<x:c><x:f>1+1</x:f><x:v>2</x:v></x:c>", 2, null],
  ['<c t="inlineStr"><is><t xml:space="preserve"> 1,5 </t></is></c>', 1.5, null],
  ['<c s="2"><v>0.07</v></c>', 7, "%"],
  ['<c t="e"><v>#N/A</v></c>', Number.NaN, null],
  ['<c r="B9" s="1"/><c r="D9"><v>5</v></c>', Number.NaN, null],
])("the workbook cell %s is read as a spreadsheet shows it", async (cell, value, unit) => {
  const strings = "<si><t>at</t></si><si><r><t>P</t></r><r><t>&amp;&#81;</t></r><rPh><t>x</t></rPh></si>";
  const header = '<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>';
  const book = workbook(`${header}<row r="9"><c s="1"><v>45364.9583333</v></c>${cell}</row>`, strings);
  const series = await read(book, "P&Q", { sheet: "A & B" });
  expect([...times(series), ...series.values, ...series.lines, series.unit]).toEqual([
    "2024-03-13T23:00:00Z",
    value,
    9,
    unit,
  ]);
});

test("formulas that were never calculated are not read as zeros", async () => {
  await expect(read(fixture("uncalculated.xlsx"), "Load")).rejects.toThrow(/:2 +"=B2\*2".*never calculated/);
  const row = (day: number) => `<row><c s="1"><v>${day}</v></c><c><f>0*1</f><v>0</v></c></row>`;
  const book = workbook(
    `<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>${row(45364)}${row(45365)}`,
    "<si><t>at</t></si><si><t><![CDATA[v]]></t></si>",
  );
  expect(doubtsOf(await read(book))).toMatch(/Every formula in "v" holds 0/);
});

test("an Arrow stream is read like an Arrow file", async () => {
  const table = tableFromArrays({ time: [new Date(0), new Date(36e5)], v: BigInt64Array.of(1n, 2n) });
  expect([...(await read(tableToIPC(table, "stream"))).values]).toEqual([1, 2]);
});

test("a column on several sheets needs the sheet's name", async () => {
  const book = fixture("split.xlsx");
  await expect(read(book, "Load")).rejects.toThrow(/"North", "South" each have.*--sheet/);
  await expect(read(book, "Load", { sheet: "East" })).rejects.toThrow(/no sheet "East".*"South"/);
  expect((await read(book, "Load", { sheet: "South" })).values[0]).toBe(2469);
});

test.each([
  ["utf-8", true, "Größe"],
  ["utf-16le", true, "Größe"],
  ["utf-16be", true, "Größe"],
  ["utf-16le", false, "Größe"],
  ["utf-16be", false, "Größe"],
  ["utf-32le", true, "Größe"],
  ["windows-1252", false, "Größe"],
  ["windows-1252", false, "Price"],
  ["windows-1250", false, "Obciążenie"],
])("%s (byte-order mark: %s) keeps the column %s and its unit", async (encoding, addBOM, name) => {
  const series = await read(iconv.encode(evenly([1, 2], `${name} [€/MWh]`), encoding, { addBOM }), name);
  expect([...series.values, series.unit]).toEqual([1, 2, "€/MWh"]);
});

test("a few Western words above many numbers are not taken for an East Asian encoding", async () => {
  const rows = instants("2024-03-12T00:00Z", 400).map((time, row) => `${time},Süd,${row % 7},60`);
  const text = ["Time,Zähler,Wärme [kW],Price [€/MWh]", ...rows].join("\n");
  expect((await read(iconv.encode(text, "windows-1252"), "Wärme")).values[6]).toBe(6);
});

test.each([
  ["windows-1250", "Spotřeba"],
  ["windows-1251", "Цена"],
  ["windows-1253", "Τιμή"],
  ["gb18030", "电价"],
])("%s, which one word cannot show, is read or named as the cause", async (encoding, name) => {
  const bytes = iconv.encode(evenly([1, 2], name), encoding);
  const said = await read(bytes, name).then(({ notes }) => notes.join(), String);
  expect(said).toMatch(/not UTF-8, and was read as .*--encoding/);
  expect([...(await read(bytes, name, { encoding })).values]).toEqual([1, 2]);
});

test("the encoding can be given", async () => {
  const bytes = iconv.encode(evenly([1], "Air (°C)"), "cp850");
  expect((await read(bytes, "Air", { encoding: "cp850" })).unit).toBe("°C");
  await expect(read(bytes, "Air", { encoding: "morse" })).rejects.toThrow(/"morse" is not a known `encoding`/);
});

test.each([
  ["xlsx file is damaged", fixture("naive.xlsx").subarray(0, 900)],
  ["Parquet file is damaged", fixture("naive.parquet").subarray(0, 900)],
  ["Arrow file is damaged", fixture("naive.arrow").subarray(0, 900)],
  ["old Excel workbook", Buffer.from("d0cf11e0a1b11ae1", "hex")],
  ["zip archive", zipSync({ "a.csv": Buffer.from("a") })],
  ["compressed archive", gzipSync(Buffer.from("a"))],
  ["web page", "<!DOCTYPE html><p>Log in"],
  ["JSON", '{"time": []}'],
])("what cannot be read is named: %s", async (cause, content) => {
  await expect(read(content)).rejects.toMatchObject({ name: "InputError", message: expect.stringContaining(cause) });
});

test("a missing file, a folder and a file beyond the size limit are refused", async () => {
  const folder = tempFolder();
  writeFileSync(join(folder, "huge.csv"), "");
  truncateSync(join(folder, "huge.csv"), LIMITS.fileBytes + 1);
  const open = (file: string) => new DataFiles(folder).column({ file }, "v");
  await expect(open("absent.csv")).rejects.toThrow(/^absent.csv +There is no such file/);
  await expect(open(".")).rejects.toThrow(/a folder/);
  await expect(open("huge.csv")).rejects.toThrow(/holds 201 MB, and the limit is 200 MB/);
});

test("too many rows, too many cells and too large a workbook are refused before they are built", async () => {
  await expect(read("a,1\n".repeat(LIMITS.rows + 1))).rejects.toThrow(/limit is 2,000,000 rows/);
  await expect(read("a,".repeat(300_000))).rejects.toThrow(/300,001 columns, and the limit is 20,000 columns/);
  await expect(read(workbook('<row><c r="XFD1"><v>1</v></c></row>'.repeat(2000)))).rejects.toThrow(
    /limit is 25,000,000 cells/,
  );
  const book = Buffer.from(zipSync({ "xl/workbook.xml": Buffer.from("<a/>") }, { level: 0 }));
  const directoryEntry = book.indexOf("PK\x01\x02");
  book.writeUInt32LE(LIMITS.unpackedBytes + 1, directoryEntry + 24);
  await expect(read(book)).rejects.toThrow(/unpacks to 301 MB/);
});

test("a file is fetched once, however many columns are read", async () => {
  const fetched: string[] = [];
  const files = new DataFiles("/site", async (path) => {
    fetched.push(path);
    return Buffer.from(evenly(["1;2"], "a;b"));
  });
  const [a, b] = await Promise.all(["a", "b"].map((column) => files.column({ file: "x.csv" }, column)));
  expect([a.values[0], b.values[0]]).toEqual([1, 2]);
  expect(a.starts).toBe(b.starts);
  expect([fetched, files.paths]).toEqual([["/site/x.csv"], ["/site/x.csv"]]);
});
