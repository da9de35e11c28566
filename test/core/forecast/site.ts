import { forecastWind, type SeriesHistory, type SeriesModel, type Weather } from "../../../core/forecast/index.ts";
import { clamp, range } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { addDays, dayHorizon, dayStartMs } from "../../../core/series/index.ts";

export const FIRST_DAY = "2024-01-01";

export function day(number: number): string {
  return addDays(FIRST_DAY, number);
}

/** A series with mean 0 and deviation 1 that keeps `memory` of itself from step to step. */
export function drift(random: Random, count: number, memory: number): number[] {
  let value = random.normal();
  return range(count).map(() => {
    value = memory * value + Math.sqrt(1 - memory ** 2) * random.normal();
    return value;
  });
}

/** A synthetic site. `error` is what its speed forecast missed; `gust` is noise that differs in every step. */
export function site({ days = 100, stepMinutes = 60, timezone = "UTC", gust = 0.02, seed = 1 } = {}) {
  const random = new Random(seed);
  const count = (days * 1440) / stepMinutes;
  const [wind, error, turn, warmth] = [0.93, 0.6, 0.9, 0.9].map((m) => drift(random, count, m ** (stepMinutes / 60)));
  const speed = wind.map((value) => Math.max(7 + 2.5 * value, 0));
  const curve = (metresPerSecond: number) => 1 / (1 + Math.exp((8 - metresPerSecond) / 1.6));
  const startMs = dayStartMs(FIRST_DAY, timezone);
  const history: SeriesHistory = {
    source: "site.csv",
    timezone,
    stepMinutes,
    startsMs: range(count).map((step) => startMs + step * stepMinutes * 60_000),
    power: speed.map((value, step) => clamp(curve(value + 1.2 * error[step]) + gust * random.normal(), 0, 1)),
    columns: [
      { name: "speed", values: speed },
      { name: "direction", values: turn.map((value) => (720 + 70 * value) % 360) },
      { name: "temperature", values: warmth.map((value) => 10 + 5 * value) },
    ],
  };
  return { ...history, speed, error };
}

/** The history with one column's values changed. */
export function withColumn(history: SeriesHistory, name: string, change: (value: number, step: number) => number) {
  const columns = history.columns.map((column) =>
    column.name === name ? { ...column, values: Array.from(column.values, change) } : column,
  );
  return { ...history, columns };
}

export function forecast(model: SeriesModel, weather: Weather, date: string, stepMinutes = 60) {
  const horizon = dayHorizon(date, model.timezone, stepMinutes);
  return forecastWind(model, weather, { horizon, capacityKw: 400, planBelowForecast: true });
}
