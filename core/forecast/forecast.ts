/** A whole day's forecast, with all that a plan says about it. */

import { DateTime } from "luxon";
import { range } from "../numbers.ts";
import { addDays, dayAt } from "../series/horizon.ts";
import { DAY_MS, HOUR_MS } from "../series/zone.ts";
import { describeFaults, describeMeterFaults, type Said } from "./faults/wording.ts";
import { Forecaster, type ForecastSource, type OutlookRequest } from "./forecaster.ts";
import type { SeriesDay } from "./history/days.ts";
import { countBelow } from "./maths/statistics.ts";
import type { SeriesModel } from "./model.ts";
import { peakOf } from "./profile.ts";
import type { Recent } from "./recent.ts";
import type { DayForecast, DayRequest, ModelSummary, Weather } from "./types.ts";

/** Measurements that stop this long before the forecast is made are worth a word. */
const STALE_DAYS = 2;

/** The instant at which `day` is planned: the clock time `planAt`, such as 13:00, on the day before. */
export function planAtMs(day: string, timezone: string, planAt: string): number {
  return DateTime.fromISO(`${addDays(day, -1)}T${planAt}`, { zone: timezone }).toMillis();
}

/** Each request's horizon is one day. */
export function forecastDays(
  source: ForecastSource,
  requests: OutlookRequest[],
  planBelowForecast = true,
): DayForecast[] {
  const { model } = source;
  const forecaster = new Forecaster(source);
  return requests.map((request) => {
    const recent = forecaster.recent(request.knownMs);
    const belief = forecaster.belief(request);
    const day = forecaster.days.containing(Date.parse(request.horizon.times?.[0] ?? ""));
    const { type, isStandIn } = forecaster.predictions.of(day, request.knownMs);
    const standIn = isStandIn ? standInReason(model, day) : undefined;
    const fallback = standIn ?? model.fallback;
    const said = describeRecent(model, recent, request.knownMs);
    const notes = [...(model.notes ?? []), ...said.notes];
    return {
      outlook: { ...forecaster.outlook(request), planBelowForecast },
      learnt: {
        ...describe(model, source.capacityKw),
        weatherType: type,
        ...(notes.length > 0 && { notes }),
        ...(fallback && { fallback }),
      },
      percentilesKw: range(99).map((place) => belief.quantileKw((place + 1) / 100)),
      warnings: [
        ...model.warnings,
        ...said.warnings,
        ...(standIn ? [`Fallback on ${day.date}: ${standIn}.`] : weatherWarnings(model, day)),
      ],
    };
  });
}

/** One day's wind from the model and that day's weather alone, with no measurement since training. */
export function forecastWind(model: SeriesModel, weather: Weather, request: DayRequest): DayForecast {
  const { horizon, capacityKw, budgetHours } = request;
  const { source, timezone, kind } = model;
  const startMs = Date.parse(horizon.times?.[0] ?? "1970");
  const [first, end] = [startMs - HOUR_MS, startMs + 2 * DAY_MS].map((each) => countBelow(weather.startsMs, each));
  const cut = (values: ArrayLike<number>) => range(end - first).map((row) => values[first + row]);
  const columns = weather.columns.map((column) => ({ ...column, values: cut(column.values) }));
  const { stepMinutes } = weather;
  const record = { source, timezone, kind, stepMinutes, startsMs: cut(weather.startsMs), columns, power: [] };
  const knownMs = startMs - DAY_MS;
  return forecastDays({ model, record, capacityKw, budgetHours }, [{ horizon, knownMs }], request.planBelowForecast)[0];
}

function standInReason({ features }: SeriesModel, { weather }: SeriesDay): string {
  const missing = weather.isKnown[0] ? "the recent measurements are" : `"${features[0].name}" is`;
  return `${missing} missing, so every step gets the quantiles of all measured power (climatology)`;
}

function describeRecent(model: SeriesModel, recent: Recent, knownMs: number): Said {
  const { source, timezone, kind } = model;
  const { faults, meterFaults, outage, measuredUntilMs } = recent;
  const [ofPlant, ofMeter] = [describeFaults(faults, model), describeMeterFaults(meterFaults, model, measuredUntilMs)];
  const warnings = [...ofMeter.warnings, ...ofPlant.warnings];
  if (outage && !outage.isCover) {
    const outageHours = Math.round((outage.untilMs - outage.fromMs) / HOUR_MS);
    warnings.push(
      `The outage in ${source} had lasted ${outageHours} hours at the last measurement. The forecast takes it to be ` +
        "as likely as not to last as long again. If it is over, declare it under history.exclude.",
    );
  }
  if (kind === "load" && knownMs - measuredUntilMs > STALE_DAYS * DAY_MS) {
    const last = Number.isFinite(measuredUntilMs) ? `end on ${dayAt(measuredUntilMs - 1, timezone)}` : "are months old";
    warnings.push(
      `The sound measurements in ${source} ${last}, so the forecast cannot follow the load since, and is wider.`,
    );
  }
  return { warnings, notes: [...ofMeter.notes, ...ofPlant.notes] };
}

function weatherWarnings({ features, kind: series = "wind" }: SeriesModel, { weather, date }: SeriesDay): string[] {
  const [missing] = weather.estimated;
  // The other kinds are forecast from the weather's departure from recent days, which follows the seasons.
  const slack = series === "wind" ? 0.02 : 0.5;
  const warnings = features.flatMap(({ name, kind, site, ranges: [{ least, most }] }, place) => {
    if (kind === "direction" || site !== undefined || missing.includes(place)) return [];
    const margin = slack * (most - least);
    const [lowest, highest] = [Math.min(...weather.channels[place][0]), Math.max(...weather.channels[place][0])];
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

function describe(model: SeriesModel, capacityKw: number): Omit<ModelSummary, "weatherType"> {
  const { method, confidence, backend, trainedThrough, trainingDays } = model;
  const { intervals } = model.climate.profile;
  const everyDay = { days: trainingDays, meanPower: intervals.map(({ forecast }) => forecast) };
  return {
    method,
    confidence,
    capacityKw: model.kind === "load" ? peakOf(model.climate.profile) : capacityKw,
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
