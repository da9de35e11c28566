import { InputError } from "../errors.ts";
import { range } from "../numbers.ts";
import type { Horizon } from "../series/horizon.ts";
import type { Outlook } from "../series/outlook.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../series/zone.ts";
import { Belief } from "./belief.ts";
import { calibrationFor, knotsAt } from "./calibration.ts";
import { ERROR_DAYS, hoursBetween } from "./errors.ts";
import { Days, noticeMs, type SeriesDay } from "./history/days.ts";
import { boundsOf } from "./history/history.ts";
import type { SeriesModel } from "./model.ts";
import { drawErrors, scoresByRank, seedOf } from "./paths.ts";
import { recentSpread, ruleAt, Signs } from "./persistence.ts";
import { type Prediction, predictorOf } from "./prediction.ts";
import { outageRisk, type Recent, RecentPast } from "./recent.ts";
import type { SeriesHistory } from "./types.ts";

/** All that forecasts of one series need, as plain data. */
export interface ForecastSource {
  model: SeriesModel;
  /** Measurements and weather from some weeks before the first day on. It may hold the future. */
  record: SeriesHistory;
  /** What a power of 1 in the record stands for; 1 for a load, whose record is in kW. */
  capacityKw: number;
  /** For a day. Default: the learnt budget. */
  budgetHours?: number;
  /** Sets this series' own random draws apart from other series'. */
  name?: string;
}

export interface OutlookRequest {
  /** It may begin at any step and pass midnight. */
  horizon: Pick<Horizon, "times" | "stepMinutes">;
  /** No measurement that ends after this instant is read. */
  knownMs: number;
  /** How many paths to draw. Series that are asked the same question give paths that go together. */
  paths?: number;
  seed?: number;
}

const NO_RULE = { slopes: [], spread: 1 };

/** Forecasts of one series at any instant. It keeps only what it could work out again. */
export class Forecaster {
  readonly days: Days;
  private readonly source: ForecastSource;
  private readonly past: RecentPast;
  private readonly predictAnew: ReturnType<typeof predictorOf>;
  private readonly predictions = new Map<number, Prediction>();

  constructor(source: ForecastSource) {
    const { model, record } = source;
    this.source = source;
    this.days = new Days(model.features, record);
    this.predictAnew = predictorOf(model, this.days);
    this.past = new RecentPast(model, record, this.days, (day, knownMs) => this.predict(day, knownMs));
  }

  outlook(request: OutlookRequest): Outlook {
    const recent = this.recent(request.knownMs);
    const belief = this.belief(request, recent);
    const { paths = 0, seed = 1 } = request;
    if (paths === 0) return belief.outlook();
    const own = seedOf(this.source.name ?? this.source.model.source);
    const draws = drawErrors(this.pastErrors(request, recent), paths, seed, own);
    return { ...belief.outlook(), paths: scoresByRank(draws).map((scores) => belief.path(scores)) };
  }

  /** Where the weather that runs on from `fromMs` ends. Infinity for a series that needs none. */
  reachMs(fromMs: number): number {
    if (this.source.model.features.length === 0) return Infinity;
    let day = this.days.containing(fromMs);
    while (this.hasWeather(day)) day = this.days.at(day.number + 1);
    const { startsMs, stepMinutes, columns } = this.source.record;
    let last = startsMs.length - 1;
    while (last > 0 && !columns.some(({ site, values }) => site === undefined && Number.isFinite(values[last]))) last--;
    return Math.max(Math.min(day.startMs, startsMs[last] + stepMinutes * MINUTE_MS), fromMs);
  }

  recent(knownMs: number): Recent {
    return this.past.at(knownMs);
  }

  predict(day: SeriesDay, knownMs: number): Prediction {
    const readsPast = (this.source.model.kind ?? "wind") !== "wind";
    if (readsPast && knownMs < noticeMs(day)) return this.predictAnew(day, knownMs);
    const prediction = this.predictions.get(day.number) ?? this.predictAnew(day, knownMs);
    this.predictions.set(day.number, prediction);
    return prediction;
  }

