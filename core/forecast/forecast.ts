import { InputError } from "../errors.ts";
import { mean, range, total } from "../numbers.ts";
import type { Scenario } from "../series/outlook.ts";
import { type Calendar, calendarOf } from "./calendar.ts";
import { knotsAt } from "./calibration.ts";
import { knotsPredictor } from "./ensemble.ts";
import { dayInputs } from "./inputs.ts";
import { intervalReader, type Knots, quantileReader } from "./levels.ts";
import type { SeriesModel } from "./model.ts";
import type { Profile } from "./profile.ts";
import { type FeatureValues, featureValues } from "./selection.ts";
import { countBelow } from "./statistics.ts";
import type { DayForecast, DayRequest, LearntWind, Weather } from "./types.ts";
import type { Interval } from "./wasserstein.ts";
import { dayPoint, typeOf } from "./weather-types.ts";

/** The five cells that represent a bell-shaped distribution with the least squared error, in hundredths. */
const CELLS = [11, 24, 30, 24, 11];

/** The day's steps, as shares of capacity. */
interface Belief {
  intervals: Interval[];
  knots: Knots[];
  stretch: number;
  budgetHours: number;
}

/** The day's hours and the steps to forecast. */
interface Target {
  calendar: Calendar;
  startsMs: number[];
  stepMinutes: number;
}

/** One day's wind, from the model and that day's weather. No other row of `weather` is read. */
export function forecastWind(model: SeriesModel, weather: Weather, request: DayRequest): DayForecast {
  const { horizon, capacityKw } = request;
  if (!horizon.times) throw new InputError(`${model.source}  learnt wind needs a day to plan: pass --day.`);
  const startsMs = horizon.times.map((time) => Date.parse(time));
  const calendar = calendarOf(startsMs.slice(0, 1), model.timezone);
  const { belief, type, warnings, fallback } = believe(model, weather, {
    calendar,
    startsMs,
    stepMinutes: horizon.stepMinutes,
  });

  const kwAt = (level: number) => belief.knots.map(quantileReader(level, belief.stretch)).map((s) => s * capacityKw);
  const edgeKw = (edge: keyof Interval) => belief.intervals.map((interval) => interval[edge] * capacityKw);
  return {
    outlook: {
      forecast: edgeKw("forecast"),
      lower: edgeKw("lower"),
      upper: edgeKw("upper"),
      budgetHours: request.budgetHours ?? belief.budgetHours,
      planBelowForecast: request.planBelowForecast,
      distribution: cellMeans(kwAt),
    },
    learnt: { ...describe(model, capacityKw), weatherType: type, ...(fallback && { fallback }) },
    percentilesKw: range(99).map((place) => kwAt((place + 1) / 100)),
    warnings: [...model.warnings, ...warnings],
  };
}

function believe(
  model: SeriesModel,
  weather: Weather,
  target: Target,
): { belief: Belief; type: number; warnings: string[]; fallback?: string } {
  const { features, types, article, calibrated } = model;
  const climate = () => fromProfile(model.climate.profile, model.climate.budgetHours, target);
  if (model.fallback) return { belief: climate(), type: 0, warnings: [], fallback: model.fallback };

  const [day] = target.calendar.days;
  const values = featureValues(features, weather, target.calendar);
  if (features.every((feature, place) => feature.site !== undefined || values.estimated[0].includes(place))) {
    const columns = new Set(features.flatMap((feature) => (feature.site === undefined ? feature.columns : [])));
    throw new InputError(
      `${model.source}  there is no weather forecast for ${day.date} (${[...columns].join(", ")}). ` +
        "Add that day's rows to the history, or name a file that has them under weather.",
    );
  }
  const type = typeOf(types, dayPoint(features, values.channels, day));
  const warnings = weatherWarnings(model, values, day.date);
  if (values.isKnown[0] && article) {
    return { belief: fromProfile(article.profiles[type], article.budgetHours, target), type, warnings };
  }
  if (values.isKnown[0] && calibrated) {
    const inputs = dayInputs(features, values.channels, day, types[type]);
    return { belief: fromEnsemble(calibrated, inputs, model.confidence, target), type, warnings };
  }
  const fallback = `"${features[0].name}" is missing, so every step gets the quantiles of all measured power (climatology)`;
  return { belief: climate(), type, warnings: [`Fallback on ${day.date}: ${fallback}.`], fallback };
}

