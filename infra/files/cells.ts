import type { Cell, Sheet } from "../../core/series/reading/sheet.ts";
import { DAY_MS } from "../../core/series/zone.ts";

/** A value of a typed format as a cell. Lists, structures and bytes have no use here, and become "?". */
export function toCell(value: unknown): Cell {
  if (typeof value === "number") return value;
  if (typeof value === "bigint") return Number(value);
  if (value === null || value === undefined) return "";
  return typeof value === "object" ? "?" : String(value).trim();
}

/** 2025-03-30T14:00:00, with no zone. */
export function wallText(wall: number): string {
  const date = new Date(Math.round(wall / 1000) * 1000);
  return Number.isNaN(date.getTime()) ? "" : date.toISOString().slice(0, -5);
}

export function clockText(ms: number): string {
  return ms === DAY_MS ? "24:00:00" : wallText(ms).slice(11);
}

/** The short decimal that a 32-bit float was made from: 0.1, not 0.10000000149. */
export function fromFloat32(value: number): number {
  const short = Number(value.toPrecision(7));
  return Math.fround(short) === value ? short : value;
}

/** Named columns as a sheet whose first row is the header, so that rows count as the lines of a CSV copy would. */
export function columnsAsSheet(file: string, names: string[], rows: Cell[][]): Sheet {
  const all = [names, ...rows];
  return { file, rows: all, lines: all.map((_, row) => row + 1) };
}
