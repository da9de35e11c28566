import { fileError, option, quoted } from "../messages.ts";
import { wordsOf } from "../words.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../zone.ts";
import { fromDays } from "./stamp.ts";
import type { Table } from "./table.ts";
import { HOUR_AND_QUARTER, readCount, type TimeColumns } from "./time-columns.ts";

export interface Counting {
  /** Since midnight, one per row. */
  clocks: Float64Array;
  /** A count from 1 names each interval by its end: hour 1 is 00:00 to 01:00. */
  isEnding: boolean;
  /** The length of each row's interval, where the count settles it. */
  lengths?: Float64Array;
}

const PERIODS_PER_DAY = [24, 48, 96, 144, 288];

/** Turns the numbers of `column` into times of day. Their range tells hours from half-hours, and 1-24 from 0-23. */
export function readCounting(
  table: Table,
  columns: TimeColumns,
  column: number,
  written: number[],
  midnights: Float64Array,
): Counting {
  const isPeriod =
    /period|interval|quarter|\bsp\b/.test(wordsOf(table.names[column])) || fewestPeriods(table, column) > 24;
  const counts = withRepeatsInPlace(written, midnights);
  const most = largest(counts);
  if (most > (counts.every(Number.isInteger) ? 2500 : 25)) throw beyondDay(table, column, counts);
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

  const lengths = periodLengths(table, column, counts, midnights);
  const numbersIn = (index?: number) =>
    index === undefined ? [] : table.rows.map((row) => readCount(row[index] ?? "") || 0);
  const minutes = numbersIn(columns.minute);
  if (minutes.some((minute) => minute > 0))
    return starting((count, row) => count * lengths[row] + minutes[row] * MINUTE_MS);
  const hasWholeDay = counts.some((count, row) => count * lengths[row] >= DAY_MS);
  const isFromOne = !counts.includes(0) && (isPeriod || hasWholeDay || counts[0] === 1);
  const quarters = numbersIn(columns.quarter);
  if (largest(quarters) > 0) {
    const first = quarters.includes(0) ? 0 : 1;
    const parts = largest(quarters) + 1 - first;
    const toEnd = (count: number, row: number) =>
      (count - Number(isFromOne) + (quarters[row] + 1 - first) / parts) * lengths[row];
    const clocks = Float64Array.from(counts, (count, row) => Math.round(toEnd(count, row)));
    return { clocks, isEnding: true, lengths: lengths.map((ms) => ms / parts) };
  }
  const { clocks } = starting((count, row) => count * lengths[row]);
  const isStated = (isFromOne && isPeriod) || lengths.some((ms) => ms !== lengths[0]);
  return { clocks, isEnding: isFromOne, lengths: isStated ? lengths : undefined };
}

/** Where hour 25 stands between hours 1 and 2, it is hour 1 again. */
function withRepeatsInPlace(counts: number[], midnights: Float64Array): number[] {
  const placed = [...counts];
  for (let first = 1, next = 1; first < counts.length; first = Math.max(first + 1, next)) {
    if (counts[first] !== 25 || midnights[first - 1] !== midnights[first]) continue;
    for (next = first; counts[next] === 25; ) next++;
    const [before, after] = [counts[first - 1], counts[next]];
    const isAmid = midnights[next] === midnights[first] && Math.abs(after - before) === 1 && before <= 4;
    if (isAmid) placed.fill(Math.min(before, after), first, next);
  }
  return placed;
}

/** How long each row's period is. Markets have gone from 24 periods a day to 96 in the middle of a file. */
function periodLengths(table: Table, column: number, counts: number[], midnights: Float64Array): Float64Array {
  const finest = periodsPerDay(table, column, counts);
  const mostOn = new Map<number, number>();
  for (const [row, day] of midnights.entries()) mostOn.set(day, Math.max(mostOn.get(day) ?? 0, counts[row]));
  const days = [...mostOn.keys()].sort((one, other) => one - other);
  const wholes = days.map((day) => PERIODS_PER_DAY.find((periods) => isWholeDay(mostOn.get(day) ?? 0, periods)));
  const perDay = new Map<number, number>();
  let current = finest;
  days.forEach((day, at) => {
    // One short day after longer ones has been cut off; it takes two to show that the periods have changed.
    const isTrusted = at === 0 || wholes[at] === wholes[at + 1];
    if (isTrusted) current = wholes[at] ?? current;
    if ((mostOn.get(day) ?? 0) > (current * 25) / 24) current = wholes[at] ?? finest;
    perDay.set(day, Math.max(current, fewestPeriods(table, column)));
  });
  return midnights.map((day) => DAY_MS / (perDay.get(day) ?? finest));
}

/** A day of 23 hours has fewer periods, and one of 25 more. */
function isWholeDay(most: number, periods: number): boolean {
  return most >= (periods * 23) / 24 - 1 && most <= (periods * 25) / 24;
}

/** Britain's settlement periods are always half-hours. */
function fewestPeriods({ names, rows }: Table, column: number): number {
  if (HOUR_AND_QUARTER.test(String(rows[0][column]))) return 96;
  return /settlement ?period|\bsp\b/.test(wordsOf(names[column])) ? 48 : 24;
}

function periodsPerDay(table: Table, column: number, counts: number[]): number {
  const most = largest(counts);
  const fewest = fewestPeriods(table, column);
  const perDay = PERIODS_PER_DAY.find((periods) => periods >= fewest && most <= (periods * 25) / 24);
  if (perDay && (perDay === fewest || isWholeDay(most, perDay))) return perDay;
  throw beyondDay(table, column, counts);
}

function beyondDay(table: Table, column: number, counts: number[]) {
  const most = largest(counts);
  const text = `${quoted(table.names[column])} runs to ${most}, which is not the last hour or period of a day.`;
  return fileError(table.file, table.lines[counts.indexOf(most)], `${text} Check it, and ${option("timeColumn")}.`);
}

function largest(numbers: number[]): number {
  return numbers.reduce((a, b) => Math.max(a, b), 0);
}
