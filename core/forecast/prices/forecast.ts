/** Day-ahead prices that are not out yet: a forecast, its band, and scenarios made of whole days of past errors. */

import { clamp, mean, range, tidy } from "../../numbers.ts";
import { type DaysOff, dayKind } from "../../series/calendar.ts";
import { addDays, daysFromTo } from "../../series/horizon.ts";
import { moments, quantile, sortedFinite } from "../maths/statistics.ts";
import { type Calendar, fitPrices, HOURS, nextDay, remember } from "./model.ts";

/** How far back prices are learnt from. */
export const PRICE_DAYS = 365;
export const PRICE_BAND = 0.9;
/** Prices count as asinh of their distance from the median, in so many mean distances. */
const SCALE = 2.3;
/**
 * Errors are those of the last `days`, each rescaled from how unsettled prices were then to how they are now. They were
 * fitted, so they are widened, the more so the fewer there are.
 */
const ERRORS = { days: 120, rate: 0.08, widening: 1.04, fittedDays: 16 };
/** Where steps are shorter than an hour, their usual shape within it is that of so many days. */
const SHAPE_DAYS = 14;

/** A day's values, for each step of a usual day's clock. */
interface DayValues {
  date: string;
  values: readonly number[];
}

export interface PriceHistory {
  /** Oldest first, and at least one. */
  past: readonly DayValues[];
  /** Series that move prices and are forecast in time, such as wind or load: on past days and on coming ones. */
  drivers?: readonly (readonly DayValues[])[];
  holidays?: DaysOff["holidays"];
}

/** Each list runs over the steps that were asked for. */
export interface PriceForecast {
  /** The median. */
  forecast: number[];
  lower: number[];
  upper: number[];
  /** Equally likely, from the one that begins cheapest to the dearest. */
  paths: number[][];
  /** For each path, the past day whose error it begins with. */
  sources: string[];
}

/** `days` follow the past ones, each with the places of its steps on the clock. */
export function forecastPrices(
  history: PriceHistory,
  days: readonly { date: string; clock: readonly number[] }[],
  count: number,
): PriceForecast {
  const past = history.past.slice(-PRICE_DAYS);
  const hourly = past.map(({ values }) => byHour(values));
  const { tame, untame } = scaleOf(hourly.flat());
  const calendarOf = calendars(history);
  const model = fitPrices(
    hourly.map((day) => day.map(tame)),
    past.map(({ date }) => calendarOf(date)),
  );
  const errors = rescaled(model.errors).slice(-ERRORS.days);
  const sources = past.slice(-errors.length);
  const perHour = past[0].values.length / 24;
  const shapes = past
    .slice(-errors.length)
    .map(({ values }) => byHour(values).flatMap((own, hour) => stepsOf(values, hour).map((price) => price - own)));
  const usual = shapes[0].map((_, place) => mean(shapes.slice(-SHAPE_DAYS).map((shape) => shape[place])));
  const dates = daysFromTo(addDays(past[past.length - 1].date, 1), days[days.length - 1].date);
  const coming = dates.map(calendarOf);

  /** Each day is forecast from those before it, and errs as the past did from `first` on. */
  const pathFrom = (first?: number): number[] => {
    let { memory } = model;
    return dates.flatMap((date, ahead) => {
      const source = first === undefined ? -1 : (first + ahead) % errors.length;
      const day = nextDay(model, memory, coming[ahead]).map((own, hour) => own + (errors[source]?.[hour] ?? 0));
      memory = remember(memory, day);
      const { clock = [] } = days.find((one) => one.date === date) ?? {};
      return clock.map((place) => tidy(untame(day[Math.floor(place / perHour)]) + (shapes[source] ?? usual)[place]));
    });
  };
  const all = errors.map((_, first) => pathFrom(first));
  const forecast = pathFrom();
  const spreads = forecast.map((_, step) => sortedFinite(all.map((path) => path[step])));
  const [lower, upper] = [(1 - PRICE_BAND) / 2, (1 + PRICE_BAND) / 2].map((level) =>
    spreads.map((spread) => tidy(quantile(spread, level))),
  );
  const levels = errors.map(mean);
  const ranked = range(errors.length).sort((one, other) => levels[one] - levels[other]);
  const picked = range(count).map((path) => ranked[Math.floor(((path + 0.5) * ranked.length) / count)]);
  return { forecast, lower, upper, paths: picked.map((at) => all[at]), sources: picked.map((at) => sources[at].date) };
}

function stepsOf(values: readonly number[], hour: number): number[] {
  return values.slice((hour * values.length) / 24, ((hour + 1) * values.length) / 24);
}

function byHour(values: readonly number[]): number[] {
  return values.length === 24 ? [...values] : HOURS.map((hour) => mean(stepsOf(values, hour)));
}

/** No price is brought back from further out than a little beyond those that have been seen. */
function scaleOf(prices: readonly number[]) {
  const sorted = sortedFinite(prices);
  const middle = quantile(sorted, 0.5);
  const scale = SCALE * mean(prices.map((price) => Math.abs(price - middle))) || 1;
  const tame = (price: number): number => Math.asinh((price - middle) / scale);
  const [least, most] = [tame(sorted[0]) - 0.5, tame(sorted[sorted.length - 1]) + 0.5];
  return { tame, untame: (value: number): number => middle + scale * Math.sinh(clamp(value, least, most)) };
}

function calendars({ drivers = [], holidays }: PriceHistory): (date: string) => Calendar {
  const none = HOURS.map(() => 0);
  const standard = drivers.map((days) => {
    const { mean: usual, deviation } = moments(days.flatMap(({ values }) => values));
    const scaled = (value: number): number => (deviation > 0 ? (value - usual) / deviation : 0) || 0;
    return new Map(days.map(({ date, values }) => [date, byHour(values).map(scaled)]));
  });
  const driversOn = (date: string) => standard.map((days) => days.get(date) ?? none);
  return (date) => ({
    weekday: new Date(date).getUTCDay(),
    kind: dayKind({ holidays }, date),
    drivers: driversOn(date),
    driversBefore: drivers.length > 0 ? driversOn(addDays(date, -1)) : [],
  });
}

/** Filtered historical simulation. With no errors to go by there is one day of none. */
function rescaled(errors: readonly number[][]): number[][] {
  if (errors.length === 0) return [HOURS.map(() => 0)];
  const sizes = errors.map((day) => mean(day.map(Math.abs)));
  const levels = [mean(sizes.slice(0, 14))];
  for (const [day, size] of sizes.entries()) levels.push(levels[day] + ERRORS.rate * (size - levels[day]));
  const now = levels[errors.length] * ERRORS.widening * Math.min(2, 1 + ERRORS.fittedDays / errors.length);
  return errors.map((day, at) => day.map((error) => (error * now) / levels[at] || 0));
}
