import { clamp, mean, range } from "../../numbers.ts";
import { weekdayOf } from "../../series/calendar.ts";
import { cycleOver } from "../history/cycle.ts";
import { firstHourOf, type PastDay, type SeriesDay } from "../history/days.ts";
import { FADING, FadingDay, type Habits, habitsOf } from "../history/habits.ts";
import { profileOfDayOff, type Week } from "../history/week.ts";
import { quantile } from "../maths/statistics.ts";
import { circle, type DayFeature, type HourFrame } from "./frame.ts";

/** The ruler's length in typical misses, and where on it the usual load lies: errors then look like a wind farm's. */
const RULER = { misses: 10, usual: 0.35 };
const MOST_WEATHER_FEATURES = 4;
/** The latest days that are at least so much like the one forecast show how an hour varies. */
const LIKE = { least: 0.3, days: 14 };
/** The share of its typical miss that an hour takes from the same time of day, and not from all hours. */
const OWN = 0.4;

/**
 * A load as its departure from the usual load of that hour on like days, measured in recent misses. The networks see
 * no kW and no date, only how the last hours, days and weeks departed, so they hold when the level or the season moves.
 */
export function loadFrames(
  features: DayFeature[],
  day: SeriesDay,
  past: PastDay[],
  week: Week,
): HourFrame[] | undefined {
  const firstHour = firstHourOf(day);
  const cycle = cycleOver(week.cycle, past, firstHour + day.clockHours.length);
  const habits = habitsOf(cycle.past, week.likeness);
  const ordinary = habits.usual[weekdayOf(day.number)];
  if (!ordinary || Number.isNaN(habits.miss)) return undefined;
  const { usual, otherwise } = expectedOn(day, ordinary, habits, week);
  const isOrdinary = usual === ordinary;
  const weekday = isOrdinary ? weekdayOf(day.number) : 0;
  const miss = Math.max(habits.miss, 0.005 * Math.abs(mean(ordinary)), 1e-6);
  const days = habits.days.filter(({ off, isQuiet }) => !off && !isQuiet);
  const likeness = ({ number }: PastDay) => week.likeness[weekday][weekdayOf(number)];
  const isSame = ({ number }: PastDay) => Number(weekdayOf(number) === weekday);
  const guides = isOrdinary ? days : [];
  const profiles = [
    ...[0.92, 0.2].map((fading) => faded(guides, ({ power }) => power, fading, likeness)),
    ...[0.8, 0.2].map((fading) => faded(guides, ({ power }) => power, fading, isSame)),
  ];
  const [lastMiss, recentMiss] = [0.01, 0.6].map((fading) => faded(days.slice(0, 8), ({ misses }) => misses, fading));
  const hourMiss = faded(
    days,
    ({ misses }) => misses.map(Math.abs),
    0.9,
    (each) => likeness(each) + 0.01,
  ).map((kw) => (Number.isNaN(kw) ? miss : kw));
  const latest = days.slice(0, 10).flatMap(({ misses }) => misses.filter(Number.isFinite).reverse());
  const trend = [...[2, 8, 24, 72].map((hours) => fadingMean(latest, hours)), fadingMean(latest.map(Math.abs), 24)];
  const like = guides.filter((each) => likeness(each) > LIKE.least).slice(0, LIKE.days);
  const [low, high] = [Math.min(...usual), Math.max(...usual)];
  const weather = weatherSeries(features, day, days, likeness);
  const daily = [
    ...trend.map((kw) => clamp(kw / miss, -8, 8)),
    ...[weekday % 6 === 0, ...range(7).map((each) => each === weekday)].map(Number),
  ];

  return day.clockHours.map((clock, hour) => {
    const nearMiss = meanAround(hourMiss, clock, 1);
    const ruler = (1 - OWN) * miss + OWN * nearMiss;
    const seen = like.map(({ power }) => power[clock] - usual[clock]).filter(Number.isFinite);
    seen.sort((one, other) => one - other);
    const departures = [lastMiss[clock], meanAround(recentMiss, clock, 2), nearMiss, hourMiss[clock]].concat(
      profiles.map((profile) => profile[clock] - usual[clock]),
      [0, 0.25, 0.5, 0.75, 1].map((share) => quantile(seen, share)),
      [meanAround(usual, clock, 1) - usual[clock], cycle.at(firstHour + hour)],
    );
    return {
      inputs: departures
        .map((kw) => clamp(kw / ruler, -8, 8) || 0)
        .concat(
          daily,
          circle(clock / 24),
          [clock, (usual[clock] - low) / (high - low + miss)],
          weather.map((values) => values[hour]),
        ),
      offset: usual[clock] + cycle.at(firstHour + hour) - RULER.usual * RULER.misses * ruler,
      scale: RULER.misses * ruler,
      otherwise: otherwise && otherwise[clock] - usual[clock],
    };
  });
}

