import { unzipSync } from "fflate";
import readXlsxFile from "read-excel-file/universal";
import { fileError } from "../../core/series/messages.ts";
import { type Cell, checkLimit, type Sheet } from "../../core/series/reading/sheet.ts";
import { DAY_MS } from "../../core/series/zone.ts";
import { clockText, toCell, wallText } from "./cells.ts";

/** A time of day is stored as a time on day zero, of which workbooks have two. */
const DAY_ZEROS = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];

export async function readWorkbook(file: string, bytes: Buffer): Promise<Sheet[]> {
  checkWorkbook(file, bytes);
  const sheets = await readXlsxFile(new Uint8Array(bytes).buffer);
  return sheets.map(({ sheet, data }) => ({
    file,
    name: sheet,
    rows: data.map((row) => row.map((value) => (value instanceof Date ? dateCell(value) : toCell(value)))),
    lines: data.map((_, row) => row + 1),
  }));
}

/** Checks the sizes that the archive declares before unpacking, then the rectangle that the cells would fill. */
function checkWorkbook(file: string, bytes: Buffer): void {
  const sizes = new Map<string, number>();
  unzipSync(bytes, { filter: ({ name, originalSize }) => !sizes.set(name, (sizes.get(name) ?? 0) + originalSize) });
  if (!sizes.has("xl/workbook.xml")) {
    throw fileError(file, null, "This is a zip archive, not an xlsx workbook. Unpack it, or save it as xlsx or CSV.");
  }
  checkLimit(
    file,
    "unpackedBytes",
    [...sizes.values()].reduce((sum, size) => sum + size),
  );
  const parts = unzipSync(bytes, { filter: ({ name }) => /^xl\/worksheets\/[^/]+\.xml$/.test(name) });
  checkLimit(
    file,
    "cells",
    Object.values(parts).reduce((sum, xml) => sum + cellsSpanned(xml), 0),
  );
}

function cellsSpanned(xml: Uint8Array): number {
  let rows = 0;
  let lastColumn = "";
  const text = Buffer.from(xml.buffer, xml.byteOffset, xml.length).toString("latin1");
  for (const [, column, row] of text.matchAll(/ r="([A-Z]+)(\d+)"[^<>/]*>/g)) {
    rows = Math.max(rows, Number(row));
    if (column.length > lastColumn.length || (column.length === lastColumn.length && column > lastColumn))
      lastColumn = column;
  }
  return rows * [...lastColumn].reduce((number, letter) => number * 26 + letter.charCodeAt(0) - 64, 0);
}

/** Serial days carry rounding error, and a column filled by adding 1/24 gathers more. */
function dateCell(date: Date): Cell {
  const wall = Math.round(date.getTime() / 1000) * 1000;
  const zero = DAY_ZEROS.find((day) => wall >= day && wall <= day + DAY_MS);
  return zero === undefined ? wallText(wall) : clockText(wall - zero);
}
