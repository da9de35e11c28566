import { clamp, range } from "../../numbers.ts";
import type { PastDay, SeriesDay } from "../history/days.ts";
import { circle, type DayFeature, type HourFrame, type Window, windowed } from "./frame.ts";

/** Long enough to hold a clear spell in each hour, and short enough to follow the seasons. */
const ENVELOPE_DAYS = 21;
/** Keeps room for sun after weeks of cloud or snow. */
const LEAST_SCALE = 0.03;
/** An hour is dark if it and its neighbours have stayed below this share of the best hour. */
const DARK = 0.002;
const AROUND: Window[] = [
  [-3, -1],
  [0, 0],
  [1, 3],
];
const NEAR: Window[] = [
  [-1, -1],
  [0, 0],
  [1, 1],
  [-2, 2],
  [-6, 6],
];
/** A feature with this share of the leading one's relevance is taken to be a radiation too. */
const STRONG = 0.5;
/** A feature is skewed if its mean lies below this share of its range. */
const SKEWED = 0.15;

/**
 * Solar power as a share of its envelope: the most that each clock hour has given lately. That stands in for the clear
 * sky, and needs no latitude, tilt or clock that could be wrong. Each radiation is measured against its own envelope.
 */
export function solarFrames(features: DayFeature[], day: SeriesDay, past: PastDay[]): HourFrame[] {
  const recent = past.slice(0, ENVELOPE_DAYS);
  const envelope = envelopeOf(recent.map(({ power }) => power));
  const best = Math.max(...envelope);
  const scales = envelope.map((most) => most + LEAST_SCALE);
  const weather = features.flatMap((feature, place) => {
    if (feature.kind === "direction") return feature.values;
    const isRadiation = feature.relevance >= STRONG * features[0].relevance;
    return isRadiation ? radiationSeries(feature, place, day, recent, scales) : windowed([evened(feature)], AROUND);
  });
  return day.clockHours.map((clock, hour) => {
    const [before, now, after] = [23, 0, 1].map((shift) => envelope[(clock + shift) % 24]);
    const clearness = (days: number) => hourMean(recent.slice(0, days), ({ power }) => power, clock, 1) / scales[clock];
    return {
      inputs: [
        ...weather.map((values) => values[hour]),
        ...[now, (after - before) / scales[clock], now / scales[clock], ...circle(clock / 24)],
        ...[clearness(2), hourMean(recent, ({ power }) => power, clock, 0) / scales[clock]],
      ],
      offset: 0,
      scale: Math.max(before, now, after) < DARK * best ? 0 : scales[clock],
    };
  });
}

/** Rain and cloud water are mostly near 0, and their first small amounts matter most. Their roots spread those out. */
function evened({ values: [values], ranges: [{ least, mean, most }] }: DayFeature): Float64Array {
  const isSkewed = mean - least < SKEWED * (most - least);
  return isSkewed ? values.map((value) => Math.cbrt(Math.max(value - least, 0))) : values;
}

/** The radiation as a share of its envelope, and the power that it would give at the recent yield. */
function radiationSeries(feature: DayFeature, place: number, day: SeriesDay, recent: PastDay[], scales: number[]) {
  const [{ least, most }] = feature.ranges;
  const lift = (value: number) => Math.max(value - least, 0) / (most - least);
  const earlier = recent.map(({ weather }) => weather[place].map(lift));
  const envelope = envelopeOf(earlier);
  const values = feature.values[0].map(lift);
  const tops = values.map((value, hour) => Math.max(envelope[day.clockHours[hour]], value / 1.5));
  const bests = windowed([tops], NEAR);
  const clearness = windowed([values], NEAR).map((means, window) =>
    means.map((value, hour) => (value + 0.01) / (bests[window][hour] + 0.015)),
  );
  const implied = values.map((value, hour) => {
    const clock = day.clockHours[hour];
    let [power, radiation] = [0, 0.01];
    recent.forEach((past, age) => {
      if (Number.isNaN(past.power[clock] + earlier[age][clock])) return;
      power += 0.9 ** age * past.power[clock];
      radiation += 0.9 ** age * earlier[age][clock];
    });
    return clamp((value * power) / radiation / scales[clock], 0, 1.5);
  });
  return [...clearness, implied];
}

function envelopeOf(days: number[][]): number[] {
  return range(24).map((clock) => days.reduce((most, values) => Math.max(values[clock] || 0, most), 0));
}

/** The mean of what is known within `reach` hours of a clock hour; 0 where nothing is. */
function hourMean(days: PastDay[], valuesOf: (day: PastDay) => number[], clock: number, reach: number): number {
  let [sum, count] = [0, 0];
  for (const day of days) {
    for (let shift = -reach; shift <= reach; shift++) {
      const value = valuesOf(day)[(clock + shift + 24) % 24];
      if (Number.isNaN(value)) continue;
      sum += value;
      count++;
    }
  }
  return sum / Math.max(count, 1);
}
