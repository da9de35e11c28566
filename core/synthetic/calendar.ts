import { range } from "../numbers.ts";
import { addDays, dayStartMs } from "../series/horizon.ts";
import { DAY_MS, formatInstant, HOUR_MS, Zone } from "../series/zone.ts";

export interface Period {
  firstDay: string;
  lastDay: string;
  timezone: string;
}

export interface Hour {
  /** Its start, as a UTC instant. */
  time: string;
  clockHour: number;
  isWeekend: boolean;
  /** 1 in mid-January, −1 in mid-July. */
  winter: number;
}

export function hoursOf({ firstDay, lastDay, timezone }: Period): Hour[] {
  const zone = new Zone(timezone);
  const startMs = dayStartMs(firstDay, timezone);
  const count = Math.ceil((dayStartMs(addDays(lastDay, 1), timezone) - startMs) / HOUR_MS);
  return range(count).map((index) => {
    const instant = startMs + index * HOUR_MS;
    const local = new Date(zone.wall(instant));
    return {
      time: formatInstant(instant),
      clockHour: local.getUTCHours(),
      isWeekend: local.getUTCDay() % 6 === 0,
      winter: Math.cos((2 * Math.PI * (instant / DAY_MS - 15)) / 365.25),
    };
  });
}

/** A bump of height 1 at `peakHour` that falls to about a third `widthHours` either side. */
export function bump({ clockHour }: Hour, peakHour: number, widthHours: number): number {
  return Math.exp(-(((clockHour - peakHour) / widthHours) ** 2));
}