function fromProfile(profile: Profile, budgetHours: number, { calendar, startsMs }: Target): Belief {
  const hours = startsMs.map((startMs) => calendar.days[0].clockHours[countBelow(calendar.startsMs, startMs + 1) - 1]);
  const [intervals, knots] = [hours.map((hour) => profile.intervals[hour]), hours.map((hour) => profile.knots[hour])];
  return { intervals, knots, stretch: 1, budgetHours };
}

function fromEnsemble(
  { ensemble, calibrations }: NonNullable<SeriesModel["calibrated"]>,
  inputs: number[][],
  confidence: number,
  target: Target,
): Belief {
  const fitting = calibrations.find(({ stepMinutes }) => stepMinutes >= target.stepMinutes);
  const { stepMinutes, stretch, budgetHours } = fitting ?? calibrations[calibrations.length - 1];
  const day = { startMs: target.calendar.startsMs[0], knots: inputs.map(knotsPredictor(ensemble)) };
  const knots = target.startsMs.map((startMs) => knotsAt(day, startMs, Math.max(stepMinutes, target.stepMinutes)));
  return { intervals: knots.map(intervalReader(confidence, stretch)), knots, stretch, budgetHours };
}

/** The mean within each cell, so that the levels keep the distribution's mean and most of its spread. */
function cellMeans(kwAt: (level: number) => number[]): Scenario[] {
  return CELLS.map((size, cell) => {
    const slices = range(size).map((slice) => kwAt((total(CELLS.slice(0, cell)) + slice + 0.5) / 100));
    const kw = slices[0].map((least, step) => {
      const values = slices.map((slice) => slice[step]);
      return Math.min(Math.max(mean(values), least), values[size - 1]);
    });
    return { probability: size / 100, kw };
  });
}

function weatherWarnings({ features }: SeriesModel, { channels, estimated: [missing] }: FeatureValues, date: string) {
  const warnings = features.flatMap(({ name, kind, site, ranges: [{ least, most }] }, place) => {
    if (kind === "direction" || site !== undefined || missing.includes(place)) return [];
    const margin = 0.02 * (most - least);
    const [lowest, highest] = [Math.min(...channels[place][0]), Math.max(...channels[place][0])];
    if (lowest >= least - margin && highest <= most + margin) return [];
    const [value, from, to] = [highest > most + margin ? highest : lowest, least, most].map((v) =>
      Number(v.toPrecision(4)),
    );
    return (
      `The weather on ${date} lies outside anything in the history: "${name}" reaches ${value}, and the history ` +
      `runs from ${from} to ${to}. The interval may not hold.`
    );
  });
  if (missing.length === 0) return warnings;
  const names = missing.map((place) => `"${features[place].name}"`).join(", ");
  return [...warnings, `The weather on ${date} lacks ${names}; estimates from the other features stand in.`];
}

function describe(model: SeriesModel, capacityKw: number): Omit<LearntWind, "weatherType"> {
  const { method, confidence, backend, trainedThrough, trainingDays } = model;
  const everyDay = { days: trainingDays, meanPower: model.climate.profile.intervals.map(({ forecast }) => forecast) };
  return {
    method,
    confidence,
    capacityKw,
    backend,
    trainedThrough,
    trainingDays,
    features: model.features
      .filter(({ site }) => site === undefined || method === "calibrated")
      .map(({ name, relevance, selected, site }) => ({ name, relevance, selected: selected || site !== undefined })),
    weatherTypes: (model.types.length > 0 ? model.types : [everyDay]).map(({ days, meanPower }) => ({
      days,
      meanKw: meanPower.map((share) => share * capacityKw),
    })),
  };
}
