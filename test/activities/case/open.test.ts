import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { inputFiles, openCase, resolveDay } from "../../../activities/case/index.ts";
import { CASE_LIMITS } from "../../../core/case/limits.ts";
import { smallCase } from "../../core/case/cases.ts";
import { hourlyCsv, writeSite } from "./site.ts";

const openText = (content) => openCase(writeSite({}, { "case.json": content }));

test.each([
  ["utf-8", false, "Süd € 北"],
  ["utf-8", true, "Süd € 北"],
  ["utf-16le", true, "Süd € 北"],
  ["utf-16be", true, "Süd € 北"],
  ["windows-1252", false, "Süd €"],
])("a case saved as %s (byte-order mark: %s) keeps its text", async (encoding, addBOM, name) => {
  const file = await openText(iconv.encode(stringify(smallCase({ name })), encoding, { addBOM }));
  expect(file.name).toBe(name);
  // Nothing marks a code page, so that guess is owned up to.
  expect((await resolveDay(file, null)).warnings).toHaveLength(encoding.startsWith("utf") ? 0 : 1);
});

test("what is not a case file is refused by name", async () => {
  const folder = dirname(writeSite({}));
  await expect(openCase(join(folder, "none.yaml"))).rejects.toThrow(/none\.yaml {2}.*no such file/i);
  await expect(openCase(folder)).rejects.toThrow(/folder/);
  await expect(openText(Buffer.from("PK\x03\x04\x14\0\x06\0 and so on", "latin1"))).rejects.toThrow(/not a text file/);
  await expect(openText(`# ${"x".repeat(CASE_LIMITS.bytes)}`)).rejects.toThrow(/at most 10 MB/);
});

test("every input is listed without being read, then read once through the given reader, for any number of days", async () => {
  const load = { file: "data/load.csv", column: "kW" };
  const changes = { "north.load.electric": load, "south.load.electric": { ...load, scale: 2 } };
  const path = writeSite(smallCase(changes), { "data/load.csv": hourlyCsv(3, { kW: (hour) => hour }) });
  const asked = [];
  const file = await openCase(path, (name) => {
    asked.push(name);
    return readFile(name);
  });
  expect(inputFiles(file)).toEqual([path, join(dirname(path), "data/load.csv")]);
  expect(asked).toEqual([path]);
  for (const day of ["2025-03-01", "2025-03-02", "2025-03-03"]) await resolveDay(file, day);
  expect(asked).toEqual(inputFiles(file));
});
