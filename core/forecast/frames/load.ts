import { clamp, mean, range } from "../../numbers.ts";
import { isDropout } from "../faults/dropouts.ts";
import { isWeekend, type PastDay, type SeriesDay } from "../history/days.ts";
import { moments, quantile, sortedFinite } from "../maths/statistics.ts";
import { circle, type DayFeature, type HourFrame } from "./frame.ts";

/** How much a day counts beside the next newer one of its sort. */
const FADING = 0.7;
/** A weekday says this little of a weekend, and the reverse. It matters only until a like day has been seen. */
const UNLIKE = 0.001;
/** A day is framed only if like days have shown this many of its hours. */
const LIKE_HOURS = 21;
/** The typical miss is that of these many days, fading over these many hours. */
const MISS_DAYS = 14;
const MISS_HOURS = 240;
/** The ruler's length in typical misses, and where on it the usual load lies: errors then look like a wind farm's. */
const RULER = { misses: 10, usual: 0.35 };
const MOST_WEATHER_FEATURES = 4;

/**
 * A load as its departure from the usual load of that hour on like days, measured in recent misses. The networks see
 * no kW and no date, only how the last hours, days and weeks departed, so they hold when the level or the season moves.
 */
export function loadFrames(features: DayFeature[], day: SeriesDay, measured: PastDay[]): HourFrame[] | undefined {
  const past = withoutDropouts(measured);
  const hasLike = (number: number) => {
    const like = past.filter((other) => other.number < number && isWeekend(other.number) === isWeekend(number));
    return range(24).filter((clock) => like.some(({ power }) => !Number.isNaN(power[clock]))).length >= LIKE_HOURS;
  };
  // The first weekend that a history holds is a surprise that no later one will be.
  const judged = past.slice(0, MISS_DAYS).filter(({ number }) => hasLike(number));
  if (!hasLike(day.number) || judged.length === 0) return undefined;
  const level = moments(past.flatMap(({ power }) => power)).mean;
  const usual = usualOn(day.number, past, ({ power }) => power).map((kw) => (Number.isNaN(kw) ? level : kw));
  const missed = judged.map(({ number, power }) => {
    const expected = usualOn(
      number,
      past.filter((other) => other.number < number),
      (earlier) => earlier.power,
    );
    return { number, power: power.map((kw, clock) => kw - expected[clock]), weather: [] };
  });
  const sizes = missed.map((miss) => ({ ...miss, power: miss.power.map(Math.abs) }));
  const miss = Math.max(fadingMean(sizes.flatMap(newestFirst), MISS_HOURS), 0.005 * Math.abs(level), 1e-6);
  const inMisses = (kw: number) => (Number.isNaN(kw) ? 0 : clamp(kw / miss, -8, 8));
  const latest = missed.flatMap(newestFirst);
  const trend = [2, 8, 24, 72].map((hours) => inMisses(fadingMean(latest, hours)));
  const unrest = inMisses(fadingMean(latest.map(Math.abs), 24));
  const likeDays = past.filter(({ number }) => isWeekend(number) === isWeekend(day.number));
  const sameWeekdays = past.filter(({ number }) => (day.number - number) % 7 === 0);
  const hourMiss = usualOn(day.number, sizes, ({ power }) => power, 0.9);
  const [low, high] = [Math.min(...usual), Math.max(...usual)];
  const weather = weatherSeries(features, day, past);
  const weekday = range(7).map((place) => Number((day.number + 3) % 7 === place));

  return day.clockHours.map((clock, hour) => {
    const at = (days: PastDay[]) => days.map(({ power }) => power[clock] - usual[clock]).filter(Number.isFinite);
    const near = (values: number[]) => [23, 0, 1].map((shift) => values[(clock + shift) % 24]);
    const like = sortedFinite(at(likeDays).slice(0, 10));
    const [lastMiss] = missed.map(({ power }) => power[clock]).filter(Number.isFinite);
    const departures = [
      ...[at(likeDays)[0], at(sameWeekdays)[0], mean(at(sameWeekdays)), mean(at(likeDays)), lastMiss],
      ...[0, 0.25, 0.5, 0.75, 1].map((share) => quantile(like, share)),
      ...[mean(near(hourMiss)), hourMiss[clock], mean(near(usual)) - usual[clock]],
    ];
    return {
      inputs: [
        ...departures.map((kw) => inMisses(kw ?? Number.NaN)),
        ...[...trend, unrest, (usual[clock] - low) / (high - low + miss)],
        ...[...circle(clock / 24), clock, Number(isWeekend(day.number)), ...weekday],
        ...weather.map((values) => values[hour]),
      ],
      offset: usual[clock] - RULER.usual * RULER.misses * miss,
      scale: RULER.misses * miss,
    };
  });
}

function withoutDropouts(past: PastDay[]): PastDay[] {
  const isGone = isDropout(past.flatMap(({ power }) => power));
  return past.map((day) => ({ ...day, power: day.power.map((kw) => (isGone(kw) ? Number.NaN : kw)) }));
}

/** How the weather departs from that of the days which set the usual load: in the hour, over the day, and as it is. */
function weatherSeries(features: DayFeature[], day: SeriesDay, past: PastDay[]): ArrayLike<number>[] {
  const scalars = features.filter(({ kind }) => kind !== "direction").slice(0, MOST_WEATHER_FEATURES);
  return scalars.flatMap((feature) => {
    const [values] = feature.values;
    const place = features.indexOf(feature);
    const usual = usualOn(day.number, past, ({ weather }) => weather[place]);
    const departure = values.map((value, hour) => value - usual[day.clockHours[hour]] || 0);
    const sinceLatest = mean(values) - mean(past[0].weather[place]) || 0;
    const [{ least, most }] = feature.ranges;
    const daily = [mean(departure), sinceLatest, clamp(mean(values), least, most)];
    return [departure, ...daily.map((value) => values.map(() => value))];
  });
}

/** For each clock hour, a mean over earlier days of the same sort that favours the newest; NaN where none is known. */
function usualOn(number: number, past: PastDay[], valuesOf: (day: PastDay) => number[], fading = FADING): number[] {
  const [sums, weights] = [new Float64Array(24), new Float64Array(24)];
  for (const day of past.toReversed()) {
    const isLike = isWeekend(day.number) === isWeekend(number);
    const [kept, weight] = isLike ? [fading, 1] : [1, UNLIKE];
    const values = valuesOf(day);
    for (let clock = 0; clock < 24; clock++) {
      if (Number.isNaN(values[clock])) continue;
      sums[clock] = kept * sums[clock] + weight * values[clock];
      weights[clock] = kept * weights[clock] + weight;
    }
  }
  return range(24).map((clock) => sums[clock] / weights[clock]);
}

function newestFirst({ power }: PastDay): number[] {
  return power.filter(Number.isFinite).reverse();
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
