import type { InputError } from "../../errors.ts";
import { option, quoted } from "../messages.ts";
import type { FileOptions } from "../spec.ts";
import { DAY_MS, formatWall } from "../zone.ts";
import { type DateParts, fullYear } from "./stamp.ts";

export type DateOrder = NonNullable<FileOptions["dateOrder"]>;

/** A date of the file, once for each run of rows that share it. */
export interface WrittenDate {
  parts: DateParts;
  text: string;
  fail(text: string): InputError;
}

const POSITIONS: Record<DateOrder, [year: number, month: number, day: number]> = {
  dmy: [2, 1, 0],
  mdy: [2, 0, 1],
  ymd: [0, 1, 2],
};
const WORDS: Record<DateOrder, string> = { dmy: "day first", mdy: "month first", ymd: "year first" };

/**
 * The one order under which every date exists. Among several, the one under which days follow each other; that
 * proves nothing for one row a day, where 01/02 and 01/03 may as well be months.
 */
export function findDateOrder(
  dates: readonly WrittenDate[],
  given: DateOrder | undefined,
  hasClock: boolean,
): { order: DateOrder; note?: string } {
  const readings = (given ? [given] : (["dmy", "mdy", "ymd"] as const)).map((order) => {
    const days = dates.map(({ parts }) => midnightOf(parts, order));
    const neighbours = days.filter((day, index) => Math.abs(day - days[index - 1]) === DAY_MS).length;
    return { order, days, neighbours, impossible: days.filter(Number.isNaN).length };
  });
  const [best, ...rest] = readings.sort((a, b) => a.impossible - b.impossible || b.neighbours - a.neighbours);
  if (best.impossible > 0) {
    const { text, fail, parts } = dates[best.days.findIndex(Number.isNaN)];
    const how = parts[0] > 99 ? "" : ` when read ${WORDS[best.order]}. Check it, and ${option("dateOrder")}`;
    throw fail(`${quoted(text)} is not a date${how}.`);
  }
  const differsAt = (days: number[]) => days.findIndex((day, index) => day !== best.days[index]);
  const rival = rest.find(({ impossible, days }) => impossible === 0 && differsAt(days) >= 0);
  if (!rival) return { order: best.order };
  const index = differsAt(rival.days);
  const { text, fail } = dates[index];
  const isDotted = /^\d\d?\. ?\d\d?\./.test(text);
  const byNeighbours = hasClock && best.neighbours > rival.neighbours;
  if (byNeighbours || (isDotted && readings.some(({ order, impossible }) => order === "dmy" && impossible === 0))) {
    const order = byNeighbours ? best.order : "dmy";
    const note = `Dates such as ${quoted(text)} are read ${WORDS[order]}. If that is wrong, set ${option("dateOrder")}.`;
    return { order, note: isDotted && order === "dmy" ? undefined : note };
  }
  const [one, other] = [best, rival].map(({ days, order }) => `${formatWall(days[index]).slice(0, 10)} (${order})`);
  throw fail(`${quoted(text)} is ambiguous: it could be ${one} or ${other}. Set ${option("dateOrder")}.`);
}

/** The wall time at which a date starts, or NaN if the calendar has no such date. */
export function midnightOf(parts: DateParts, order: DateOrder): number {
  const [yearAt, monthAt, dayAt] = POSITIONS[parts[0] > 99 ? "ymd" : order];
  const [year, month, day] = [fullYear(parts[yearAt]), parts[monthAt], parts[dayAt]];
  const midnight = Date.UTC(year, month - 1, day);
  const exists = month >= 1 && month <= 12 && day >= 1 && midnight < Date.UTC(year, month, 1);
  return exists && year >= 1900 && year < 2200 ? midnight : Number.NaN;
}
