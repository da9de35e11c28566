import { counted, fileError, located, option } from "../messages.ts";
import type { Doubt } from "../series.ts";
import type { FileOptions } from "../spec.ts";
import { DAY_MS, formatInstant, formatWall, MINUTE_MS, Zone } from "../zone.ts";
import { toInstants } from "./instants.ts";
import { lookLikeEnds, toIntervals } from "./intervals.ts";
import { asProfile, profileNote } from "./profile.ts";
import { checkRepeats, type Repeat } from "./repeats.ts";
import { checkInterleaved } from "./stacked.ts";
import { partOf, type Table } from "./table.ts";
import { findTimeColumns, hasDates, indicesOf } from "./time-columns.ts";
import { readWallTimes, type WallTimes } from "./wall-times.ts";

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
  /** Further rows of a stamp, from the other series that `where` keeps. */
  addends: Repeat[];
  /** Which end of its interval a meter's reading on a row is for. */
  readAt: "start" | "end";
  isOpenEnded: boolean;
  profileYear?: number;
  /** Rows at a time that the zone's clocks skipped. */
  skipped: { row: number; time: string }[];
  notes: string[];
  doubts: Doubt[];
}

export function readTimeline(table: Table, options: FileOptions, defaultZone: string): Timeline {
  const profile = hasDates(table, options) ? undefined : asProfile(table, options.year);
  if (!profile || options.year !== undefined) return timelineOf(profile?.table ?? table, options, defaultZone);
  // No zone's clock changes belong to a year that stands for any, so its times are kept as they are written.
  const timeline = timelineOf(profile.table, { ...options, timezone: "UTC" }, "UTC");
  // "Jan 24" and "Feb 24" are months of 2024, not days of any year.
  if (timeline.stepMinutes > 24 * 60) return timelineOf(table, options, defaultZone);
  const zone = new Zone(options.timezone ?? defaultZone);
  const notes = [...timeline.notes, profileNote(table.file, zone.name)];
  return { ...timeline, zone, profileYear: profile.year, notes };
}

function timelineOf(whole: Table, options: FileOptions, defaultZone: string): Timeline {
  const columns = findTimeColumns(whole, options);
  const timeColumns = indicesOf(columns);
  const times = readWallTimes(whole, columns, options);
  const { table } = times;
  const {
    zone,
    instants,
    order,
    notes: zoneNotes,
    doubts,
  } = toInstants(times, timeColumns, options.timezone, defaultZone);
  const skipped = [...order.filter((row) => Number.isNaN(instants[row]))].map((row) => ({
    row,
    time: formatWall(times.midnights[row] + times.clocks[row]),
  }));
  const { firstRows, repeats: further } = groupByStamp(instants, order);
  const { repeats, addends } = sortOutRepeats(table, firstRows, further);
  if (firstRows.length === 0) throw skippedTimeError({ table, zone }, skipped[0]);
  checkRepeats(times, firstRows, repeats);

  const pick = (perRow: Float64Array) => new Float64Array(firstRows.length).map((_, entry) => perRow[firstRows[entry]]);
  const { starts, ends, stepMs, changesAt, overlongAt } = toIntervals(
    pick(instants),
    pick(times.lengths),
    times.stamps,
    zone,
  );
  doubts.push(...checkInterleaved(table, firstRows, starts, stepMs));
  if (!options.stamps) doubts.push(...endDoubts(times, firstRows, starts, stepMs, new Zone(defaultZone)));
  const notes = [...table.notes, ...times.notes, ...zoneNotes];
  const say = (row: number, text: string) => notes.push(located(table.file, table.lines[row], text));
  if (repeats.length > 0) {
    say(repeats[0].row, `${counted(repeats.length, "repeated stamp")}. The first value given for each time is kept.`);
  }
  if (overlongAt >= 0)
    say(firstRows[overlongAt], "This row's end makes it far longer than the others, so it is taken to last one step.");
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
    addends,
    readAt: times.isRanged ? "end" : times.stamps,
    // Among short rows, a last one with no end is only unfinished.
    isOpenEnded:
      times.hasEnds &&
      Number.isNaN(times.lengths[firstRows[firstRows.length - 1]]) &&
      (stepMs >= DAY_MS || starts.length === 1),
    skipped,
    notes,
    doubts,
  };
}

/** An export covers whole days by its own clock or, if it is written in UTC, by the site's. */
function endDoubts(times: WallTimes, firstRows: Int32Array, starts: Float64Array, stepMs: number, site: Zone): Doubt[] {
  if (times.isRanged || times.stamps === "end") return [];
  const entries = [0, starts.length - 1];
  const written = entries.map((entry) => times.midnights[firstRows[entry]] + times.clocks[firstRows[entry]]);
  const [at0, at24] = [0, DAY_MS].map((ms) => times.clocks.filter((clock) => clock === ms).length);
  const isLike = lookLikeEnds([written, entries.map((entry) => site.wall(starts[entry]))], stepMs);
  if (!isLike && at24 <= Math.max(1, at0)) return [];
  const text = "The stamps run from one step after midnight to midnight, as if they marked the end of each interval.";
  const advice = `If they do, set ${option("stamps")} to end, and else to start.`;
  return [{ option: "stamps", text: located(times.table.file, null, `${text} ${advice}`) }];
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

function sortOutRepeats(table: Table, firstRows: Int32Array, further: Repeat[]) {
  const sorted = { repeats: [] as Repeat[], addends: [] as Repeat[] };
  let parts = new Map<string, number>();
  further.forEach(({ row, entry }, at) => {
    if (entry !== further[at - 1]?.entry) parts = new Map([[partOf(table, firstRows[entry]), firstRows[entry]]]);
    const firstRow = parts.get(partOf(table, row));
    sorted[firstRow === undefined ? "addends" : "repeats"].push({ row, entry, firstRow });
    parts.set(partOf(table, row), firstRow ?? row);
  });
  return sorted;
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
