import type { CalendarSpec, Month } from "@temporalio/client";
import { DateTime, FixedOffsetZone, IANAZone } from "luxon";
import { DAY_MS } from "../../core/series/zone.ts";

/** The years that a Temporal calendar can name. */
const FIRST_YEAR = 2000;
const LAST_YEAR = 2100;
const WEEK_MS = 7 * DAY_MS;

interface Clock {
  hour: number;
  minute: number;
  second: number;
}

/** The schedule's spec for a case's zone. Temporal knows only the IANA names, and only as they are spelt. */
export function dailySpec(at: string, timezone: string): { calendars: CalendarSpec[]; timezone: string } {
  const fixed = FixedOffsetZone.parseSpecifier(timezone);
  if (fixed) {
    const inUtc = DateTime.fromObject(parseClock(at), { zone: fixed }).toUTC();
    return { calendars: [clockOf(inUtc)], timezone: "UTC" };
  }
  const { timeZone: spelt } = new Intl.DateTimeFormat("en", { timeZone: timezone }).resolvedOptions();
  // Intl also swaps some names for older ones, which a server may lack.
  const isSameName = spelt.toLowerCase() === timezone.toLowerCase();
  return { calendars: dailyCalendars(at, timezone), timezone: isSameName ? spelt : timezone };
}

/** Calendars that fire on every day at a local time, HH:MM or HH:MM:SS, and as near as can be where that is skipped. */
export function dailyCalendars(at: string, timezone: string): CalendarSpec[] {
  const clock = parseClock(at);
  const standIns = new Map<string, CalendarSpec & { year: number[] }>();
  for (const time of standInTimes(clock, timezone)) {
    const key = time.toFormat("MM-dd HH:mm");
    const month = time.setLocale("en").toFormat("LLLL").toUpperCase() as Month;
    const calendar = standIns.get(key) ?? { ...clockOf(time), month, dayOfMonth: time.day, year: [] };
    calendar.year.push(time.year);
    standIns.set(key, calendar);
  }
  return [clock, ...standIns.values()];
}

/** Temporal does not fire at a time that the spring change skips. These times, on the same dates, do exist. */
function* standInTimes(clock: Clock, timezone: string): Generator<DateTime> {
  const zone = IANAZone.create(timezone);
  for (let weekMs = Date.UTC(FIRST_YEAR, 0, 2); weekMs < Date.UTC(LAST_YEAR, 11, 20); weekMs += WEEK_MS) {
    const gapMinutes = zone.offset(weekMs + WEEK_MS) - zone.offset(weekMs);
    if (gapMinutes <= 0) continue;
    for (let dayMs = weekMs - DAY_MS; dayMs <= weekMs + WEEK_MS + DAY_MS; dayMs += DAY_MS) {
      const wanted = DateTime.fromMillis(dayMs, { zone: "UTC" }).set(clock);
      // Luxon moves a skipped time forward by the gap.
      const later = wanted.setZone(zone, { keepLocalTime: true });
      if (later.hour === clock.hour && later.minute === clock.minute) continue;
      yield later.day === wanted.day ? later : later.minus({ minutes: gapMinutes });
    }
  }
}

function parseClock(at: string): Clock {
  const [hour, minute, second = 0] = at.split(":").map(Number);
  return { hour, minute, second };
}

function clockOf({ hour, minute, second }: Clock): Clock {
  return { hour, minute, second };
}
