/** What has been measured since a model was trained, set against what the model said. */

import { HOUR_MS } from "../series/zone.ts";
import { ERROR_DAYS, errorsOn, hoursBetween, joinErrors, keptErrors, type TimedErrors } from "./errors.ts";
import { type Faults, findFaults, levelAt, spansOf } from "./faults/faults.ts";
import { resample } from "./history/calendar.ts";
import type { Days, SeriesDay } from "./history/days.ts";
import { boundsOf } from "./history/history.ts";
import { countBelow } from "./maths/statistics.ts";
import type { SeriesModel } from "./model.ts";
import type { Prediction } from "./prediction.ts";
import type { SeriesHistory } from "./types.ts";

/** Faults are looked for in this many days. */
const SCREENED_DAYS = 45;
/** Outages end too, so the risk of a new one stops growing. It never reaches the edge of a 90 % interval. */
const NEW_OUTAGE = { hours: 24, most: 0.03 };
const NO_FAULTS: Faults = { outages: [], caps: [], levels: [] };

/** The state of a series at an instant. */
export interface Recent {
  /** They end with the last hour of which anything is known. */
  errors: TimedErrors;
  /** Those that training did not see. */
  faults: Faults;
  /** What the plant gives now, as a share of what the networks learnt. */
  level: number;
  /** For how long the plant has been out; 0 if it runs. */
  outageHours: number;
  /** When the last measured hour ended. */
  measuredUntilMs: number;
}

/**
 * The probability that the plant is out at an instant. An outage of unknown cause is as likely as not to last as long
 * again. A running plant may stop as often as it has, which is the tail that sets a peak.
 */
export function outageRisk({ screening }: SeriesModel, { outageHours, measuredUntilMs }: Recent, atMs: number): number {
  const hoursOn = Math.max(atMs - measuredUntilMs, 0) / HOUR_MS;
  if (outageHours > 0) return outageHours / (outageHours + hoursOn);
  return Math.min((screening?.outagesPerHour ?? 0) * Math.min(hoursOn, NEW_OUTAGE.hours), NEW_OUTAGE.most);
}

export class RecentPast {
  private readonly model: SeriesModel;
  private readonly record: SeriesHistory;
  private readonly days: Days;
  private readonly predict: (day: SeriesDay, knownMs: number) => Prediction;
  private readonly kept: TimedErrors;
  private readonly wholeDays = new Map<string, TimedErrors>();

  constructor(model: SeriesModel, record: SeriesHistory, days: Days, predict: RecentPast["predict"]) {
    this.model = model;
    this.record = record;
    this.days = days;
    this.predict = predict;
    const none = { startMs: -Infinity, scores: new Float64Array(), weights: new Float64Array() };
    this.kept = model.track ? keptErrors(model.track) : none;
  }

  /** Reads no measurement that ends after `knownMs`. */
  at(knownMs: number): Recent {
    const today = this.days.containing(knownMs);
    const known = this.knownDays(today, knownMs);
    const faults = this.faultsIn(known.slice(-SCREENED_DAYS));
    const levelOn = (day: SeriesDay) =>
      levelAt(this.model.screening?.levels ?? [], day.startMs) * levelAt(faults.levels, day.startMs);
    const trainedUntilMs = this.kept.startMs + this.kept.scores.length * HOUR_MS;
    const fresh = known
      .filter(({ endMs, power }) => endMs > trainedUntilMs && power.some(Number.isFinite))
      .map((day) => this.errorsOf(day, levelOn(day), day.endMs <= knownMs));
    const endMs =
      today.startMs + (known.at(-1)?.number === today.number ? known[known.length - 1].power.length : 0) * HOUR_MS;
    const hours = 24 * ERROR_DAYS;
    const errors = joinErrors(endMs - hours * HOUR_MS, hours, [...fresh, this.kept]);
    for (const { fromMs, untilMs } of spansOf(faults)) {
      const [first, end] = [fromMs, untilMs].map((instantMs) => Math.max(hoursBetween(errors.startMs, instantMs), 0));
      errors.weights.fill(0, first, end);
    }
    const last = known.findLast(({ power }) => power.some(Number.isFinite));
    const measuredUntilMs = last ? last.startMs + (last.power.findLastIndex(Number.isFinite) + 1) * HOUR_MS : -Infinity;
    const outage = faults.outages.find(({ untilMs }) => untilMs >= measuredUntilMs);
    const outageHours = outage ? hoursBetween(outage.fromMs, outage.untilMs) : 0;
    return { errors, faults: this.unseen(faults, trainedUntilMs), level: levelOn(today), outageHours, measuredUntilMs };
  }

  /** The latest days of the record, with today's power cut short. */
  private knownDays(today: SeriesDay, knownMs: number): SeriesDay[] {
    const known: SeriesDay[] = [];
    for (let number = Math.max(today.number - ERROR_DAYS, this.days.first); number < today.number; number++) {
      known.push(this.days.at(number));
    }
    const whole = Math.floor((knownMs - today.startMs) / HOUR_MS);
    const begun = this.meanOver(today.startMs + whole * HOUR_MS, knownMs);
    const power = Float64Array.from([...today.power.subarray(0, whole), ...(Number.isNaN(begun) ? [] : [begun])]);
    return [...known, { ...today, power }];
  }

  /** Of the record's steps that lie wholly between two instants. */
  private meanOver(fromMs: number, untilMs: number): number {
    const { stepMinutes, startsMs } = this.record;
    const steps = Math.floor((untilMs - fromMs) / (stepMinutes * 60_000));
    if (steps === 0 || countBelow(startsMs, untilMs) === 0) return Number.NaN;
    return resample(this.record.power, this.record, { stepMinutes: steps * stepMinutes, startsMs: [fromMs] })[0];
  }

  private errorsOf(day: SeriesDay, level: number, isWhole: boolean): TimedErrors {
    const key = `${day.number} ${level}`;
    const memo = isWhole && this.wholeDays.get(key);
    if (memo) return memo;
    const { startMs, knots, isStandIn } = this.predict(day, Infinity);
    const power = knots.map((_, hour) => (isStandIn ? Number.NaN : day.power[hour] / level));
    const errors = errorsOn({ startMs, knots, power }, boundsOf(this.model));
    if (isWhole) this.wholeDays.set(key, errors);
    return errors;
  }

  private faultsIn(days: SeriesDay[]): Faults {
    const { screening } = this.model;
    if (!screening) return NO_FAULTS;
    const count = days.reduce((sum, { power }) => sum + power.length, 0);
    const [startsMs, weather, power] = [new Float64Array(count), new Float64Array(count), new Float64Array(count)];
    let at = 0;
    for (const day of days) {
      const level = levelAt(screening.levels, day.startMs);
      for (let hour = 0; hour < day.power.length; hour++, at++) {
        startsMs[at] = day.startMs + hour * HOUR_MS;
        weather[at] = day.weather.isKnown[0] ? day.weather.channels[0][0][hour] : Number.NaN;
        power[at] = day.power[hour] / level;
      }
    }
    const faults = findFaults({ startsMs, weather, power }, screening.curve);
    return this.model.kind === "solar" ? { ...faults, levels: [] } : faults;
  }

  private unseen({ outages, caps, levels }: Faults, trainedUntilMs: number): Faults {
    const isKnown = (level: number) => this.model.screening?.caps.some((cap) => Math.abs(cap.level - level) < 0.03);
    return {
      outages: outages.filter(({ untilMs }) => untilMs > trainedUntilMs),
      caps: caps.filter(({ level }) => !isKnown(level)),
      levels,
    };
  }
}
