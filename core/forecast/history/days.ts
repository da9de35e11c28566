import { range } from "../../numbers.ts";
import type { DayKind } from "../../series/calendar.ts";
import { DAY_MS, HOUR_MS, Zone } from "../../series/zone.ts";
import { byClockHour, calendarOf, type Day } from "./calendar.ts";
import { powerOn } from "./history.ts";
import { type Quarters, quartersOn, usualQuarters } from "./quarters.ts";
import { type Feature, type FeatureValues, featureValues } from "./selection.ts";
import type { SeriesHistory } from "./series.ts";

/**
 * A day's networks are told what was measured until this long before it begins, which is 13:00, or until an earlier
 * instant of forecasting. Whatever has been measured since then acts through the errors that it shows.
 */
export const NOTICE_HOURS = 11;
const PAST_DAYS = 42;
/** The like days that give a load its course within the hour. */
const SHAPE_DAYS = 10;

/** A local day of a series, hour by hour. */
export interface SeriesDay extends Day {
  /** Days since 1970. */
  number: number;
  kind: DayKind;
  startMs: number;
  endMs: number;
  /** NaN where not measured. */
  power: Float64Array;
  isMeasured: boolean;
  weather: FeatureValues;
  /** For a load that is measured more often than hourly. */
  quarters?: Quarters;
}

/** An earlier day by clock hour, with NaN for what is not known. */
export interface PastDay {
  number: number;
  kind: DayKind;
  /** Each clock hour as hours since 1970. */
  hours: number[];
  power: number[];
  /** Each feature's first channel. */
  weather: number[][];
}

/** A series cut into days, each worked out when it is first wanted. */
export class Days {
  private readonly features: readonly Feature[];
  readonly history: SeriesHistory;
  private readonly days = new Map<number, { day: SeriesDay; past: PastDay }>();
  private readonly zone: Zone;
  readonly first: number;

  constructor(features: readonly Feature[], history: SeriesHistory) {
    this.features = features;
    this.history = history;
    this.zone = new Zone(history.timezone);
    this.first = history.startsMs.length > 0 ? Math.floor(this.zone.wall(history.startsMs[0]) / DAY_MS) : Infinity;
  }

  at(number: number): SeriesDay {
    return this.entry(number).day;
  }

  containing(instantMs: number): SeriesDay {
    let day = this.at(Math.floor(instantMs / DAY_MS));
    while (instantMs < day.startMs) day = this.at(day.number - 1);
    while (instantMs >= day.endMs) day = this.at(day.number + 1);
    return day;
  }

  /** The latest days before `day` that have measurements, newest first, as they were known at an instant. */
  before(day: SeriesDay, knownMs = Infinity): PastDay[] {
    const untilMs = Math.min(knownMs, noticeMs(day));
    const found: PastDay[] = [];
    for (let number = day.number - 1; number >= this.first && found.length < PAST_DAYS; number--) {
      const { day: earlier, past } = this.entry(number);
      if (!earlier.isMeasured) continue;
      const known =
        earlier.endMs <= untilMs ? past : { ...past, power: byClockHour(powerUntil(earlier, untilMs), earlier) };
      if (known === past || known.power.some(Number.isFinite)) found.push(known);
    }
    return found;
  }

  /** Every day of the series, oldest first. */
  all(): PastDay[] {
    const last = this.containing(this.history.startsMs[this.history.startsMs.length - 1]).number;
    return range(last - this.first + 1).map((place) => this.entry(this.first + place).past);
  }

  /** How far each quarter hour of `day` is expected to lie from its hour, where the series has such a course. */
  shapeOf(day: SeriesDay, knownMs = Infinity): number[] | undefined {
    if (!day.quarters) return undefined;
    const like = this.before(day, knownMs)
      .map(({ number }) => this.at(number))
      .filter(
        ({ number, endMs }) => isWeekend(number) === isWeekend(day.number) && endMs <= Math.min(knownMs, noticeMs(day)),
      );
    return usualQuarters(
      day,
      like.slice(0, SHAPE_DAYS).map(({ quarters }) => quarters ?? []),
    );
  }

  private entry(number: number) {
    return this.days.get(number) ?? this.read(number);
  }

  private read(number: number): { day: SeriesDay; past: PastDay } {
    const { kind, stepMinutes } = this.history;
    const [startMs, endMs] = [number, number + 1].map((each) => this.zone.instant(each * DAY_MS));
    const calendar = calendarOf([startMs], this.zone, kind);
    const power = powerOn(this.history, calendar);
    const weather = featureValues(this.features, this.history, calendar);
    const quarters =
      kind === "load" && stepMinutes < 60 ? quartersOn(this.history, calendar.days[0], startMs) : undefined;
    const day: SeriesDay = {
      ...calendar.days[0],
      kind: "ordinary",
      number,
      startMs,
      endMs,
      power,
      isMeasured: power.some(Number.isFinite),
      weather,
      quarters,
    };
    const known = weather.channels.map(([values], place) =>
      byClockHour(values, day).map((value) => (weather.estimated[0].includes(place) ? Number.NaN : value)),
    );
    const entry = {
      day,
      past: {
        number,
        kind: day.kind,
        hours: byClockHour(
          power.map((_, hour) => firstHourOf(day) + hour),
          day,
        ),
        power: byClockHour(power, day),
        weather: known,
      },
    };
    this.days.set(number, entry);
    return entry;
  }
}

export function noticeMs({ startMs }: Pick<SeriesDay, "startMs">): number {
  return startMs - NOTICE_HOURS * HOUR_MS;
}

/** In hours since 1970. */
export function firstHourOf({ startMs }: SeriesDay): number {
  return Math.floor(startMs / HOUR_MS);
}

/** Day 0, 1 January 1970, was a Thursday. */
export function isWeekend(number: number): boolean {
  return (number + 3) % 7 >= 5;
}

function powerUntil({ power, startMs }: SeriesDay, untilMs: number): Float64Array {
  return power.map((value, hour) => (startMs + (hour + 1) * HOUR_MS <= untilMs ? value : Number.NaN));
}
