import { Table as ArrowTable, makeVector, tableFromIPC, tableToIPC } from "apache-arrow";
import { checkFormatVersion, decodeJson, encodeJson, STORE_FORMAT_VERSION } from "./json.ts";

/** Numeric columns of one length, NaN where a value is missing, and any JSON that describes them. */
export interface Table<Meta = undefined, Column = Float64Array> {
  columns: Record<string, Column>;
  meta: Meta;
}

/** An Arrow IPC file, which pandas, Polars and DuckDB open as it is. */
export function encodeTable({ columns, meta }: Table<unknown, ArrayLike<number>>): Uint8Array {
  if (new Set(Object.values(columns).map((column) => column.length)).size > 1) {
    throw new RangeError(`The columns ${Object.keys(columns).join(", ")} differ in length.`);
  }
  const vectors = Object.entries(columns).map(([name, values]) => [name, makeVector(Float64Array.from(values))]);
  const table = new ArrowTable(Object.fromEntries(vectors));
  table.schema.metadata.set("formatVersion", String(STORE_FORMAT_VERSION));
  table.schema.metadata.set("meta", new TextDecoder().decode(encodeJson(meta)));
  return tableToIPC(table, "file");
}

export function decodeTable<Meta>(bytes: Uint8Array, key: string): Table<Meta> {
  const table = tableFromIPC(bytes);
  const { fields, metadata } = table.schema;
  checkFormatVersion(Number(metadata.get("formatVersion")), STORE_FORMAT_VERSION, key);
  const columns = fields.map(({ name }) => [name, Float64Array.from(table.getChild(name)?.toArray())]);
  return { columns: Object.fromEntries(columns), meta: decodeJson(Buffer.from(metadata.get("meta") ?? ""), key) };
}
