import { fileError, option, quoted } from "../messages.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../zone.ts";
import { wordsOf } from "./names.ts";
import { fromDays } from "./stamp.ts";
import type { Table } from "./table.ts";
import { readCount, type TimeColumns } from "./time-columns.ts";

export interface Counting {
  /** Since midnight, one per row. */
  clocks: Float64Array;
  /** A count from 1 names each interval by its end: hour 1 is 00:00 to 01:00. */
  isEnding: boolean;
  lengthMs?: number;
}

const PERIODS_PER_DAY = [24, 48, 96, 144, 288];

/** Turns the numbers of `column` into times of day. Their range tells hours from half-hours, and 1-24 from 0-23. */
export function readCounting(table: Table, columns: TimeColumns, column: number, counts: number[]): Counting {
  const isPeriod = /period|interval|quarter|\bsp\b/.test(wordsOf(table.names[column]));
  const most = largest(counts);
  const starting = (toMs: (count: number, row: number) => number) => ({
    clocks: Float64Array.from(counts, toMs),
    isEnding: false,
  });
  const hoursAndMinutes = (hhmm: number) => Math.floor(hhmm / 100) * HOUR_MS + (hhmm % 100) * MINUTE_MS;
  if (!counts.every(Number.isInteger)) {
    if (most <= 1) return starting(fromDays);
    // 13.45 is a quarter to two, but 13.5 and 13.75 are decimal hours.
    if (
      counts.some((count) => count % 1 === 0.5 || count % 1 >= 0.6) &&
      !counts.some((count) => Math.round(count * 100) % 100 === 10)
    ) {
      return starting((hours) => fromDays(hours / 24));
    }
    return starting((count) => hoursAndMinutes(Math.round(count * 100)));
  }
  if (most >= 100 && !isPeriod && counts.every((count) => count % 100 < 60)) return starting(hoursAndMinutes);

  const lengthMs = DAY_MS / periodsPerDay(table, column, counts);
  const numbersIn = (index?: number) =>
    index === undefined ? [] : table.rows.map((row) => readCount(row[index] ?? "") || 0);
  const minutes = numbersIn(columns.minute);
  if (minutes.some((minute) => minute > 0))
    return starting((count, row) => count * lengthMs + minutes[row] * MINUTE_MS);
  const isFromOne = !counts.includes(0) && (isPeriod || most * lengthMs >= DAY_MS || counts[0] === 1);
  const quarters = numbersIn(columns.quarter);
  if (largest(quarters) > 0) {
    const first = quarters.includes(0) ? 0 : 1;
    const partMs = lengthMs / (largest(quarters) + 1 - first);
    const toEnd = (count: number, row: number) =>
      (count - Number(isFromOne)) * lengthMs + (quarters[row] + 1 - first) * partMs;
    return { clocks: Float64Array.from(counts, toEnd), isEnding: true, lengthMs: partMs };
  }
  const { clocks } = starting((count) => count * lengthMs);
  return { clocks, isEnding: isFromOne, lengthMs: isFromOne && isPeriod ? lengthMs : undefined };
}

/** A day of 23 hours has fewer periods, and one of 25 more. Britain's settlement periods are always half-hours. */
function periodsPerDay({ file, names, lines }: Table, column: number, counts: number[]): number {
  const most = largest(counts);
  const fewest = /settlement ?period|\bsp\b/.test(wordsOf(names[column])) ? 48 : 24;
  const perDay = PERIODS_PER_DAY.find((periods) => periods >= fewest && most <= (periods * 25) / 24);
  if (perDay && (perDay === fewest || most >= (perDay * 23) / 24 - 1)) return perDay;
  const text = `${quoted(names[column])} runs to ${most}, which is not the last hour or period of a day.`;
  throw fileError(file, lines[counts.indexOf(most)], `${text} Check it, and ${option("timeColumn")}.`);
}

function largest(numbers: number[]): number {
  return numbers.reduce((a, b) => Math.max(a, b), 0);
}
