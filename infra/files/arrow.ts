import { CompressionType, compressionRegistry, DataType, Precision, tableFromIPC } from "apache-arrow";
import { decompressZstd } from "hyparquet-compressors";
import { type Cell, checkLimit, type Sheet } from "../../core/series/reading/sheet.ts";
import { clockText, columnsAsSheet, fromFloat32, toCell, wallText } from "./cells.ts";
import { decompressLz4Frame } from "./lz4.ts";

/** By Arrow's TimeUnit: seconds, milliseconds, microseconds, nanoseconds. */
const PER_MS = [1e-3, 1, 1e3, 1e6];

// pandas and R compress Feather files unless told not to. Arrow needs the result aligned, hence the copy.
compressionRegistry.set(CompressionType.LZ4_FRAME, { decode: decompressLz4Frame });
compressionRegistry.set(CompressionType.ZSTD, { decode: (bytes) => decompressZstd(bytes).slice() });

/** An Arrow IPC file or stream; Feather version 2 is the same. */
export function readArrow(file: string, bytes: Buffer): Sheet {
  const table = tableFromIPC(new Uint8Array(bytes));
  checkLimit(file, "rows", table.numRows);
  checkLimit(file, "columns", table.numCols);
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
  if (DataType.isDictionary(type)) return arrowCell(value, type.dictionary);
  if (DataType.isTimestamp(type)) return `${wallText(Number(value))}${type.timezone ? "Z" : ""}`;
  if (DataType.isDate(type)) return wallText(Number(value));
  if (DataType.isTime(type)) return clockText(Number(value) / PER_MS[type.unit]);
  if (DataType.isDecimal(type)) return Number(`${wholeNumber(value as Uint32Array)}e${-type.scale}`);
  if (DataType.isFloat(type) && type.precision === Precision.SINGLE) return fromFloat32(Number(value));
  return toCell(value);
}

/** A decimal's digits, from its 32-bit words. Arrow's own conversion is wrong beyond 128 bits. */
function wholeNumber(words: Uint32Array): bigint {
  const bits = words.reduceRight((high, word) => (high << 32n) | BigInt(word), 0n);
  return BigInt.asIntN(32 * words.length, bits);
}