/**
 * The profile to expect, and another that may well come instead. One quiet day is taken for a holiday that the case
 * does not list, and two in a row for a closure that goes on.
 */
function expectedOn({ off, number }: SeriesDay, ordinary: number[], habits: Habits, week: Week) {
  const judged = habits.days.filter(({ isQuiet }) => isQuiet !== undefined);
  const working = judged.findIndex(({ isQuiet }) => !isQuiet);
  const quiet = working < 0 ? judged : judged.slice(0, working);
  if (!off) {
    if (quiet.length === 0) return { usual: ordinary };
    const still = faded(quiet, ({ power }) => power, FADING);
    const idle = ordinary.map((kw, clock) => Math.min(kw, Number.isNaN(still[clock]) ? habits.base : still[clock]));
    return quiet.length > 1 ? { usual: idle, otherwise: ordinary } : { usual: ordinary, otherwise: idle };
  }
  const { shares, seen } = week[off];
  const profileOn = (each: number) => profileOfDayOff(each, habits, shares) ?? ordinary;
  const alike = habits.days.filter((day) => day.off === off);
  const missed = ({ number: each, power }: PastDay) => profileOn(each).map((kw, clock) => power[clock] - kw);
  const departure = faded(alike, missed, FADING);
  const trust = alike.length / (alike.length + 1);
  const usual = profileOn(number).map((kw, clock) => kw + (trust * departure[clock] || 0));
  return { usual, otherwise: seen + alike.length === 0 ? ordinary : undefined };
}

/** How the weather departs from that of the days which set the usual load: in the hour, over the day, and as it is. */
function weatherSeries(features: DayFeature[], day: SeriesDay, past: PastDay[], likeness: (day: PastDay) => number) {
  const scalars = features.filter(({ kind }) => kind !== "direction").slice(0, MOST_WEATHER_FEATURES);
  return scalars.flatMap((feature) => {
    const [values] = feature.values;
    const place = features.indexOf(feature);
    const usual = faded(past, ({ weather }) => weather[place], FADING, likeness);
    const departure = values.map((value, hour) => value - usual[day.clockHours[hour]] || 0);
    const sinceLatest = mean(values) - mean(past[0].weather[place]) || 0;
    const [{ least, most }] = feature.ranges;
    const daily = [mean(departure), sinceLatest, clamp(mean(values), least, most)];
    return [departure, ...daily.map((value) => values.map(() => value))];
  });
}

function faded<Day>(newestFirst: Day[], valuesOf: (day: Day) => number[], fading: number, weightOf = (_: Day) => 1) {
  const profile = new FadingDay(fading);
  for (const day of newestFirst.toReversed()) profile.add(valuesOf(day), weightOf(day));
  return profile.means();
}

function meanAround(values: number[], clock: number, reach: number): number {
  let sum = 0;
  for (let shift = -reach; shift <= reach; shift++) sum += values[(clock + shift + 24) % 24];
  return sum / (2 * reach + 1);
}

/** A mean whose weights fall to 1/e over `count` values; 0 of none. */
function fadingMean(newestFirst: number[], count: number): number {
  const kept = Math.exp(-1 / count);
  let [sum, weights, weight] = [0, 0, 1];
  for (const value of newestFirst) {
    sum += weight * value;
    weights += weight;
    weight *= kept;
  }
  return sum / Math.max(weights, 1);
}
