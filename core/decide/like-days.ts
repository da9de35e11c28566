/** Days that no forecast reaches are taken to be like past days of their kind. */

import { runsOf } from "../contracts/bill.ts";
import { clamp, mean, range, tidy, total } from "../numbers.ts";
import { weekdayOf } from "../series/calendar.ts";
import type { Horizon } from "../series/horizon.ts";
import { clockMinutes, wallTimes } from "../series/horizon.ts";
import { DAY_MS, MINUTE_MS } from "../series/zone.ts";
import { mapSeries } from "./window.ts";

/** How far back such days are sought. */
export const LIKE_DAYS = 28;

/** A day that has gone by, with a value for each step of a usual day's clock. */
export interface PastValues {
  date: string;
  values: readonly number[];
}

/** Saturdays and Sundays differ from each other in tariffs as in loads. */
function kindOfDay(date: string): number {
  const weekday = weekdayOf(Date.parse(date) / DAY_MS);
  return weekday % 6 === 0 ? weekday : 1;
}

/** Those of the same kind as a date or, if there are none, all. A day off counts as a Sunday. */
export function likeDays<Day extends { date: string }>(
  past: readonly Day[],
  date: string,
  isOff?: (date: string) => boolean,
): readonly Day[] {
  const kindOf = (own: string): number => (isOff?.(own) ? 0 : kindOfDay(own));
  const kind = kindOf(date);
  const like = past.filter((day) => kindOf(day.date) === kind);
  return like.length > 0 ? like : past;
}

/** A day's values by the clock. The hour that spring skips takes the values before it. */
export function byClock(horizon: Horizon, values: readonly number[]): number[] {
  const usual = (24 * 60) / horizon.stepMinutes;
  if (horizon.steps === usual) return [...values];
  const minutes = clockMinutes(horizon);
  return range(usual).map(
    (step) =>
      values[
        Math.max(
          0,
          minutes.findLastIndex((own) => own <= step * horizon.stepMinutes),
        )
      ],
  );
}

/** The steps of each local day of a horizon, with their places on the clock. */
export function daysOf(horizon: Horizon): { date: string; clock: number[] }[] {
  const walls = wallTimes(horizon);
  return runsOf(range(horizon.steps), (step) => Math.floor(walls[step] / DAY_MS)).map((steps) => ({
    date: new Date(walls[steps[0]]).toISOString().slice(0, 10),
    clock: steps.map((step) => (walls[step] % DAY_MS) / MINUTE_MS / horizon.stepMinutes),
  }));
}

/**
 * Paths over some days, each of which runs through the past, oldest first, from a place of its own. So a spell of
 * several days stays whole. `poolFor` gives the past days that may stand for a date.
 */
export function resampled(
  days: readonly { date: string; clock: number[] }[],
  poolFor: (date: string) => readonly PastValues[],
  count: number,
): number[][] {
  const paths = range(count).map((): number[] => []);
  days.forEach(({ date, clock }, ahead) => {
    const pool = poolFor(date);
    paths.forEach((path, index) => {
      const { values } = pool[(Math.floor((index * pool.length) / count) + ahead) % pool.length];
      for (const place of clock) path.push(values[place]);
    });
  });
  return paths;
}

/** Each like day's departure from their mean. */
export function departures(past: readonly PastValues[], date: string): PastValues[] {
  const like = likeDays(past, date);
  const usual = meanDay(like);
  return like.map((day) => ({ date: day.date, values: day.values.map((value, place) => value - usual[place]) }));
}

/**
 * A price on a day for which it is not out: the mean of like days, moved by as much of the latest day's departure
 * from its own like days as such departures have been seen to last. `past` is oldest first.
 */
export function estimatedPrice(past: readonly PastValues[], horizon: Horizon): number[] {
  const levels = past.map(({ date, values }) => ({ kind: kindOfDay(date), level: mean(values) }));
  const offsets = levels.map(
    ({ kind, level }) => level - mean(levels.filter((day) => day.kind === kind).map((like) => like.level)),
  );
  const lasting =
    total(offsets.map((offset, day) => offset * (offsets[day - 1] ?? 0))) / total(offsets.map((one) => one ** 2));
  const [{ date, clock }] = daysOf(horizon);
  const lead = (Date.parse(date) - Date.parse(past[past.length - 1].date)) / DAY_MS;
  const usual = meanDay(likeDays(past, date));
  return clock.map((place) => tidy(usual[place] + clamp(lasting || 0, 0, 1) ** lead * offsets[offsets.length - 1]));
}

function meanDay(days: readonly PastValues[]): number[] {
  return days[0].values.map((_, place) => days.reduce((sum, { values }) => sum + values[place], 0) / days.length);
}

/** Any part of one day's problem as it would be on another, by the clock. */
export function sameOn<Part>(part: Part, own: Horizon, horizon: Horizon): Part {
  if (own.steps === horizon.steps) return part;
  const [{ clock }] = daysOf(horizon);
  return mapSeries(part, (values) => {
    const usual = byClock(own, values);
    return clock.map((place) => usual[place]);
  });
}
