import { InputError } from "../../core/errors.ts";
import { fileError, quoted } from "../../core/series/messages.ts";
import type { Sheet } from "../../core/series/reading/sheet.ts";
import { readDelimited } from "./delimited.ts";
import { isJson, readJson } from "./json.ts";

type Reader = (file: string, bytes: Buffer) => Promise<Sheet[]>;

/** By first bytes, since names mislead. Each library is loaded only when a file needs it. */
const BINARY_FORMATS: [start: RegExp, name: string, read: Reader][] = [
  [/^504b0304/, "xlsx", async (file, bytes) => (await import("./workbook.ts")).readWorkbook(file, bytes)],
  [/^50415231/, "Parquet", async (file, bytes) => [await (await import("./parquet.ts")).readParquet(file, bytes)]],
  [/^(?:4152524f5731|ffffffff)/, "Arrow", async (file, bytes) => [(await import("./arrow.ts")).readArrow(file, bytes)]],
];

const OTHER_FORMATS: [start: RegExp, name: string][] = [
  [/^d0cf11e0/, "an old Excel workbook (xls) or one with a password"],
  [/^(?:1f8b|425a68|fd377a|28b52ffd|377abcaf)/, "a compressed archive"],
  [/^25504446/, "a PDF"],
  [/^(?:89504e47|ffd8ff)/, "a picture"],
  [/^(?:89484446|43444601|43444602|47524942)/, "NetCDF, HDF5 or GRIB"],
  [/^46454131/, "Feather version 1"],
];

/** The reader for xlsx, Parquet or Arrow; none for text. A known format that cannot be read is refused by its name. */
export function binaryReader(file: string, bytes: Buffer): (() => Promise<Sheet[]>) | undefined {
  const head = bytes.toString("hex", 0, 12);
  const other = OTHER_FORMATS.find(([start]) => start.test(head));
  if (other) throw formatError(file, other[1]);
  const format = BINARY_FORMATS.find(([start]) => start.test(head));
  if (!format) return undefined;
  const [, name, read] = format;
  return () =>
    read(file, bytes).catch((error: Error) => {
      if (error instanceof InputError) throw error;
      throw fileError(
        file,
        null,
        `The ${name} file is damaged or cut short (${quoted(error.message)}). Export it again.`,
      );
    });
}

/** The tables of a text file: JSON, Green Button's XML, or cells between separators. */
export async function readText(file: string, text: string): Promise<Sheet[]> {
  if (isJson(text)) return readJson(file, text);
  if (!/^\s*<(?:[?!]|(?:\w+:)?(?:html|table|feed|entry)\b|\w+ xmlns)/i.test(text.slice(0, 1000))) {
    return [readDelimited(file, text)];
  }
  if (!text.includes("IntervalReading")) throw formatError(file, "a web page, or XML other than Green Button");
  return (await import("./green-button.ts")).readGreenButton(file, text);
}

function formatError(file: string, format: string): InputError {
  return fileError(file, null, `This is ${format}. Save the table as CSV, xlsx, JSON, Parquet or Arrow.`);
}
