/** The state of a series at an instant, from what has been measured by then. */

import { HOUR_MS, MINUTE_MS } from "../series/zone.ts";
import { ERROR_DAYS } from "./errors.ts";
import { type Comparison, compare } from "./faults/curve.ts";
import { type Faults, findFaults, levelAt, type Screening, type Span, spansOf } from "./faults/faults.ts";
import type { Days, SeriesDay } from "./history/days.ts";
import { countBelow } from "./maths/statistics.ts";
import type { SeriesModel } from "./model.ts";

/** Faults are looked for in this many days. */
const SCREENED_DAYS = 45;
/** Outages end too, so the risk of a new one stops growing. It never reaches the edge of a 90 % interval. */
const NEW_OUTAGE = { hours: 24, most: 0.03 };
const NO_FAULTS: Faults = { outages: [], caps: [], levels: [] };

export interface Recent {
  today: SeriesDay;
  /** When the last of the record's steps that is known ends. */
  untilMs: number;
  /** Times that teach nothing. */
  leftOut: Span[];
  /** Those that training did not see. */
  faults: Faults;
  /** What the plant gives now, as a share of what the networks learnt. */
  level: number;
  levelOn(day: SeriesDay): number;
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
  private readonly days: Days;
  private screened?: { today: SeriesDay; startsMs: number[]; comparison: Comparison };

  constructor(model: SeriesModel, days: Days) {
    this.model = model;
    this.days = days;
  }

  /** Reads no measurement that ends after `knownMs`. */
  at(knownMs: number): Recent {
    const today = this.days.containing(knownMs);
    const untilMs = knownMs - ((knownMs - today.startMs) % (this.days.history.stepMinutes * MINUTE_MS));
    const faults = this.faultsUntil(today, untilMs);
    const levelOn = (day: SeriesDay) =>
      levelAt(this.model.screening?.levels ?? [], day.startMs) * levelAt(faults.levels, day.startMs);
    const measuredUntilMs = this.lastMeasured(today, untilMs);
    const outage = faults.outages.find(({ untilMs }) => untilMs >= measuredUntilMs);
    const outageHours = outage ? Math.round((outage.untilMs - outage.fromMs) / HOUR_MS) : 0;
    const state = { level: levelOn(today), levelOn, outageHours, measuredUntilMs };
    return { today, untilMs, leftOut: spansOf(faults), faults: this.unseen(faults), ...state };
  }

  private lastMeasured(today: SeriesDay, untilMs: number): number {
    for (let number = today.number; number >= Math.max(today.number - ERROR_DAYS, this.days.first); number--) {
      const { power, startMs } = this.days.at(number);
      const hour = power.findLastIndex((value, at) => !Number.isNaN(value) && startMs + (at + 1) * HOUR_MS <= untilMs);
      if (hour >= 0) return startMs + (hour + 1) * HOUR_MS;
    }
    return -Infinity;
  }

  private faultsUntil(today: SeriesDay, untilMs: number): Faults {
    const { screening, kind } = this.model;
    if (!screening) return NO_FAULTS;
    if (this.screened?.today !== today) this.screened = { today, ...this.hoursThrough(today, screening) };
    const { startsMs, comparison } = this.screened;
    const end = countBelow(startsMs, untilMs - HOUR_MS + 1);
    const [measured, expected] = [comparison.measured, comparison.expected].map((values) => values.subarray(0, end));
    const faults = findFaults(startsMs, { ...comparison, measured, expected });
    return kind === "solar" ? { ...faults, levels: [] } : faults;
  }

  /** The latest days of the record, to the end of today. */
  private hoursThrough(today: SeriesDay, { levels, curve }: Screening) {
    const [startsMs, weather, power]: number[][] = [[], [], []];
    for (let number = Math.max(today.number - SCREENED_DAYS + 1, this.days.first); number <= today.number; number++) {
      const day = this.days.at(number);
      const level = levelAt(levels, day.startMs);
      for (let hour = 0; hour < day.power.length; hour++) {
        startsMs.push(day.startMs + hour * HOUR_MS);
        weather.push(day.weather.isKnown[0] ? day.weather.channels[0][0][hour] : Number.NaN);
        power.push(day.power[hour] / level);
      }
    }
    return {
      startsMs,
      comparison: compare({ weather: new Float64Array(weather), power: new Float64Array(power) }, curve),
    };
  }

  private unseen({ outages, caps, levels }: Faults): Faults {
    const isKnown = (level: number) => this.model.screening?.caps.some((cap) => Math.abs(cap.level - level) < 0.03);
    return {
      outages: outages.filter(({ untilMs }) => untilMs > this.model.trainedUntilMs),
      caps: caps.filter(({ level }) => !isKnown(level)),
      levels,
    };
  }
}
