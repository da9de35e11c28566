// Libraries hold far more of a workbook than its cells: read-excel-file slows down as a sheet grows, and needs over
// a gigabyte for ten years of 10-minute rows. Values take only this much of the format.
import { posix } from "node:path";
import { unzipSync } from "fflate";
import { total } from "../../core/numbers.ts";
import { fileError } from "../../core/series/messages.ts";
import { type Cell, checkLimit, type Sheet } from "../../core/series/reading/sheet.ts";
import { EXCEL_EPOCH_MS, fromDays } from "../../core/series/reading/stamp.ts";
import { clockText, wallText } from "./cells.ts";
import { attribute, tagsNamed, unescaped, visitTags } from "./xml.ts";

type Style = "time" | "percent" | "plain";

interface Book {
  strings: string[];
  styles: Style[];
  epochMs: number;
}

const BUILT_IN_TIMES = /^(?:1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8])$/;
const BUILT_IN_PERCENTS = /^(?:9|10)$/;
const [referenceOf, typeOf, styleOf, formatIdOf] = ["r", "t", "s", "numFmtId"].map(attribute);

export function readWorkbook(file: string, bytes: Buffer): Sheet[] {
  const part = openArchive(file, bytes);
  const workbook = part("xl/workbook.xml");
  const targets = new Map(
    tagsNamed(part("xl/_rels/workbook.xml.rels"), "Relationship").map((tag) => [
      attribute("Id")(tag),
      posix.resolve("/xl", attribute("Target")(tag)).slice(1),
    ]),
  );
  const isFrom1904 = tagsNamed(workbook, "workbookPr").some((tag) => /^(?:1|true)$/.test(attribute("date1904")(tag)));
  const book = {
    strings: readStrings(part("xl/sharedStrings.xml")),
    styles: readStyles(part("xl/styles.xml")),
    epochMs: isFrom1904 ? Date.UTC(1904, 0, 1) : EXCEL_EPOCH_MS,
  };
  return tagsNamed(workbook, "sheet").map((tag) => {
    const xml = part(targets.get(attribute("id")(tag)) ?? "");
    return { ...readSheet(file, xml, book), name: attribute("name")(tag) };
  });
}

/** Checks the sizes that the archive declares, and gives a function that unpacks one part, once. */
function openArchive(file: string, bytes: Buffer): (name: string) => string {
  const sizes = new Map<string, number>();
  unzipSync(bytes, { filter: ({ name, originalSize }) => !sizes.set(name, (sizes.get(name) ?? 0) + originalSize) });
  if (!sizes.has("xl/workbook.xml")) {
    throw fileError(file, null, "This is a zip archive, not an xlsx workbook. Unpack it, or save it as xlsx or CSV.");
  }
  checkLimit(file, "unpackedBytes", total(sizes.values()));
  return (wanted) => {
    if (!sizes.delete(wanted)) return "";
    return new TextDecoder().decode(unzipSync(bytes, { filter: ({ name }) => name === wanted })[wanted]);
  };
}

function readStrings(xml: string): string[] {
  const strings: string[] = [];
  let isPhonetic = false;
  visitTags(xml, {
    open(name, _, text) {
      if (name === "si") strings.push("");
      if (name === "si" || name === "rPh") isPhonetic = name === "rPh";
      if (name === "t" && !isPhonetic) strings[strings.length - 1] += unescaped(text);
    },
  });
  return strings;
}

/** Only its number format tells a date, or 45 %, from any other number. */
function readStyles(xml: string): Style[] {
  const codes = new Map(tagsNamed(xml, "numFmt").map((tag) => [formatIdOf(tag), attribute("formatCode")(tag)]));
  return tagsNamed(xml.split("cellXfs")[1] ?? "", "xf").map((tag) => {
    const id = formatIdOf(tag);
    const code = codes.get(id)?.replace(/"[^"]*"|[\\_*].|\[(?!h+\])[^\]]*\]|General|Standard/gi, "");
    if (code === undefined ? BUILT_IN_TIMES.test(id) : /[dmyh]/i.test(code)) return "time";
    return (code === undefined ? BUILT_IN_PERCENTS.test(id) : code.includes("%")) ? "percent" : "plain";
  });
}

/** The rows that hold anything, all as wide as the widest. */
function readSheet(file: string, xml: string, book: Book): Sheet {
  const sheet: Sheet = { file, rows: [], lines: [] };
  let row: Cell[] = [];
  let [line, column, width] = [0, 0, 0];
  let cell = { attributes: "", text: "", formula: "" };
  visitTags(xml, {
    open(name, attributes, text) {
      if (name === "c") cell = { attributes, text: "", formula: "" };
      else if (name === "v" || name === "t") cell.text += unescaped(text);
      else if (name === "f") cell.formula = `=${unescaped(text)}`;
      else if (name === "row") [line, column, row] = [Number(referenceOf(attributes)) || line + 1, 0, []];
    },
    close(name) {
      if (name === "c") {
        column = columnNumber(referenceOf(cell.attributes)) || column + 1;
        // A formula that was never calculated has no value. Kept as text, it is reported and not taken for a gap.
        const value =
          cell.text === "" ? (typeOf(cell.attributes) === "str" ? "" : cell.formula) : cellValue(cell, book);
        if (value !== "") row[column - 1] = value;
      } else if (name === "row" && row.length > 0) {
        width = Math.max(width, row.length);
        sheet.rows.push(row);
        sheet.lines.push(line);
        checkLimit(file, "cells", sheet.rows.length * width);
      }
    },
  });
  checkLimit(file, "rows", sheet.rows.length);
  for (const cells of sheet.rows) for (let index = 0; index < width; index++) cells[index] ??= "";
  return sheet;
}

function cellValue({ attributes, text }: { attributes: string; text: string }, book: Book): Cell {
  const type = typeOf(attributes);
  if (type === "s") return book.strings[Number(text)].trim();
  if (type !== "" && type !== "n" && type !== "b") return text.trim();
  const number = Number(text);
  const style = book.styles[Number(styleOf(attributes))];
  if (style === "time") return number <= 1 ? clockText(fromDays(number)) : wallText(book.epochMs + fromDays(number));
  return style === "percent" ? `${Number((number * 100).toPrecision(15))}%` : number;
}

/** 1 for A7, 28 for AB7. */
function columnNumber(reference: string): number {
  let number = 0;
  for (let at = 0; at < 3 && reference.charCodeAt(at) >= 65; at++) number = number * 26 + reference.charCodeAt(at) - 64;
  return number;
}