  /** Each step's distribution: the model's, moved and narrowed by the latest errors. */
  belief(request: OutlookRequest, recent = this.recent(request.knownMs)): Belief {
    const { model, capacityKw } = this.source;
    const { knownMs, horizon } = request;
    const { errors, level } = recent;
    const steps = this.stepsOf(request, recent);
    const days = [...new Set(steps.map(({ day }) => day))];
    for (const day of days) this.requireWeather(day);
    const predictions = new Map(days.map((day) => [day, this.predict(day, knownMs)]));
    const [hourly, own] = [60, horizon.stepMinutes].map((minutes) => calibrationFor(model, minutes));
    const signs = new Signs(errors);
    const widening =
      (model.track ? recentSpread(model.track.persistence, errors) : 1) * this.staleness(knownMs, recent);
    // Steps shorter than an hour stray about their hour's mean, however well that is known.
    const withinHour = Math.max(own.stretch ** 2 - hourly.stretch ** 2, 0);
    const beliefs = steps.map(({ day, startMs, target, rule }) => {
      const prediction = predictions.get(day) as Prediction;
      const interval = prediction.intervals?.[Math.floor((startMs - day.startMs) / HOUR_MS)];
      const hour = target - steps[0].target;
      if (interval) return { hour, knots: knotsAt(prediction, startMs, 60), shift: 0, spread: 1, outage: 0, interval };
      return {
        hour,
        knots: knotsAt(prediction, startMs, Math.max(own.stepMinutes, horizon.stepMinutes)),
        shift: signs.expected(rule, errors.scores.length, target),
        spread: widening * Math.sqrt((hourly.stretch * rule.spread) ** 2 + withinHour),
        outage: outageRisk(model, recent, startMs + horizon.stepMinutes * MINUTE_MS),
      };
    });
    const daily = this.source.budgetHours ?? predictions.get(days[0])?.budgetHours ?? own.budgetHours;
    const budgetHours = daily * Math.max((steps.length * horizon.stepMinutes) / (25 * 60), 1);
    return new Belief(beliefs, {
      unitKw: level * capacityKw,
      bounds: boundsOf(model),
      confidence: model.confidence,
      budgetHours,
    });
  }

  /** For each earlier day, the errors left in this horizon's hours after the same rules, in units of their spread. */
  pastErrors(request: OutlookRequest, recent = this.recent(request.knownMs)): Float64Array[] {
    const steps = this.stepsOf(request, recent);
    const hours = steps.filter(({ target }, step) => target !== steps[step - 1]?.target);
    const { scores, weights } = recent.errors;
    const signs = new Signs(recent.errors);
    return range(ERROR_DAYS).map((place) => {
      const back = 24 * (place + 1);
      const errors = new Float64Array(hours[hours.length - 1].target - hours[0].target + 1);
      for (const { target, rule } of hours) {
        if (!(weights[target - back] > 0)) continue;
        const left = scores[target - back] - signs.expected(rule, scores.length - back, target - back);
        errors[target - hours[0].target] = (Math.sqrt(weights[target - back]) * left) / rule.spread;
      }
      return errors;
    });
  }

  private stepsOf({ horizon, knownMs }: OutlookRequest, { errors }: Recent) {
    const { source, track } = this.source.model;
    if (!horizon.times) throw new InputError(`${source}  a learnt series needs a day to plan: pass --day.`);
    return horizon.times.map((time) => {
      const startMs = Date.parse(time);
      const day = this.days.containing(startMs);
      const target = hoursBetween(errors.startMs, day.startMs) + Math.floor((startMs - day.startMs) / HOUR_MS);
      const lead = target - errors.scores.length + 1;
      return {
        day,
        startMs,
        target,
        rule: track ? ruleAt(track.persistence, lead, knownMs <= noticeMs(day)) : NO_RULE,
      };
    });
  }

  /** A load is told by its recent past, so its interval widens with the days for which that is missing. */
  private staleness(knownMs: number, { measuredUntilMs }: Recent): number {
    if (this.source.model.kind !== "load") return 1;
    return 1 + 0.2 * Math.log1p(Math.min(Math.max(knownMs - measuredUntilMs, 0) / DAY_MS, ERROR_DAYS));
  }

  private hasWeather({ weather }: SeriesDay): boolean {
    const { features } = this.source.model;
    return features.some(({ site }, place) => site === undefined && !weather.estimated[0].includes(place));
  }

  private requireWeather(day: SeriesDay): void {
    const { source, features } = this.source.model;
    if (features.length === 0 || this.hasWeather(day)) return;
    const columns = new Set(features.flatMap((feature) => (feature.site === undefined ? feature.columns : [])));
    throw new InputError(
      `${source}  there is no weather forecast for ${day.date} (${[...columns].join(", ")}). ` +
        "Add that day's rows to the history, or name a file that has them under weather.",
    );
  }
}
