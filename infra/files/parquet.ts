import { parquetMetadata, parquetRead, parquetSchema, type SchemaElement } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { type Cell, checkLimit, type Sheet } from "../../core/series/reading/sheet.ts";
import { clockText, columnsAsSheet, fromFloat32, toCell, wallText } from "./cells.ts";

const PER_MS = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };

export async function readParquet(file: string, bytes: Buffer): Promise<Sheet> {
  const buffer = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(buffer);
  const fields = parquetSchema(metadata).children.map(({ element }) => element);
  checkLimit(file, "rows", Number(metadata.num_rows));
  checkLimit(file, "columns", fields.length);
  checkLimit(file, "cells", Number(metadata.num_rows) * fields.length);
  checkLimit(
    file,
    "unpackedBytes",
    metadata.row_groups.reduce((sum, group) => sum + Number(group.total_byte_size), 0),
  );
  let records: unknown[][] = [];
  await parquetRead({
    file: buffer,
    metadata,
    compressors,
    onComplete: (all) => {
      records = all;
    },
  });
  const rows = records.map((record) => record.map((value, column) => parquetCell(value, fields[column])));
  return columnsAsSheet(
    file,
    fields.map(({ name }) => name),
    rows,
  );
}

function parquetCell(value: unknown, { type, logical_type: logical, converted_type: legacy }: SchemaElement): Cell {
  if (value instanceof Date) {
    // Spark and Hive, which write the old INT96 times, keep them in UTC.
    const isUtc = logical?.type === "TIMESTAMP" ? logical.isAdjustedToUTC : legacy?.startsWith("TIMESTAMP");
    return `${wallText(value.getTime())}${isUtc || type === "INT96" ? "Z" : ""}`;
  }
  const cell = toCell(value);
  if (typeof cell !== "number") return cell;
  if (logical?.type === "TIME") return clockText(cell / PER_MS[logical.unit]);
  // The library scales a decimal by multiplying, which leaves noise in the last digit.
  if (legacy === "DECIMAL") return Number(cell.toPrecision(15));
  return type === "FLOAT" ? fromFloat32(cell) : cell;
}
