import { clamp } from "../../numbers.ts";
import { byClockHour, CLOCK } from "../history/calendar.ts";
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
/** The envelope is at least this share of what the best radiation gives at the recent yield. */
const OFFERED = 0.8;

/**
 * Solar power as a share of its envelope: the most that each clock hour has given lately. That stands in for the clear
 * sky, and needs no latitude, tilt or clock that could be wrong. Each radiation is measured against its own envelope.
 */
export function solarFrames(features: DayFeature[], day: SeriesDay, past: PastDay[]): HourFrame[] {
  const recent = past.slice(0, ENVELOPE_DAYS);
  const offered =
    features[0] && features[0].kind !== "direction" ? offeredEnvelope(features[0], day, recent, past) : [];
  const envelope = powerEnvelope(recent).map((most, clock) => Math.max(most, offered[clock] ?? 0));
  const best = Math.max(...envelope);
  const scales = envelope.map((most) => most + LEAST_SCALE);
  const weather = features.flatMap((feature, place) => {
    if (feature.kind === "direction") return feature.values;
    const isRadiation = feature.relevance >= STRONG * features[0].relevance;
    return isRadiation ? radiationSeries(feature, place, day, past, scales) : windowed([evened(feature)], AROUND);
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

/** A lone reading in an hour that is dark on every other day is false. */
function powerEnvelope(recent: PastDay[]): number[] {
  const lit = CLOCK.map((clock) => recent.filter(({ power }) => power[clock] > DARK).length);
  const isNight = (clock: number) => lit[clock] + lit[(clock + 1) % 24] + lit[(clock + 23) % 24] <= 1;
  return envelopeOf(
    recent.map(({ power }) => power),
    0,
  ).map((most, clock) => (isNight(clock) ? Math.min(most, DARK / 100) : most));
}

/**
 * The most that the radiation offers at the recent yield. An hour whose power is hidden, as by snow or curtailment,
 * counts in full. Today and the measured hours only set a floor, for weeks without a clear day.
 */
function offeredEnvelope(feature: DayFeature, day: SeriesDay, recent: PastDay[], past: PastDay[]): number[] {
  const days = [
    byClockHour(feature.values[0], day).map((value) => OFFERED * lifted(feature, value)),
    ...recent.map(({ power, weather }) =>
      weather[0].map((value, clock) => (Number.isNaN(power[clock]) ? 1 : OFFERED) * lifted(feature, value)),
    ),
  ];
  const yields = yieldsOf(feature, 0, past);
  return envelopeOf(days, 0).map((most, clock) => Math.min(most * yields[clock], 1));
}

/** For each clock hour, the power for a unit of lifted radiation, with most weight on the newest days that show it. */
function yieldsOf(feature: DayFeature, place: number, past: PastDay[]): number[] {
  return CLOCK.map((clock) => {
    let [power, radiation, weight] = [0, 0.01, 1];
    for (const day of past) {
      if (Number.isNaN(day.power[clock] + day.weather[place][clock])) continue;
      power += weight * day.power[clock];
      radiation += weight * lifted(feature, day.weather[place][clock]);
      weight *= 0.9;
    }
    return power / radiation;
  });
}

function lifted({ ranges }: DayFeature, value: number): number {
  return Math.max(value - ranges[0].least, 0) / (ranges[0].most - ranges[0].least);
}

/** The radiation as a share of its envelope, and the power that it would give at the recent yield. */
function radiationSeries(feature: DayFeature, place: number, day: SeriesDay, past: PastDay[], scales: number[]) {
  const envelope = envelopeOf(past.slice(0, ENVELOPE_DAYS).map(({ weather }) => weather[place]));
  const values = feature.values[0].map((value) => lifted(feature, value));
  const tops = values.map((value, hour) => Math.max(lifted(feature, envelope[day.clockHours[hour]]), value / 1.5));
  const bests = windowed([tops], NEAR);
  const clearness = windowed([values], NEAR).map((means, window) =>
    means.map((value, hour) => (value + 0.01) / (bests[window][hour] + 0.015)),
  );
  const yields = yieldsOf(feature, place, past);
  const implied = values.map((value, hour) =>
    clamp((value * yields[day.clockHours[hour]]) / scales[day.clockHours[hour]], 0, 1.5),
  );
  return [...clearness, implied];
}

function envelopeOf(days: number[][], least = -Infinity): number[] {
  return CLOCK.map((clock) =>
    days.reduce((most, values) => (Number.isNaN(values[clock]) ? most : Math.max(values[clock], most)), least),
  );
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
