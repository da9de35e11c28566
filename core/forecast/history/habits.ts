/** What a load usually does on each sort of day, followed through its latest days. */

import { clamp, filled, mean, range } from "../../numbers.ts";
import { weekdayOf } from "../../series/calendar.ts";
import type { PastDay } from "./days.ts";

/** How much a day counts beside the next newer one like it. */
export const FADING = 0.7;
/** An hour's miss counts up to this many typical ones, beyond what the hours beside it and the day before bear out. */
const LONE_MISSES = 4;
/** A quiet day keeps under this `share` of the usual load above the base, in `hours` where that is many typical `misses`. */
const QUIET = { share: 0.25, misses: 6, hours: 4 };
/** The typical miss fades over these many hours. */
const MISS_HOURS = 240;
/** A weekday is known once days like it have this `weight` in so many `hours`. */
const KNOWN = { weight: 0.05, hours: 21 };
/** Sunday is the day of rest, unless another day takes under this share of its load. */
const RESTFUL = 0.7;
const UNJUDGED = filled(24, Number.NaN);

/** For each clock hour, a mean that favours the newest days. */
export class FadingDay {
  private readonly weights = filled(24, Number.MIN_VALUE);
  private readonly sums = filled(24, Number.MIN_VALUE);
  private readonly fading: number;

  constructor(fading: number) {
    this.fading = fading;
  }

  add(values: readonly number[], weight: number): void {
    if (weight < 1e-6) return;
    const kept = this.fading ** weight;
    for (let clock = 0; clock < 24; clock++) {
      if (Number.isNaN(values[clock])) continue;
      this.sums[clock] = kept * this.sums[clock] + weight * values[clock];
      this.weights[clock] = kept * this.weights[clock] + weight;
    }
  }

  /** NaN where the days weigh less than `least`. */
  means(least = 1e-7): number[] {
    const means = UNJUDGED.slice();
    for (let clock = 0; clock < 24; clock++) {
      if (this.weights[clock] >= least) means[clock] = this.sums[clock] / this.weights[clock];
    }
    return means;
  }
}

/** An earlier day, set against what the days before it led one to expect. */
export interface JudgedDay extends PastDay {
  /** NaN where nothing was expected. */
  misses: number[];
  /** Whether the site stood still on an ordinary day. Undefined where that could not have been told. */
  isQuiet?: boolean;
}

export interface Habits {
  /** Newest first, with lone spikes cut down. */
  days: JudgedDay[];
  /** The typical miss. NaN if no day could be judged. */
  miss: number;
  /** The least that any weekday usually takes in an hour. */
  base: number;
  /** Each weekday's usual profile, where it is known. */
  usual: (number[] | undefined)[];
  /** That of the day of rest. */
  rest?: number[];
}

/** `likeness[a][b]` is how much weekday b says of weekday a. Holidays, closures and quiet days shape no habit. */
export function habitsOf(newestFirst: readonly PastDay[], likeness: readonly number[][]): Habits {
  const profiles = range(7).map(() => new FadingDay(FADING));
  const kept = Math.exp(-1 / MISS_HOURS);
  const days: JudgedDay[] = [];
  const [lows, latest] = [filled(7, Infinity), filled(24, Number.MIN_VALUE)];
  let [sizes, hours] = [0, 0];
  for (const day of newestFirst.toReversed()) {
    const { number, off } = day;
    const weekday = weekdayOf(number);
    const expected = off ? undefined : knownProfile(profiles[weekday]);
    const miss = hours >= 24 ? sizes / hours : Infinity;
    if (expected) lows[weekday] = Math.min(...expected);
    const isQuiet = expected && wasQuiet(day.power, expected, Math.min(...lows), miss);
    const [power, misses] = [day.power.slice(), UNJUDGED.slice()];
    days.push({ number, off, hours: day.hours, weather: day.weather, power, misses, isQuiet });
    if (off || isQuiet) continue;
    for (let clock = 0; expected && clock < 24; clock++) {
      const raw = day.power[clock] - expected[clock];
      if (Number.isNaN(raw)) continue;
      const before = (clock > 0 && day.power[clock - 1] - expected[clock - 1]) || 0;
      const after = (clock < 23 && day.power[clock + 1] - expected[clock + 1]) || 0;
      const low = Math.min(before, after, latest[clock], 0) - LONE_MISSES * miss;
      misses[clock] = clamp(raw, low, Math.max(before, after, latest[clock], 0) + LONE_MISSES * miss);
      power[clock] = expected[clock] + misses[clock];
      latest[clock] = raw;
      sizes = kept * sizes + Math.abs(misses[clock]);
      hours = kept * hours + 1;
    }
    for (let other = 0; other < 7; other++) profiles[other].add(power, likeness[other][weekday]);
  }
  const usual = profiles.map(knownProfile);
  const known = usual.filter((profile) => profile !== undefined).sort((one, other) => mean(one) - mean(other));
  const rest = usual[0] && mean(known[0]) > RESTFUL * mean(usual[0]) ? usual[0] : known[0];
  return { days: days.reverse(), miss: sizes / hours, base: Math.min(...known.flat()), usual, rest };
}

/** An hour that is not known takes the mean of the others. */
function knownProfile(profile: FadingDay): number[] | undefined {
  const means = profile.means(KNOWN.weight);
  if (!means.includes(Number.NaN)) return means;
  const known = means.filter(Number.isFinite);
  return known.length < KNOWN.hours ? undefined : means.map((kw) => (Number.isNaN(kw) ? mean(known) : kw));
}

function wasQuiet(power: number[], expected: number[], base: number, miss: number): boolean | undefined {
  let [came, usual, hours] = [0, 0, 0];
  for (let clock = 0; clock < 24; clock++) {
    if (Number.isNaN(power[clock]) || expected[clock] - base <= QUIET.misses * miss) continue;
    came += power[clock] - base;
    usual += expected[clock] - base;
    hours++;
  }
  return hours >= QUIET.hours ? came < QUIET.share * usual : undefined;
}
