import { range } from "../../numbers.ts";
import { type DayOff, dayOff, weekdayOf } from "../../series/calendar.ts";
import type { SeriesHistory } from "../../series/record.ts";
import { DAY_MS, HOUR_MS, Zone } from "../../series/zone.ts";
import type { Span } from "../faults/faults.ts";
import { byClockHour, calendarOf, type Day } from "./calendar.ts";
import { powerOn } from "./history.ts";
import { type Quarters, quartersOn, usualQuarters } from "./quarters.ts";
import { type Feature, type FeatureValues, featureValues } from "./selection.ts";

/**
 * A day's networks are told what was measured until this long before it begins, which is 13:00, or until an earlier
 * instant of forecasting. Whatever has been measured since then acts through the errors that it shows.
 */
export const NOTICE_HOURS = 11;
const PAST_DAYS = 42;
/** The like days that give a load its profile within the hour. */
const SHAPE_DAYS = 10;

/** A local day of a series, hour by hour. */
export interface SeriesDay extends Day {
  /** Days since 1970. */
  number: number;
  off?: DayOff;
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
  off?: DayOff;
  /** Each clock hour as hours since 1970. */
  hours: number[];
  power: number[];
  /** Each feature's first channel. */
  weather: number[][];
}

/** What may be read of a series. */
export interface Known {
  /** No measurement that ends later. */
  knownMs: number;
  /** Times that teach nothing. */
  leftOut: readonly Span[];
}

const ALL_KNOWN: Known = { knownMs: Infinity, leftOut: [] };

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

  /** The latest days before `day` that have measurements, newest first, as they were known at its notice or earlier. */
  before(day: SeriesDay, { knownMs, leftOut }: Known = ALL_KNOWN): PastDay[] {
    const unknown = [...leftOut, { fromMs: Math.min(knownMs, noticeMs(day)), untilMs: Infinity }];
    const found: PastDay[] = [];
    for (let number = day.number - 1; number >= this.first && found.length < PAST_DAYS; number--) {
      const { day: earlier, past } = this.entry(number);
      if (!earlier.isMeasured) continue;
      const spans = unknown.filter(({ fromMs, untilMs }) => fromMs < earlier.endMs && untilMs > earlier.startMs);
      const known = spans.length === 0 ? past : { ...past, power: byClockHour(powerOutside(earlier, spans), earlier) };
      if (known === past || known.power.some(Number.isFinite)) found.push(known);
    }
    return found;
  }

  /** Every day of the series, oldest first. */
  all(): PastDay[] {
    const last = this.containing(this.history.startsMs[this.history.startsMs.length - 1]).number;
    return range(last - this.first + 1).map((place) => this.entry(this.first + place).past);
  }

  /** How far each quarter hour of `day` is expected to lie from its hour, where the series has such a profile. */
  shapeOf(day: SeriesDay, known?: Known): number[] | undefined {
    if (!day.quarters) return undefined;
    const isRest = ({ number, off }: PastDay | SeriesDay) => off !== undefined || weekdayOf(number) % 6 === 0;
    const like = this.before(day, known).filter((earlier) => isRest(earlier) === isRest(day));
    const quartersOf = ({ number, power }: PastDay) =>
      (this.at(number).quarters ?? []).map((own, clock) => (Number.isNaN(power[clock]) ? undefined : own));
    return usualQuarters(day, like.slice(0, SHAPE_DAYS).map(quartersOf));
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
      off: dayOff(this.history.daysOff, number),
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
        off: day.off,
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

function powerOutside({ power, startMs }: SeriesDay, spans: readonly Span[]): Float64Array {
  const known = power.slice();
  for (const { fromMs, untilMs } of spans) {
    known.fill(
      Number.NaN,
      Math.max(Math.floor((fromMs - startMs) / HOUR_MS), 0),
      Math.ceil((untilMs - startMs) / HOUR_MS),
    );
  }
  return known;
}
