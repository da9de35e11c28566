import { fileError, located, option, quoted } from "../messages.ts";
import { DAY_MS, formatWall, HOUR_MS, Zone } from "../zone.ts";
import { usualStepMs } from "./intervals.ts";
import { findStatedZone, labelOffsetMs, zoneIn } from "./stated-zone.ts";
import type { WallTimes } from "./wall-times.ts";

export interface Instants {
  zone: Zone;
  /** One per row; NaN for a time that the zone's clocks skipped. */
  instants: Float64Array;
  /** The rows from the earliest to the latest, as far as the file keeps an order. */
  order: Int32Array;
  notes: string[];
}

interface Clock {
  times: WallTimes;
  walls: Float64Array;
  offsets: Float64Array;
  order: Int32Array;
}

/**
 * Puts wall times on the UTC line. Files cross a clock change in several ways, and "CET" may or may not include
 * summer time, so each reading that the file allows is tried and the one with the most even steps is kept.
 */
export function toInstants(
  times: WallTimes,
  timeColumns: number[],
  given: string | undefined,
  defaultZone: string,
): Instants {
  const { table, midnights, clocks, labels } = times;
  const walls = midnights.map((midnight, row) => midnight + clocks[row]);
  const clock = { times, walls, offsets: readOffsets(times, given), order: fileOrder(walls) };
  const stated = findStatedZone(table, timeColumns, new Set(labels));
  const needsZone = clock.offsets.some(Number.isNaN);
  if (needsZone && !given && stated?.zones.length === 0) throw unclearZoneError(table.file, table.line, stated.text);
  const zones = given ? [given] : (stated?.zones[0] && stated.zones) || [needsZone ? defaultZone : "UTC"];
  const stepMs = usualStepMs(walls.toSorted());
  const readings = zones.flatMap((name) => {
    const zone = new Zone(name);
    const ways = [byClock(clock, zone, 0)];
    // The last interval before a change may end on the old clock: 02:00 in spring, and 03:00 twice in autumn.
    if (times.stamps === "end") ways.unshift(byClock(clock, zone, stepMs));
    if (times.isCounted) ways.push(midnights.map((midnight, row) => zone.instant(midnight) + clocks[row]));
    return ways.map((instants) => ({ zone, instants, faults: countFaults(instants, clock.order, stepMs) }));
  });
  const { zone, instants } = readings.reduce((best, reading) => (reading.faults < best.faults ? reading : best));

  const notes: string[] = [];
  const say = (text: string) => notes.push(located(table.file, null, text));
  if (needsZone && given && stated?.zones[0] && !stated.zones.some((name) => agree(new Zone(name), zone, walls))) {
    say(`The file says ${quoted(stated.text)}, but its times are read in ${given}, as ${option("timezone")} asks.`);
  } else if (needsZone && !given && stated && new Set(readings.map(({ faults }) => faults)).size === 1) {
    const other = zones.find((name) => !agree(new Zone(name), zone, walls));
    if (other) say(`${quoted(stated.text)} is read as ${zone.name}. If it means ${other}, set ${option("timezone")}.`);
  }
  const change = needsZone ? unexplainedChange(instants, clock, stepMs) : undefined;
  if (change !== undefined) {
    const text = `The stamps ${change.verb} an hour on ${formatWall(walls[change.row]).slice(0, 10)}, as at a clock change`;
    const advice = `If they are local times, set ${option("timezone")}.`;
    notes.push(located(table.file, table.lines[change.row], `${text}, but ${zone.name} has none then. ${advice}`));
  }
  return { zone, instants, order: clock.order, notes };
}

/** Each row's own offset from UTC, or NaN where the zone has to supply it. */
function readOffsets({ table, labels }: WallTimes, given: string | undefined): Float64Array {
  const known = new Map([["", Number.NaN]]);
  const isAmerican = labels.includes("CDT");
  return new Float64Array(labels.length).map((_, row) => {
    const label = labels[row];
    let offset = known.get(label);
    if (offset !== undefined) return offset;
    const meant = labelOffsetMs(label === "CST" && isAmerican ? "-06" : label);

    if ((meant === null && !given && !zoneIn(label)?.zones[0]) || Math.abs(meant ?? 0) > 14 * HOUR_MS) {
      throw unclearZoneError(table.file, table.lines[row], label);
    }
    offset = meant ?? Number.NaN;
    known.set(label, offset);
    return offset;
  });
}

function unclearZoneError(file: string, line: number, text: string) {
  return fileError(file, line, `${quoted(text)} does not name one time zone. Set ${option("timezone")}.`);
}

function fileOrder(walls: Float64Array): Int32Array {
  const trend = walls.reduce((sum, wall, row) => (row === 0 ? 0 : sum + Math.sign(wall - walls[row - 1])), 0);
  return new Int32Array(walls.length).map((_, row) => (trend < 0 ? walls.length - 1 - row : row));
}

/** Reads each wall time on the clock that was in force `leadMs` earlier. */
function byClock({ walls, offsets, order }: Clock, zone: Zone, leadMs: number): Float64Array {
  const instants = walls.map((wall, row) => wall - offsets[row]);
  const repeated = new Map<number, number[]>();
  order.forEach((row, position) => {
    if (!Number.isNaN(instants[row])) return;
    const choices = zone.instants(walls[row] - leadMs);
    instants[row] = choices[0] + leadMs;
    if (choices.length === 2) repeated.set(walls[row], [...(repeated.get(walls[row]) ?? []).slice(-99), position]);
  });
  // Of two rows in the repeated hour the second is the later. A lone row is the later if time would else run back.
  for (const [wall, positions] of repeated) {
    const [earlier, later] = zone.instants(wall - leadMs).map((instant) => instant + leadMs);
    const previous = instants[order[positions[0] - 1]];
    const isLate = positions.length === 1 && previous >= earlier && previous < later;
    for (const position of positions.slice(isLate ? 0 : Math.ceil(positions.length / 2)))
      instants[order[position]] = later;
  }
  return instants;
}

function countFaults(instants: Float64Array, order: Int32Array, stepMs: number): number {
  let faults = 0;
  let previous = Number.NaN;
  for (const row of order) {
    if (instants[row] - previous !== stepMs) faults++;
    if (!Number.isNaN(instants[row])) previous = instants[row];
  }
  return faults;
}

function agree(one: Zone, other: Zone, walls: Float64Array): boolean {
  return walls.every((wall) => one.offsetMs(wall) === other.offsetMs(wall));
}

/** A row at which the stamps jump by an hour, in the small hours of a Sunday in the months when clocks change. */
function unexplainedChange(instants: Float64Array, { walls, order }: Clock, stepMs: number) {
  if (stepMs > HOUR_MS) return undefined;
  for (let position = 1; position < order.length; position++) {
    const row = order[position];
    const jumpMs = instants[row] - instants[order[position - 1]] - stepMs;
    if (Math.abs(jumpMs) !== HOUR_MS || walls[row] % DAY_MS > 4 * HOUR_MS) continue;
    const date = new Date(walls[row]);
    const isSeason = [2, 3, 9, 10].includes(date.getUTCMonth());
    if (date.getUTCDay() === 0 && isSeason) return { row, verb: jumpMs > 0 ? "skip" : "repeat" };
  }
  return undefined;
}
