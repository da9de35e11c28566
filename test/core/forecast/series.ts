import { Forecaster, learnSeries, planAtMs, type SeriesHistory } from "../../../core/forecast/index.ts";
import { clamp, mean, range } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { dayHorizon, dayStartMs, formatInstant, Zone } from "../../../core/series/index.ts";
import { loadTensorFlow } from "../../../infra/tensorflow/index.ts";
import { day, drift, FIRST_DAY } from "./site.ts";

export const HOUR_MS = 3_600_000;

/** A synthetic factory: 100 kW, and 200 more on weekdays from 06:30 to 18:00 by the clock. `noise` is in kW by day. */
export function factory({ days = 90, stepMinutes = 60, timezone = "UTC", noise = (_day) => 8, seed = 1 } = {}) {
  const count = (days * 1440) / stepMinutes;
  const errors = drift(new Random(seed), count, 0.85 ** (stepMinutes / 60));
  const startsMs = range(count).map((step) => dayStartMs(FIRST_DAY, timezone) + step * stepMinutes * 60_000);
  const zone = new Zone(timezone);
  const power = startsMs.map((startMs, step) => {
    const wall = new Date(zone.wall(startMs));
    const clock = wall.getUTCHours() + wall.getUTCMinutes() / 60;
    const works = wall.getUTCDay() % 6 > 0 && clock >= 6.5 && clock < 18;
    return 100 + (works ? 200 : 0) + noise((step * stepMinutes) / 1440) * errors[step];
  });
  return { kind: "load" as const, source: "meter.csv", timezone, stepMinutes, startsMs, power, columns: [] };
}

/** A synthetic roof whose days lengthen. Its radiation is forecast as a sum that starts again at 00:00. */
export function roof(days = 70) {
  const random = new Random(3);
  const [cloud, error] = [0.9, 0.6].map((memory) => drift(random, 24 * days, memory));
  const clear = range(24 * days).map((hour) =>
    Math.max(0.3 + hour / 8000 - 0.6 * Math.cos((Math.PI * hour) / 12) - 0.2, 0),
  );
  const through = (level: number) => clamp(0.65 + 0.25 * level, 0.1, 1);
  const radiation = clear.map((sun, hour) => 1000 * sun * through(cloud[hour]));
  const sums = radiation.map((_, hour) => 3600 * radiation.slice(hour - (hour % 24), hour + 1).reduce((a, b) => a + b));
  const startsMs = range(24 * days).map((hour) => dayStartMs(FIRST_DAY, "UTC") + hour * HOUR_MS);
  const power = clear.map((sun, hour) => sun * through(cloud[hour] + 0.3 * error[hour]));
  const columns = [{ name: "ssrd", values: sums }];
  return {
    kind: "solar" as const,
    source: "roof.csv",
    timezone: "UTC",
    stepMinutes: 60,
    startsMs,
    power,
    columns,
    radiation,
  };
}

/** A model for the days from `firstDay` on. */
export async function modelOf(history: SeriesHistory, firstDay: number, more = {}) {
  const settings = { method: "calibrated" as const, confidence: 0.9, seed: 1, trainingSteps: 80, ...more };
  return learnSeries(await loadTensorFlow(), history, planAtMs(day(firstDay), history.timezone, "13:00"), settings);
}

export function dayAhead({ timezone }: SeriesHistory, number: number, stepMinutes = 60) {
  return { horizon: dayHorizon(day(number), timezone, stepMinutes), knownMs: planAtMs(day(number), timezone, "13:00") };
}

export function fromNow(knownMs: number, steps: number, stepMinutes = 60) {
  const times = range(steps).map((step) => formatInstant(knownMs + step * stepMinutes * 60_000));
  return { horizon: { times, stepMinutes }, knownMs };
}

/** How forecasts fared against the record, at its own step. */
export function judged(model, record: SeriesHistory, requests) {
  const forecaster = new Forecaster({ model, record, capacityKw: 1 });
  const steps = requests.flatMap((request) => {
    const { lower, forecast, upper } = forecaster.outlook(request);
    const first = (Date.parse(request.horizon.times[0]) - record.startsMs[0]) / (record.stepMinutes * 60_000);
    return forecast.map((kw, step) => {
      const came = record.power[first + step];
      return {
        covered: lower[step] <= came && came <= upper[step],
        width: upper[step] - lower[step],
        miss: Math.abs(came - kw),
      };
    });
  });
  const [coverage, width, miss] = ["covered", "width", "miss"].map((key) =>
    mean(steps.map((step) => Number(step[key]))),
  );
  return { coverage, width, miss };
}
