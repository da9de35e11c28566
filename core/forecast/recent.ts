/** The state of a series at an instant, from what has been measured by then. */

import type { WeatherColumn } from "../series/record.ts";
import { HOUR_MS, MINUTE_MS } from "../series/zone.ts";
import { ERROR_DAYS } from "./errors.ts";
import { type Comparison, compare } from "./faults/curve.ts";
import { type Faults, findFaults, levelAt, type Outage, type Screening, type Span, spansOf } from "./faults/faults.ts";
import { findMeterFaults, isFalse, type MeterFault, meterFaultsAt } from "./faults/meter.ts";
import type { Days, SeriesDay } from "./history/days.ts";
import { countBelow } from "./maths/statistics.ts";
import type { SeriesModel } from "./model.ts";
import { peakOf } from "./profile.ts";

/** Faults are looked for in this many days. */
const SCREENED_DAYS = 45;
/** Outages end too, so the risk of a new one stops growing. It never reaches the edge of a 90 % interval. */
const NEW_OUTAGE = { hours: 24, most: 0.03 };
const SNOW = /snow|schnee|neige|nieve|neve|sneeuw|sn[øö]|lumi/i;
const NO_FAULTS: Faults = { outages: [], caps: [], levels: [] };

export interface Recent {
  today: SeriesDay;
  /** When the last of the record's steps that is known ends. */
  untilMs: number;
  /** Times that teach nothing. */
  leftOut: Span[];
  /** Those among them at which the meter was wrong. */
  misread: Span[];
  /** Those that training did not see. */
  faults: Faults;
  meterFaults: MeterFault[];
  /** What the plant gives now, as a share of what the networks learnt. */
  level: number;
  levelOn(day: SeriesDay): number;
  /** One that still lasts. */
  outage?: Outage;
  /** When the last hour ended whose measurement is believed. */
  measuredUntilMs: number;
}

export class RecentPast {
  private readonly model: SeriesModel;
  private readonly days: Days;
  private readonly meterFaults: MeterFault[];
  private readonly snow?: WeatherColumn;
  private screened?: { today: SeriesDay; startsMs: number[]; comparison: Comparison };

  constructor(model: SeriesModel, days: Days) {
    this.model = model;
    this.days = days;
    this.meterFaults = findMeterFaults(days.history, peakOf(model.climate.profile));
    this.snow = days.history.columns.find(({ name, site }) => site === undefined && SNOW.test(name));
  }

  /** Reads no measurement that ends after `knownMs`. */
  at(knownMs: number): Recent {
    const today = this.days.containing(knownMs);
    const untilMs = knownMs - ((knownMs - today.startMs) % (this.days.history.stepMinutes * MINUTE_MS));
    const meterFaults = meterFaultsAt(this.meterFaults, untilMs);
    const misread = meterFaults.filter(isFalse);
    const faults = this.faultsUntil(today, untilMs, misread);
    const levelOn = (day: SeriesDay) =>
      levelAt(this.model.screening?.levels ?? [], day.startMs) * levelAt(faults.levels, day.startMs);
    const measuredUntilMs = this.lastMeasured(today, untilMs, misread);
    const outage = faults.outages.find(({ untilMs }) => untilMs >= measuredUntilMs);
    return {
      ...{ today, untilMs, measuredUntilMs, outage, misread, level: levelOn(today), levelOn },
      leftOut: [...misread, ...spansOf(faults)],
      faults: this.unseen(faults),
      meterFaults: meterFaults.filter((fault) => fault.untilMs > this.model.trainedUntilMs),
    };
  }

  /**
   * The probability that the plant is out at an instant. An outage of unknown cause is as likely as not to last as long
   * again, and one under snow ends with the snow. A running plant may stop as often as it has, which is the tail that
   * sets a peak.
   */
  outageRisk({ outage, measuredUntilMs }: Recent, atMs: number): number {
    const hoursOn = Math.max(atMs - measuredUntilMs, 0) / HOUR_MS;
    if (outage && !this.hasThawed(outage, atMs)) {
      const hours = (outage.untilMs - outage.fromMs) / HOUR_MS;
      return hours / (hours + hoursOn);
    }
    return Math.min((this.model.screening?.outagesPerHour ?? 0) * Math.min(hoursOn, NEW_OUTAGE.hours), NEW_OUTAGE.most);
  }

  /** Snow lay through the outage, which a column of its fall would not show, and is gone. */
  private hasThawed({ fromMs, untilMs }: Outage, atMs: number): boolean {
    const depthAt = (instantMs: number) =>
      this.snow?.values[countBelow(this.days.history.startsMs, instantMs) - 1] ?? Number.NaN;
    return depthAt(atMs) === 0 && [0.25, 0.5, 0.75].every((share) => depthAt(fromMs + share * (untilMs - fromMs)) > 0);
  }

  private lastMeasured(today: SeriesDay, knownMs: number, misread: readonly Span[]): number {
    const untilMs = Math.min(
      knownMs,
      ...misread.filter((span) => span.untilMs > knownMs - HOUR_MS).map(({ fromMs }) => fromMs),
    );
    for (let number = today.number; number >= Math.max(today.number - ERROR_DAYS, this.days.first); number--) {
      const { power, startMs } = this.days.at(number);
      const hour = power.findLastIndex((value, at) => !Number.isNaN(value) && startMs + (at + 1) * HOUR_MS <= untilMs);
      if (hour >= 0) return startMs + (hour + 1) * HOUR_MS;
    }
    return -Infinity;
  }

  private faultsUntil(today: SeriesDay, untilMs: number, misread: readonly Span[]): Faults {
    const { screening, kind = "wind" } = this.model;
    if (!screening) return NO_FAULTS;
    if (this.screened?.today !== today) this.screened = { today, ...this.hoursThrough(today, screening) };
    const { startsMs, comparison } = this.screened;
    const end = countBelow(startsMs, untilMs - HOUR_MS + 1);
    const measured = comparison.measured.slice(0, end);
    for (const span of misread)
      measured.fill(Number.NaN, countBelow(startsMs, span.fromMs), countBelow(startsMs, span.untilMs));
    const faults = findFaults(
      startsMs,
      { ...comparison, measured, expected: comparison.expected.subarray(0, end) },
      kind,
    );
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
    const isKnown = (level = -1) =>
      this.model.screening?.caps.some((cap) => Math.abs((cap.level ?? -1) - level) < 0.03);
    return {
      outages: outages.filter(({ untilMs }) => untilMs > this.model.trainedUntilMs),
      caps: caps.filter(({ level }) => !isKnown(level)),
      levels,
    };
  }
}
