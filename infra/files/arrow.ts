import { CompressionType, compressionRegistry, DataType, Precision, tableFromIPC, util } from "apache-arrow";
import { decompressZstd } from "hyparquet-compressors";
import { decompress as decompressLz4 } from "lz4js";
import { type Cell, checkLimit, type Sheet } from "../../core/series/reading/sheet.ts";
import { clockText, columnsAsSheet, fromFloat32, toCell, wallText } from "./cells.ts";

/** By Arrow's TimeUnit: seconds, milliseconds, microseconds, nanoseconds. */
const PER_MS = [1e-3, 1, 1e3, 1e6];

// pandas and R compress Feather files unless told not to. Arrow needs the result aligned, hence the copy.
compressionRegistry.set(CompressionType.LZ4_FRAME, { decode: (bytes) => Uint8Array.from(decompressLz4(bytes)) });
compressionRegistry.set(CompressionType.ZSTD, { decode: (bytes) => decompressZstd(bytes).slice() });

/** An Arrow IPC file or stream; Feather version 2 is the same. */
export function readArrow(file: string, bytes: Buffer): Sheet {
  const table = tableFromIPC(new Uint8Array(bytes));
  checkLimit(file, "rows", table.numRows);
  checkLimit(file, "cells", table.numRows * table.numCols);
  const { fields } = table.schema;
  const columns = fields.map(({ type }, index) =>
    Array.from(table.getChildAt(index) ?? [], (value) => (value === null ? "" : arrowCell(value, type))),
  );
  const rows = Array.from({ length: table.numRows }, (_, row) => columns.map((cells) => cells[row]));
  return columnsAsSheet(
    file,
    fields.map(({ name }) => name),
    rows,
  );
}

function arrowCell(value: unknown, type: DataType): Cell {
  if (DataType.isTimestamp(type)) return `${wallText(Number(value))}${type.timezone ? "Z" : ""}`;
  if (DataType.isDate(type)) return wallText(Number(value));
  if (DataType.isTime(type)) return clockText(Number(value) / PER_MS[type.unit]);
  if (DataType.isDecimal(type)) return Number(`${util.bigNumToString(value as never)}e${-type.scale}`);
  if (DataType.isFloat(type) && type.precision === Precision.SINGLE) return fromFloat32(Number(value));
  return toCell(value);
}
