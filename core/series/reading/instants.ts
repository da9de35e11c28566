import { range } from "../../numbers.ts";
import { fileError, located, option, quoted } from "../messages.ts";
import type { Doubt } from "../series.ts";
import { HOUR_MS, MINUTE_MS, Zone } from "../zone.ts";
import { usualStepMs } from "./intervals.ts";
import { sourceOf } from "./sources.ts";
import { findStatedZone, labelOffsetMs, zoneIn } from "./stated-zone.ts";
import { partOf } from "./table.ts";
import type { WallTimes } from "./wall-times.ts";
import { zoneDoubts } from "./zone-doubts.ts";

export interface Instants {
  zone: Zone;
  /** One per row; NaN for a time that the zone's clocks skipped. */
  instants: Float64Array;
  /** The rows from the earliest to the latest, as far as the file keeps an order. */
  order: Int32Array;
  notes: string[];
  doubts: Doubt[];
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
  const source = sourceOf(table);
  const written = findStatedZone(table, timeColumns, new Set(labels));
  const stated = written ?? (source && { text: source.zone, zones: [source.zone] });
  const needsZone = clock.offsets.some(Number.isNaN);
  if (needsZone && !given && stated?.zones.length === 0) throw unclearZoneError(table.file, table.line, stated.text);
  const fallback = needsZone || followsZone(clock, new Zone(defaultZone)) ? defaultZone : "UTC";
  const zones = given ? [given] : (stated?.zones[0] && stated.zones) || [fallback];
  const stepMs = usualStepMs(walls.toSorted());
  const steps = times.lengths.map((ms) => (times.isCounted && ms) || stepMs);
  const hasHour25 = times.isCounted && times.stamps === "start" && clocks.includes(25 * HOUR_MS);
  const readings = zones.flatMap((name) => {
    const zone = new Zone(name);
    const ways = [byClock(clock, zone)];
    // The last interval before a change may end on the old clock: 02:00 in spring, and 03:00 twice in autumn.
    if (times.stamps === "end") ways.unshift(byClock(clock, zone, steps));
    if (times.isCounted && !hasHour25)
      ways.push(midnights.map((midnight, row) => zone.instant(midnight) + clocks[row]));
    return ways.map((instants) => ({ zone, instants, faults: countFaults(instants, clock.order, steps) }));
  });
  const { zone, instants } = readings.reduce((best, reading) => (reading.faults < best.faults ? reading : best));
  if (hasHour25) placeHour25(instants, times, zone);
  times.jitter?.forEach((offMs, row) => {
    instants[row] -= Math.min(0, offMs);
  });

  const notes: string[] = [];
  const say = (text: string) => notes.push(located(table.file, null, text));
  if (needsZone && given && stated?.zones[0] && !stated.zones.some((name) => agree(new Zone(name), zone, walls))) {
    const claim = written
      ? `The file says ${quoted(stated.text)}`
      : `Exports of ${source?.name} keep to ${stated.text}`;
    say(`${claim}, but its times are read in ${given}, as ${option("timezone")} asks.`);
  } else if (needsZone && !given && source && !written) {
    say(
      `This looks like an export of ${source.name}, so it is read in ${zone.name}. If not, set ${option("timezone")}.`,
    );
  } else if (needsZone && !given && stated && new Set(readings.map(({ faults }) => faults)).size === 1) {
    const other = zones.find((name) => !agree(new Zone(name), zone, walls));
    if (other) say(`${quoted(stated.text)} is read as ${zone.name}. If it means ${other}, set ${option("timezone")}.`);
  }
  const isAssumed = !given && !stated;
  const signs = needsZone ? zoneDoubts({ table, walls, instants, order: clock.order, zone, stepMs, isAssumed }) : [];
  // Once a zone is named, a row that is missing on such a night is the likelier cause.
  if (!isAssumed) notes.push(...signs);
  const doubts = isAssumed ? signs.map((text) => ({ option: "timezone", text })) : [];
  return { zone, instants, order: clock.order, notes, doubts };
}

/** Whether the stamps' own offsets are those of `zone`, so that the file keeps that zone's clock. */
function followsZone({ times, walls, offsets }: Clock, zone: Zone): boolean {
  const isLocal = times.labels.some((label) => !/^(?:z|utc|gmt)$/i.test(label));
  return isLocal && offsets.every((offset, row) => zone.offsetMs(walls[row] - offset) === offset);
}

/** Among hours that count from 0 and have no 24, hour 25 is the repeated one, wherever its row stands. */
function placeHour25(instants: Float64Array, { midnights, clocks }: WallTimes, zone: Zone): void {
  clocks.forEach((clock, row) => {
    if (Math.floor(clock / HOUR_MS) !== 25) return;
    const hours = range(24).map((hour) => zone.instants(midnights[row] + hour * HOUR_MS + (clock % HOUR_MS)));
    instants[row] = hours.find((choices) => choices.length === 2)?.[1] ?? instants[row];
  });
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

/** Reads each wall time on the clock that was in force its `leads` earlier. */
function byClock({ times, walls, offsets, order }: Clock, zone: Zone, leads?: Float64Array): Float64Array {
  const instants = walls.map((wall, row) => wall - offsets[row]);
  const repeated = new Map<string, { choices: number[]; positions: number[] }>();
  order.forEach((row, position) => {
    if (!Number.isNaN(instants[row])) return;
    const leadMs = leads?.[row] ?? 0;
    const found = zone.instants(walls[row] - leadMs);
    instants[row] = found[0] + leadMs;
    if (found.length < 2) return;
    const key = `${walls[row]} ${partOf(times.table, row)}`;
    const positions = [...(repeated.get(key)?.positions ?? []).slice(-99), position];
    repeated.set(key, { choices: found.map((instant) => instant + leadMs), positions });
  });
  // Of two rows in the repeated hour the second is the later. A lone row is the later if time would else run back.
  for (const { choices, positions } of repeated.values()) {
    const [earlier, later] = choices;
    const previous = instants[order[positions[0] - 1]];
    const isLate = positions.length === 1 && previous >= earlier && previous < later;
    for (const position of positions.slice(isLate ? 0 : Math.ceil(positions.length / 2)))
      instants[order[position]] = later;
  }
  return instants;
}

function countFaults(instants: Float64Array, order: Int32Array, steps: Float64Array): number {
  let faults = 0;
  let previous = Number.NaN;
  for (const row of order) {
    if (!(Math.abs(instants[row] - previous - steps[row]) < MINUTE_MS / 2)) faults++;
    if (!Number.isNaN(instants[row])) previous = instants[row];
  }
  return faults;
}

function agree(one: Zone, other: Zone, walls: Float64Array): boolean {
  return walls.every((wall) => one.offsetMs(wall) === other.offsetMs(wall));
}
