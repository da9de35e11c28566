import { createRequire } from "node:module";
import { CompressionType, compressionRegistry, DataType, Precision, RecordBatchReader, Table } from "apache-arrow";
import { ByteBuffer } from "flatbuffers";
import { decompressZstd } from "hyparquet-compressors";
import { type Cell, checkLimit, type Sheet } from "../../core/series/reading/sheet.ts";
import { clockText, columnsAsSheet, fromFloat32, toCell, wallText } from "./cells.ts";

/** By Arrow's TimeUnit: seconds, milliseconds, microseconds, nanoseconds. */
const PER_MS = [1e-3, 1, 1e3, 1e6];

/** An addon, which an install without optional packages lacks. Only the files that need it should fail then. */
const lz4 = (): typeof import("lz4-napi") => createRequire(import.meta.url)("lz4-napi");

// pandas and R compress Feather files unless told not to. Arrow needs the result aligned, hence the copy.
compressionRegistry.set(CompressionType.LZ4_FRAME, {
  decode: (bytes) => new Uint8Array(lz4().decompressFrameSync(Buffer.from(bytes))),
});
compressionRegistry.set(CompressionType.ZSTD, { decode: (bytes) => decompressZstd(bytes).slice() });

// Arrow believes the length of every list in a file's metadata, so one damaged byte could keep it looping for hours.
const statedLength = ByteBuffer.prototype.__vector_len;
ByteBuffer.prototype.__vector_len = function (offset) {
  const length = statedLength.call(this, offset);
  if (length < 0 || length > this.capacity()) throw new Error("a list is longer than the file");
  return length;
};

/** An Arrow IPC file or stream; Feather version 2 is the same. */
export function readArrow(file: string, bytes: Buffer): Sheet {
  const table = readTable(new Uint8Array(bytes));
  checkLimit(file, "rows", table.numRows);
  checkLimit(file, "columns", table.numCols);
  checkLimit(file, "cells", table.numRows * table.numCols);
  const { fields } = table.schema;
  const vectors = fields.map((_, index) => table.getChildAt(index));
  if (vectors.some((vector) => vector?.length !== table.numRows)) throw new Error("its columns differ in length");
  const columns = fields.map(({ type }, index) =>
    Array.from(vectors[index] ?? [], (value) => (value === null ? "" : arrowCell(value, type))),
  );
  const rows = Array.from({ length: table.numRows }, (_, row) => columns.map((cells) => cells[row]));
  return columnsAsSheet(
    file,
    fields.map(({ name }) => name),
    rows,
  );
}

/** Batch by batch, since Arrow's own loop never gets past a batch of a file whose type is damaged. */
function readTable(bytes: Uint8Array): Table {
  const reader = RecordBatchReader.from(bytes).open();
  if (!reader.isFile()) return new Table(reader.readAll());
  const batches = Array.from({ length: reader.numRecordBatches }, (_, index) => reader.readRecordBatch(index));
  if (!batches.every((batch) => batch !== null)) throw new Error("a batch is missing");
  return new Table(reader.schema, batches);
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
