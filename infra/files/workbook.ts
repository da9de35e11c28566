// Libraries hold far more of a workbook than its cells: read-excel-file slows down as a sheet grows, and needs over
// a gigabyte for ten years of 10-minute rows. Values take only this much of the format.
import { posix } from "node:path";
import { unzipSync } from "fflate";
import { total } from "../../core/numbers.ts";
import { fileError } from "../../core/series/messages.ts";
import { type Cell, checkLimit, type Sheet } from "../../core/series/reading/sheet.ts";
import { EXCEL_EPOCH_MS, fromDays } from "../../core/series/reading/stamp.ts";
import { clockText, wallText } from "./cells.ts";
import { type Attributes, visitXml, type XmlVisitor } from "./xml.ts";

type Style = "time" | "percent" | "plain";

interface Book {
  strings: string[];
  styles: Style[];
  epochMs: number;
  awaitsCalculation: boolean;
}

/** Walks one XML file of the archive. */
type Part = (visitor: XmlVisitor) => void;

interface Written {
  attributes: Attributes;
  text: string;
  formula: string;
}

/** By column, the formulas that hold 0; null once one holds anything else. */
type Formulas = Map<number, { row: Cell[]; formula: string }[] | null>;

const BUILT_IN_TIMES = /^(?:1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8])$/;
const BUILT_IN_PERCENTS = /^(?:9|10)$/;

export function readWorkbook(file: string, bytes: Buffer): Sheet[] {
  const unpack = openArchive(file, bytes);
  const part = (name: string) => (visitor: XmlVisitor) => {
    const xml = unpack(name);
    if (xml !== "") visitXml(`${file} (${name})`, xml, visitor);
  };
  const workbook = tagsOf(part("xl/workbook.xml"));
  const targets = new Map(
    tagsOf(part("xl/_rels/workbook.xml.rels"))("Relationship").map(({ Id, Target = "" }) => [
      Id,
      posix.resolve("/xl", Target).slice(1),
    ]),
  );
  const isSet = (tag: string, name: string) => workbook(tag).some((found) => /^(?:1|true)$/.test(found[name] ?? ""));
  const book = {
    strings: readStrings(part("xl/sharedStrings.xml")),
    styles: readStyles(part("xl/styles.xml")),
    epochMs: isSet("workbookPr", "date1904") ? Date.UTC(1904, 0, 1) : EXCEL_EPOCH_MS,
    awaitsCalculation: isSet("calcPr", "fullCalcOnLoad"),
  };
  return workbook("sheet").map((tag) => {
    const id = Object.entries(tag).find(([name]) => name.endsWith(":id"))?.[1];
    return { ...readSheet(file, part(targets.get(id) ?? ""), book), name: unescaped(tag.name ?? "") };
  });
}

/** Gives the attributes of every tag of a name. */
function tagsOf(part: Part): (name: string) => Attributes[] {
  const tags: [string, Attributes][] = [];
  part({ open: (name, attributes) => tags.push([name, attributes]) });
  return (wanted) => tags.flatMap(([name, attributes]) => (name === wanted ? [attributes] : []));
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

function readStrings(part: Part): string[] {
  const strings: string[] = [];
  let isPhonetic = false;
  part({
    open(name) {
      if (name === "si") strings.push("");
      if (name === "si" || name === "rPh") isPhonetic = name === "rPh";
    },
    close(name, text) {
      if (name === "t" && !isPhonetic) strings[strings.length - 1] += unescaped(text);
    },
  });
  return strings;
}

/** Only its number format tells a date, or 45 %, from any other number. */
function readStyles(part: Part): Style[] {
  const codes = new Map<string, string>();
  const ids: string[] = [];
  let list = "";
  part({
    open(name, { numFmtId = "", formatCode = "" }) {
      if (/^(?:numFmts|cellXfs|cellStyleXfs|dxfs)$/.test(name)) list = name;
      else if (name === "numFmt" && list !== "dxfs") codes.set(numFmtId, formatCode);
      else if (name === "xf" && list === "cellXfs") ids.push(numFmtId);
    },
  });
  return ids.map((id) => {
    const code = codes.get(id)?.replace(/"[^"]*"|[\\_*].|\[(?!h+\])[^\]]*\]|General|Standard/gi, "");
    if (code === undefined ? BUILT_IN_TIMES.test(id) : /[dmyh]/i.test(code)) return "time";
    return (code === undefined ? BUILT_IN_PERCENTS.test(id) : code.includes("%")) ? "percent" : "plain";
  });
}

/** The rows that hold anything, all as wide as the widest. */
function readSheet(file: string, part: Part, book: Book): Sheet {
  const sheet: Sheet = { file, rows: [], lines: [] };
  const formulas: Formulas = new Map();
  let row: Cell[] = [];
  let [line, column, width] = [0, 0, 0];
  let cell: Written = { attributes: {}, text: "", formula: "" };
  part({
    open(name, attributes) {
      if (name === "c") cell = { attributes, text: "", formula: "" };
      else if (name === "row") [line, column, row] = [Number(attributes.r) || line + 1, 0, []];
    },
    close(name, text) {
      if (name === "v" || name === "t") cell.text += unescaped(text);
      else if (name === "f") cell.formula = `=${text}`;
      else if (name === "c") {
        column = columnNumber(cell.attributes.r ?? "") || column + 1;
        // A formula that was never calculated has no value. Kept as text, it is reported and not taken for a gap.
        const value = cell.text === "" ? (cell.attributes.t === "str" ? "" : cell.formula) : cellValue(cell, book);
        if (value !== "") row[column - 1] = value;
        if (cell.formula && cell.text !== "") noteFormula(formulas, column - 1, row, cell);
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
  // Scripts store 0 for each formula, and ask the spreadsheet to work them out when it opens the file.
  if (book.awaitsCalculation && [...formulas.values()].every((zeros) => zeros !== null)) {
    for (const [index, zeros] of formulas) for (const { row, formula } of zeros ?? []) row[index] = formula;
  }
  return { ...sheet, zeroFormulas: new Set([...formulas.keys()].filter((index) => formulas.get(index))) };
}

function noteFormula(formulas: Formulas, column: number, row: Cell[], { text, formula }: Written): void {
  if (!formulas.has(column)) formulas.set(column, []);
  if (text === "0") formulas.get(column)?.push({ row, formula });
  else formulas.set(column, null);
}

function cellValue({ attributes: { t: type = "n", s: styleIndex }, text }: Written, book: Book): Cell {
  if (type === "s") return book.strings[Number(text)].trim();
  if (type !== "n" && type !== "b") return text.trim();
  const number = Number(text);
  const style = book.styles[Number(styleIndex ?? 0)];
  if (style === "time") return number <= 1 ? clockText(fromDays(number)) : wallText(book.epochMs + fromDays(number));
  return style === "percent" ? `${Number((number * 100).toPrecision(15))}%` : number;
}

/** Undoes Excel's own escapes, such as `_x000D_`. */
function unescaped(text: string): string {
  if (!text.includes("_x")) return text;
  return text.replace(/_x([\dA-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}

/** 1 for A7, 28 for AB7. */
function columnNumber(reference: string): number {
  let number = 0;
  for (let at = 0; at < 3 && reference.charCodeAt(at) >= 65; at++) number = number * 26 + reference.charCodeAt(at) - 64;
  return number;
}
