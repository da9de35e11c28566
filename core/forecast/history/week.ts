/** Which days of a load are alike, and what it does on a holiday or in a closure. */

import { clamp, mean, range } from "../../numbers.ts";
import { type DayOff, weekdayOf } from "../../series/calendar.ts";
import { fitRobustly } from "../maths/regression.ts";
import { quantile, sortedFinite } from "../maths/statistics.ts";
import { CLOCK } from "./calendar.ts";
import { type Echo, learnCycle } from "./cycle.ts";
import type { Days, PastDay } from "./days.ts";
import { type Habits, habitsOf } from "./habits.ts";

/** Likeness falls to 1/e where two weekdays lie further apart, by this share, than each does from itself a week on. */
const EXCESS = 0.25;
/** The excess that is assumed between a weekend and the other days, and how many weeks that assumption weighs. */
const ASSUMED = { excess: 1.5, weeks: 1 };
const WEEKDAYS = range(7);

/** A day off takes the base load, and these shares of what its weekday and the day of rest take above that. */
interface DayOffLoad {
  shares: number[];
  /** How many the history held. */
  seen: number;
}

/** Until one has been seen, a holiday is a day of rest, and a closure takes the base load alone. */
const ASSUMED_SHARES = { holiday: [0, 1], closure: [0, 0] };

export interface Week extends Record<DayOff, DayOffLoad> {
  /** How much each weekday says of each, from 0 to 1, by the weekday that is forecast. */
  likeness: number[][];
  cycle: Echo[];
}

export function learnWeek(days: Days): Week {
  const all = days.all();
  const likeness = likenessOf(all.filter(({ off }) => !off));
  const [holiday, closure] = (["holiday", "closure"] as const).map((kind) => {
    const seen = all.filter((day) => day.off === kind && day.power.some(Number.isFinite));
    const cases = seen.map((day) => ({ day, habits: habitsOf(days.before(days.at(day.number)), likeness) }));
    return learnDayOff(cases, ASSUMED_SHARES[kind]);
  });
  return { likeness, cycle: learnCycle(all), holiday, closure };
}

/** Undefined where the habits do not know the weekday. */
export function profileOfDayOff(number: number, { base, usual, rest }: Habits, [working, resting]: number[]) {
  return usual[weekdayOf(number)]?.map(
    (kw, clock) => base + working * (kw - base) + resting * ((rest?.[clock] ?? kw) - base),
  );
}

function likenessOf(days: readonly PastDay[]): number[][] {
  const byNumber = new Map(days.map(({ number, power }) => [number, power]));
  const distances = WEEKDAYS.map(() => WEEKDAYS.map((): number[] => []));
  for (const { number, power } of days) {
    for (let back = 1; back <= 7; back++) {
      const earlier = byNumber.get(number - back);
      const gaps = earlier ? power.map((kw, clock) => Math.abs(kw - earlier[clock])).filter(Number.isFinite) : [];
      const [one, other] = [weekdayOf(number), weekdayOf(number - back)];
      if (gaps.length >= 18) distances[Math.min(one, other)][Math.max(one, other)].push(mean(gaps));
    }
  }
  const sorted = distances.map((row) => row.map(sortedFinite));
  const apart = (one: number, other: number) => quantile(sorted[Math.min(one, other)][Math.max(one, other)], 0.5);
  const isWeekend = (weekday: number) => weekday % 6 === 0;
  return WEEKDAYS.map((one) =>
    WEEKDAYS.map((other) => {
      const seen = Math.max((2 * apart(one, other)) / (apart(one, one) + apart(other, other) + 1e-9) - 1, 0);
      const weeks = Number.isNaN(seen) ? 0 : Math.min(sorted[one][one].length, sorted[other][other].length);
      const assumed = isWeekend(one) === isWeekend(other) ? 0 : ASSUMED.excess;
      return Math.exp(-(weeks * (seen || 0) + ASSUMED.weeks * assumed) / (weeks + ASSUMED.weeks) / EXCESS);
    }),
  );
}

/** By regression on the days' hours, in typical misses, and drawn towards the assumed shares. */
function learnDayOff(cases: { day: PastDay; habits: Habits }[], assumed: number[]): DayOffLoad {
  const known = cases.flatMap(({ day, habits }) => {
    const [expected, ...parts] = [assumed, [1, 0], [0, 1]].map((shares) => profileOfDayOff(day.number, habits, shares));
    if (!expected || !(habits.miss > 0)) return [];
    const hours = CLOCK.filter((clock) => !Number.isNaN(day.power[clock])).map((clock) => ({
      row: parts.map((part = expected) => (part[clock] - habits.base) / habits.miss),
      target: (day.power[clock] - expected[clock]) / habits.miss,
    }));
    return [hours];
  });
  const hours = known.flat();
  const fit = { ridge: [50, 50], corner: 3, rounds: 3 };
  const changes = fitRobustly(
    hours.map(({ row }) => row),
    hours.map(({ target }) => target),
    fit,
  );
  return { shares: assumed.map((share, part) => clamp(share + changes[part], -1, 2)), seen: known.length };
}
