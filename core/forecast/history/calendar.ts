import { range } from "../../numbers.ts";
import type { SeriesKind } from "../../series/record.ts";
import { DAY_MS, formatWall, HOUR_MS, MINUTE_MS, type Zone } from "../../series/zone.ts";
import { countBelow } from "../maths/statistics.ts";

export const CLOCK = range(24);

/** Steps of equal length, not necessarily adjacent. */
export interface Steps {
  stepMinutes: number;
  startsMs: ArrayLike<number>;
}

/** A local day's run of hours in a calendar: 23, 24 or 25 of them. */
export interface Day {
  date: string;
  first: number;
  clockHours: number[];
}

/** Whole local days, hour by hour. All learning is hourly, whatever the step of the files. */
export interface Calendar extends Steps {
  startsMs: number[];
  days: Day[];
}

/** The local days on which some step starts. The sun ignores clock changes, so its clock keeps standard time. */
export function calendarOf(startsMs: ArrayLike<number>, zone: Zone, kind?: SeriesKind): Calendar {
  const calendar: Calendar = { stepMinutes: 60, startsMs: [], days: [] };
  for (let next = 0; next < startsMs.length; ) {
    const midnight = Math.floor(zone.wall(startsMs[next]) / DAY_MS) * DAY_MS;
    const [startMs, endMs] = [zone.instant(midnight), zone.instant(midnight + DAY_MS)];
    const hours = range(Math.ceil((endMs - startMs) / HOUR_MS)).map((hour) => startMs + hour * HOUR_MS);
    const year = new Date(midnight).getUTCFullYear();
    const standardMs = Math.min(zone.offsetMs(Date.UTC(year, 0)), zone.offsetMs(Date.UTC(year, 6)));
    const walls = hours.map((instant) => (kind === "solar" ? instant + standardMs : zone.wall(instant)));
    calendar.days.push({
      date: formatWall(midnight).slice(0, 10),
      first: calendar.startsMs.length,
      clockHours: walls.map((wall) => (Math.floor((wall - midnight) / HOUR_MS) + 24) % 24),
    });
    calendar.startsMs.push(...hours);
    next = Math.max(countBelow(startsMs, endMs), next + 1);
  }
  return calendar;
}

/** A day's part of an hourly series, as a view. */
export function onDay(hourly: Float64Array, day: Day): Float64Array {
  return hourly.subarray(day.first, day.first + day.clockHours.length);
}

/** A day's values by clock hour, 0 to 23. A skipped hour takes the next; a repeated one takes its first. */
export function byClockHour(hourly: Float64Array, { first, clockHours }: Day): number[] {
  return CLOCK.map((clock) => {
    const hour = clockHours[clock] === clock && clockHours[clock - 1] !== clock ? clock : clockHours.indexOf(clock);
    return hourly[first + (hour < 0 ? Math.max(clockHours.indexOf((clock + 1) % 24), 0) : hour)];
  });
}

/** The mean of the known values over each target step, weighted by overlap; NaN where none is known. */
export function resample(values: ArrayLike<number>, from: Steps, to: Steps): Float64Array {
  const [fromMs, toMs] = [from.stepMinutes * MINUTE_MS, to.stepMinutes * MINUTE_MS];
  const means = new Float64Array(to.startsMs.length);
  let first = countBelow(from.startsMs, to.startsMs[0] - fromMs);
  for (let step = 0; step < means.length; step++) {
    const startMs = to.startsMs[step];
    while (from.startsMs[first] + fromMs <= startMs) first++;
    let [sum, weight] = [0, 0];
    for (let row = first; from.startsMs[row] < startMs + toMs; row++) {
      if (!Number.isFinite(values[row])) continue;
      const overlapMs = Math.min(from.startsMs[row] + fromMs, startMs + toMs) - Math.max(from.startsMs[row], startMs);
      sum += (values[row] * overlapMs) / toMs;
      weight += overlapMs / toMs;
    }
    means[step] = sum / weight;
  }
  return means;
}

/** Fills gaps in place, linearly and level at the ends, if at least `leastShare` is known. Says whether it is whole. */
export function bridgeGaps(values: Float64Array, leastShare: number): boolean {
  if (!values.some(Number.isNaN)) return true;
  const known = range(values.length).filter((index) => !Number.isNaN(values[index]));
  if (known.length < leastShare * values.length) return false;
  for (let index = 0; index < values.length; index++) {
    if (!Number.isNaN(values[index])) continue;
    const place = countBelow(known, index);
    const [before, after] = [known[Math.max(place - 1, 0)], known[Math.min(place, known.length - 1)]];
    const share = before === after ? 0 : (index - before) / (after - before);
    values[index] = values[before] + share * (values[after] - values[before]);
  }
  return true;
}
