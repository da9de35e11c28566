import { counted, fileError, located, option } from "../messages.ts";
import type { FileOptions } from "../spec.ts";
import { formatInstant, formatWall, MINUTE_MS, type Zone } from "../zone.ts";
import { toInstants } from "./instants.ts";
import { toIntervals } from "./intervals.ts";
import { checkRepeats, type Repeat } from "./repeats.ts";
import type { Table } from "./table.ts";
import { findTimeColumns, indicesOf } from "./time-columns.ts";
import { readWallTimes } from "./wall-times.ts";

/** A table's rows in order of time. All of its columns share it. */
export interface Timeline {
  table: Table;
  timeColumns: number[];
  zone: Zone;
  stepMinutes: number;
  /** One entry per distinct stamp. */
  starts: Float64Array;
  ends: Float64Array;
  firstRows: Int32Array;
  repeats: Repeat[];
  /** Rows at a time that the zone's clocks skipped. */
  skipped: { row: number; time: string }[];
  notes: string[];
}

export function readTimeline(whole: Table, options: FileOptions, defaultZone: string): Timeline {
  const columns = findTimeColumns(whole, options);
  const timeColumns = indicesOf(columns);
  const times = readWallTimes(whole, columns, options);
  const { table } = times;
  const { zone, instants, order, notes: zoneNotes } = toInstants(times, timeColumns, options.timezone, defaultZone);
  const skipped = [...order.filter((row) => Number.isNaN(instants[row]))].map((row) => ({
    row,
    time: formatWall(times.midnights[row] + times.clocks[row]),
  }));
  const { firstRows, repeats } = groupByStamp(instants, order);
  if (firstRows.length === 0) throw skippedTimeError({ table, zone }, skipped[0]);
  checkRepeats(times, firstRows, repeats);

  const pick = (perRow: Float64Array) => new Float64Array(firstRows.length).map((_, entry) => perRow[firstRows[entry]]);
  const { starts, ends, stepMs, changesAt } = toIntervals(pick(instants), pick(times.lengths), times.stamps, zone);
  const notes = [...table.notes, ...times.notes, ...zoneNotes];
  const say = (row: number, text: string) => notes.push(located(table.file, table.lines[row], text));
  if (repeats.length > 0) {
    say(repeats[0].row, `${counted(repeats.length, "repeated stamp")}. The first value given for each time is kept.`);
  }
  if (changesAt >= 0) say(firstRows[changesAt], `The step changes at ${formatInstant(starts[changesAt])}.`);
  const gaps = starts.map((start, entry) => start - (ends[entry - 1] ?? start));
  const gapCount = gaps.filter((ms) => ms > 0).length;
  if (gapCount > 0) {
    const steps = counted(Math.ceil(gaps.reduce((sum, ms) => sum + ms) / stepMs), "step");
    say(firstRows[gaps.findIndex((ms) => ms > 0)], `No rows for ${steps}, in ${counted(gapCount, "gap")}.`);
  }
  return {
    table,
    timeColumns,
    zone,
    stepMinutes: stepMs / MINUTE_MS,
    starts,
    ends,
    firstRows,
    repeats,
    skipped,
    notes,
  };
}

export function skippedTimeError(
  { table, zone }: Pick<Timeline, "table" | "zone">,
  { row, time }: Timeline["skipped"][0],
) {
  return fileError(
    table.file,
    table.lines[row],
    `${time} does not exist in ${zone.name}, whose clocks skip that hour, so the file keeps another time. ` +
      `Set its ${option("timezone")}, for instance to UTC, or to UTC+1 for a clock with no summer time.`,
  );
}

function groupByStamp(instants: Float64Array, order: Int32Array): { firstRows: Int32Array; repeats: Repeat[] } {
  const rows = order.filter((row) => !Number.isNaN(instants[row]));
  const isSorted = rows.every((row, position) => position === 0 || instants[row] > instants[rows[position - 1]]);
  if (isSorted) return { firstRows: rows, repeats: [] };
  const firstRows: number[] = [];
  const repeats: Repeat[] = [];
  for (const row of [...rows].sort((a, b) => instants[a] - instants[b] || a - b)) {
    const entry = firstRows.length - 1;
    if (instants[row] === instants[firstRows[entry]]) repeats.push({ row, entry });
    else firstRows.push(row);
  }
  return { firstRows: Int32Array.from(firstRows), repeats };
}
