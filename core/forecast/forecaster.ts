import { InputError } from "../errors.ts";
import { range } from "../numbers.ts";
import { dayOff } from "../series/calendar.ts";
import type { Horizon } from "../series/horizon.ts";
import type { Outlook } from "../series/outlook.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../series/zone.ts";
import { Belief } from "./belief.ts";
import { calibrationFor } from "./calibration.ts";
import { Correction } from "./correction.ts";
import { ERROR_DAYS } from "./errors.ts";
import { Days, noticeMs, type SeriesDay } from "./history/days.ts";
import { boundsOf } from "./history/history.ts";
import type { SeriesModel } from "./model.ts";
import { measuredDays } from "./past-days.ts";
import { drawErrors, type PastErrors, scoresByRank, seedOf } from "./paths.ts";
import { Predictions } from "./prediction.ts";
import { type Recent, RecentPast } from "./recent.ts";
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
  /** It may begin at any step and pass midnight. Its steps follow each other. */
  horizon: Pick<Horizon, "times" | "stepMinutes">;
  /** No measurement that ends after this instant is read. */
  knownMs: number;
  /** How many paths to draw, in place of a `distribution`. Series that are asked alike give paths that go together. */
  paths?: number;
  seed?: number;
}

/** Forecasts of one series at any instant. It keeps only what it could work out again. */
export class Forecaster {
  readonly days: Days;
  readonly predictions: Predictions;
  private readonly source: ForecastSource;
  private readonly past: RecentPast;
  private readonly corrections = new Map<number, Correction>();

  constructor(source: ForecastSource) {
    const { model, record } = source;
    this.source = source;
    this.days = new Days(model.features, record);
    this.past = new RecentPast(model, this.days);
    this.predictions = new Predictions(model, this.days, this.past);
  }

  outlook(request: OutlookRequest): Outlook {
    const { paths: count = 0, seed = 1 } = request;
    const known = this.stepsKnownAt(request);
    const belief = this.beliefFrom(request, known);
    if (count === 0) return { ...belief.band(), distribution: belief.distribution() };
    const own = seedOf(this.source.name ?? this.source.model.source);
    const draws = drawErrors(known.corrected.pastErrors(), { count, seed, own, stepMinutes: known.stepMinutes });
    return { ...belief.band(), paths: scoresByRank(draws).map((scores) => belief.path(scores)) };
  }

  /** Each step's distribution: the model's, moved and narrowed by the latest errors. */
  belief(request: OutlookRequest): Belief {
    return this.beliefFrom(request, this.stepsKnownAt(request));
  }

  /** For each earlier day, the errors that were left in this horizon's steps after the same correction. */
  pastErrors(request: OutlookRequest): PastErrors[] {
    return this.stepsKnownAt(request).corrected.pastErrors();
  }

  measuredDays(untilMs: number, stepMinutes: number, count: number) {
    return measuredDays(this.source, untilMs, stepMinutes, count, this.recent(untilMs).misread);
  }

  /** Whether a date is one of the case's holidays or closures. */
  isOff(date: string): boolean {
    return dayOff(this.source.record.daysOff, Date.parse(date) / DAY_MS) !== undefined;
  }

  recent(knownMs: number): Recent {
    return this.past.at(knownMs);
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

  /** The horizon's steps, each with its place among those of the model, and what is known when they are forecast. */
  private stepsKnownAt({ horizon: { times, stepMinutes: minutes }, knownMs }: OutlookRequest) {
    const { model } = this.source;
    if (!times) throw new InputError(`${model.source}  a learnt series needs a day to plan: pass --day.`);
    const correction = this.correctionFor(minutes);
    const { stepMinutes } = correction;
    const firstMs = Date.parse(times[0]);
    let day = this.days.containing(firstMs);
    const originMs = firstMs - ((firstMs - day.startMs) % (stepMinutes * MINUTE_MS));
    const isToldAll: boolean[] = [];
    const steps = range(times.length).map((step) => {
      const startMs = firstMs + step * minutes * MINUTE_MS;
      if (startMs >= day.endMs) day = this.days.containing(startMs);
      const place = Math.floor((startMs - originMs) / (stepMinutes * MINUTE_MS));
      isToldAll[place] = knownMs <= noticeMs(day);
      return { day, startMs, place };
    });
    const recent = this.recent(knownMs);
    return { steps, stepMinutes, recent, corrected: correction.at(recent, originMs, isToldAll) };
  }

  private beliefFrom({ horizon, knownMs }: OutlookRequest, known: ReturnType<Forecaster["stepsKnownAt"]>): Belief {
    const { model, capacityKw } = this.source;
    const { steps, stepMinutes, recent, corrected } = known;
    const days = [...new Set(steps.map(({ day }) => day))];
    for (const day of days) this.requireWeather(day);
    const ahead = days.map((day) => ({ ...this.predictions.of(day, knownMs), widening: this.staleness(day, recent) }));
    const beliefs = steps.map(({ day, startMs, place }) => {
      const prediction = ahead[day.number - days[0].number];
      const hour = Math.floor((startMs - day.startMs) / HOUR_MS);
      const interval = prediction.intervals?.[hour];
      if (interval) return { place, knots: prediction.knots[hour], outage: 0, interval };
      const step = Math.floor((startMs - day.startMs) / (stepMinutes * MINUTE_MS));
      const knots = corrected.knotsAt(place, prediction.knotsBy(stepMinutes)[step], prediction.widening);
      return { place, knots, outage: this.past.outageRisk(recent, startMs + horizon.stepMinutes * MINUTE_MS) };
    });
    const learnt = ahead[0].budgetHours ?? calibrationFor(model.calibrations, stepMinutes)?.budgetHours ?? 24;
    const length = Math.max((steps.length * horizon.stepMinutes) / (25 * 60), 1);
    return new Belief(beliefs, {
      unitKw: recent.level * capacityKw,
      outageShare: recent.outage?.share ?? 0,
      bounds: boundsOf(model),
      confidence: model.confidence,
      budgetHours: (this.source.budgetHours ?? learnt) * length,
    });
  }

  private correctionFor(minutes: number): Correction {
    const { model } = this.source;
    const correction =
      this.corrections.get(minutes) ??
      new Correction(calibrationFor(model.calibrations, minutes), model, this.days, this.predictions);
    this.corrections.set(minutes, correction);
    return correction;
  }

  /** A load is told by its recent past, so a day's interval widens with the days for which that is missing. */
  private staleness(day: SeriesDay, { measuredUntilMs }: Recent): number {
    if (this.source.model.kind !== "load") return 1;
    return 1 + 0.2 * Math.log1p(Math.min(Math.max(noticeMs(day) - measuredUntilMs, 0) / DAY_MS, ERROR_DAYS));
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
