import { fileError, listed, located, option, quoted } from "../messages.ts";
import type { FileOptions } from "../spec.ts";
import { DAY_MS, MINUTE_MS } from "../zone.ts";
import { readCounting } from "./counting.ts";
import { findDateOrder, midnightOf, type WrittenDate } from "./date-order.ts";
import { jitterOf, marksLastSeconds } from "./jitter.ts";
import { visitStamps } from "./row-stamps.ts";
import { sourceOf } from "./sources.ts";
import type { DateParts, Stamp } from "./stamp.ts";
import type { Table } from "./table.ts";
import { isEndName, readStamp, type TimeColumns } from "./time-columns.ts";

/** What the clock showed on each row, before any zone is applied. */
export interface WallTimes {
  /** The table without the rows that have no time, such as totals. */
  table: Table;
  midnights: Float64Array;
  /** Since midnight; a whole day or more for 24:00 and for hour 25. */
  clocks: Float64Array;
  /** The zone written on each row, or "". */
  labels: string[];
  /** The length that each row states for its interval, or NaN. */
  lengths: Float64Array;
  /** Where negative, how early a stamp is. It is rounded up once in UTC, since the minute may be a clock change. */
  jitter?: Float64Array;
  stamps: "start" | "end";
  /** Whether the rows give both ends of their intervals. */
  isRanged: boolean;
  /** Whether there is a column for the rows' ends, which may be empty. */
  hasEnds: boolean;
  /** Whether the time of day is a count of hours or periods, which may run on through a clock change. */
  isCounted: boolean;
  notes: string[];
}

export function readWallTimes(whole: Table, columns: TimeColumns, options: FileOptions): WallTimes {
  const written = collectStamps(whole, columns);
  const { table, dates, dateOfRow, labels, ends } = written;
  const hasClocks = written.clocks.some((clock) => clock !== written.clocks[0]);
  const { order, note } = findDateOrder(dates, options.dateOrder, hasClocks);
  const days = dates.map(({ parts }) => midnightOf(parts, order));
  const midnights = new Float64Array(dateOfRow.length).map((_, row) => days[dateOfRow[row]]);
  const counting =
    columns.count === undefined ? null : readCounting(table, columns, columns.count, written.clocks, midnights);
  const exact = counting?.clocks ?? new Float64Array(written.clocks);
  const jitter = jitterOf(midnights, exact);
  const clocks = jitter ? exact.map((clock, row) => clock - Math.max(0, jitter[row])) : exact;

  const isLoneDate = clocks.length === 1 && !written.hasClock && columns.end === undefined;
  const lengths = counting?.lengths ?? new Float64Array(clocks.length).fill(isLoneDate ? DAY_MS : Number.NaN);
  // A date that ends a period is its last day, unless another period starts on it.
  const firstDays = new Set(days);
  const meets = ({ date }: Stamp, row: number) => {
    const day = date ? midnightOf(date, order) : Number.NaN;
    return day !== midnights[row] && firstDays.has(day);
  };
  const endOfDate = ends.some((end, row) => end.clockMs === null && meets(end, row)) ? 0 : DAY_MS;
  ends.forEach(({ date, clockMs }, row) => {
    const apart = (clockMs ?? endOfDate) - clocks[row];
    lengths[row] = statedLength(date ? midnightOf(date, order) - midnights[row] + apart : (apart + DAY_MS) % DAY_MS);
  });

  const name = table.names[columns.clock ?? columns.count ?? columns.date[0]];
  const isLastSecond = jitter !== undefined && marksLastSeconds(jitter, midnights, clocks);
  const isEnding =
    counting?.isEnding || isEndName(name) || isLastSecond || runsTo24(clocks) || sourceOf(table)?.stamps === "end";
  const stamps = ends.length > 0 ? "start" : (options.stamps ?? (isEnding ? "end" : "start"));
  const texts = note ? [note] : [];
  if (columns.rivals.length > 0) {
    const rivals = listed(columns.rivals.map((index) => table.names[index]));
    texts.push(`The time is taken from ${quoted(name)}, not ${rivals}. To change that, set ${option("timeColumn")}.`);
  }
  if (!options.stamps && stamps === "end") {
    texts.push(`${quoted(name)} is read as the end of each interval. If it is the start, set ${option("stamps")}.`);
  } else if (!options.stamps && ends.length === 0 && clocks.includes(DAY_MS)) {
    texts.push(`The file has 24:00. If its stamps mark the end of each interval, set ${option("stamps")} to end.`);
  }
  const notes = texts.map((text) => located(table.file, null, text));
  return {
    table,
    midnights,
    clocks,
    labels,
    lengths,
    jitter,
    stamps,
    isRanged: ends.length > 0,
    hasEnds: columns.end !== undefined,
    isCounted: counting !== null,
    notes,
  };
}

/** The stamps as written. Dates stay as three numbers until the whole column has shown their order. */
function collectStamps(whole: Table, columns: TimeColumns) {
  const dates: WrittenDate[] = [];
  const dateOfRow: number[] = [];
  const clocks: number[] = [];
  const labels: string[] = [];
  const ends: Stamp[] = [];
  let hasClock = false;
  const table = visitStamps(whole, columns, ({ date, clockMs, label, end: rangeEnd }, row, line) => {
    if (date && !isSameDate(date, dates[dates.length - 1]?.parts)) {
      const text = columns.date.map((index) => row[index]).join("-");
      dates.push({ parts: date, text, fail: (message) => fileError(whole.file, line, message) });
    }
    const end = rangeEnd ?? (columns.end === undefined ? null : readStamp(row[columns.end] ?? ""));
    if (end && (end.clockMs !== null || clockMs === null)) ends[clocks.length] = end;
    hasClock ||= clockMs !== null;
    dateOfRow.push(dates.length - 1);
    clocks.push(clockMs ?? 0);
    labels.push(label || (columns.zone === undefined ? "" : String(row[columns.zone] ?? "")));
  });
  return { table, dates, dateOfRow, clocks, labels, ends, hasClock };
}

/** From one step after midnight to 24:00, with no 00:00. */
function runsTo24(clocks: Float64Array): boolean {
  if (!clocks.includes(DAY_MS)) return false;
  const [first, second] = [...new Set(clocks)].sort((one, other) => one - other);
  return first > 0 && second === 2 * first;
}

/** 00:00 to 00:59, or to 00:59:59, means the whole hour. */
function statedLength(ms: number): number {
  const minutes = Math.round(ms / MINUTE_MS) || Math.ceil(ms / MINUTE_MS);
  return ms > 0 ? (minutes % 5 === 4 ? minutes + 1 : minutes) * MINUTE_MS : Number.NaN;
}

function isSameDate(one: DateParts, other: DateParts | undefined): boolean {
  return one[0] === other?.[0] && one[1] === other[1] && one[2] === other[2];
}
