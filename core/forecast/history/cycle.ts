/** A part of a load that repeats but does not keep to the clock, such as a compressor that runs every few hours. */

import { range } from "../../numbers.ts";
import { fitRobustly } from "../maths/regression.ts";
import { fitLine, moments } from "../maths/statistics.ts";
import { CLOCK } from "./calendar.ts";
import type { PastDay } from "./days.ts";

/** In hours. The least is known for all of a day at its notice. Whole days belong to the usual profile. */
const LAGS = range(121).filter((lag) => lag >= 38 && lag % 24 !== 0);
const MOST_LAGS = 4;
const LEAST_CORRELATION = 0.4;
/** The latest days that are searched, and the fewest. */
const DAYS = { most: 90, least: 10 };

/** An hour's detail, which is its departure from the hours around it, is `slope` times that of `lag` hours before. */
export interface Echo {
  lag: number;
  slope: number;
}

/** Empty for nearly all loads. `days` are in order of time. */
export function learnCycle(days: readonly PastDay[]): Echo[] {
  const latest = days.slice(-DAYS.most);
  const detail = detailOf(latest, latest[0].hours[0], 24 * latest.length + 1);
  for (const clock of CLOCK) {
    const places = latest.map(({ hours }) => hours[clock] - latest[0].hours[0]);
    const usual = moments(places.map((place) => detail[place])).mean;
    for (const place of places) detail[place] -= usual;
  }
  const lags = LAGS.map((lag) => ({ lag, ...fitLine(detail.subarray(0, -lag), detail.subarray(lag)) }))
    .filter(({ correlation }) => correlation >= LEAST_CORRELATION)
    .sort((one, other) => other.correlation - one.correlation)
    .slice(0, MOST_LAGS)
    .map(({ lag }) => lag);
  const rowOf = (hour: number) => lags.map((lag) => detail[hour - lag]);
  const hours = range(detail.length).filter((hour) => [detail[hour], ...rowOf(hour)].every(Number.isFinite));
  if (lags.length === 0 || hours.length < 24 * DAYS.least) return [];
  const { deviation } = moments(detail);
  const fit = { ridge: lags.map(() => 100 * deviation ** 2), corner: deviation, rounds: 3 };
  const slopes = fitRobustly(
    hours.map(rowOf),
    hours.map((hour) => detail[hour]),
    fit,
  );
  return lags.map((lag, place) => ({ lag, slope: slopes[place] }));
}

/** What the cycle adds in each hour since 1970 until `endHour`, and the days of `past`, newest first, without it. */
export function cycleOver(cycle: readonly Echo[], past: PastDay[], endHour: number) {
  if (cycle.length === 0) return { past, at: (_hour: number) => 0 };
  const first = past[past.length - 1].hours[0];
  const detail = detailOf(past, first, endHour - first);
  const added = new Float64Array(detail.length);
  for (let hour = 0; hour < added.length; hour++) {
    for (const { lag, slope } of cycle) if (hour >= lag) added[hour] += slope * detail[hour - lag];
    if (Number.isNaN(detail[hour])) detail[hour] = added[hour];
  }
  const at = (hour: number) => added[hour - first] ?? 0;
  return { past: past.map((day) => ({ ...day, power: day.power.map((kw, clock) => kw - at(day.hours[clock])) })), at };
}

function detailOf(days: readonly PastDay[], firstHour: number, count: number): Float64Array {
  const kw = new Float64Array(count).fill(Number.NaN);
  for (const { hours, power } of days) for (const clock of CLOCK) kw[hours[clock] - firstHour] = power[clock];
  return kw.map((own, hour) => own - (kw[hour - 2] + kw[hour - 1] + own + kw[hour + 1] + kw[hour + 2]) / 5);
}
