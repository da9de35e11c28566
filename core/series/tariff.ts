/** Prices as a bill states them: rates by season, weekday, holiday and time of day, and a tax on top. */

import { z } from "zod";
import { dayOff, holidaysField, indexByStart, MONTHS, WEEKDAYS } from "./calendar.ts";
import type { Horizon } from "./horizon.ts";
import { DAY_MS, formatWall, isZone, MINUTE_MS, Zone } from "./zone.ts";

const HOLIDAY = 7;
const DAY_GROUPS: Record<string, Span> = { weekday: [1, 5], weekend: [6, 0], holiday: [HOLIDAY, HOLIDAY] };

/** From one point of a cycle to another, both included. It wraps if the second is the earlier. */
type Span = [from: number, to: number];

function spans(parse: (text: string) => Span | undefined, examples: string) {
  const one = z
    .string()
    .refine((text) => text.split(",").every((part) => parse(part.trim().toLowerCase())), `is not like ${examples}.`);
  return z.union([one, z.array(one).min(1)]).optional();
}

export const clockSpans = spans(parseHours, '"07:00-21:00"');

export const zoneField = z
  .string()
  .refine(isZone, "is not a time zone. Give a name such as Europe/Berlin or UTC+1.")
  .optional();

const rate = z.strictObject({
  price: z.number().describe("The price while this rate applies."),
  hours: clockSpans.describe('Clock times, such as `"07:00-21:00"`. Default: all day.'),
  days: spans(parseDays, "mon-fri, sat or holiday").describe(
    "Such as `mon-fri` or `[sat, sun, holiday]`. Default: all.",
  ),
  season: spans(parseSeason, 'nov-mar or "15 jun - 14 sep"').describe(
    "Such as `nov-mar` or `15 jun - 14 sep`. Default: all year.",
  ),
  timezone: zoneField.describe(
    "The clock of these times, such as `UTC+1` for one without summer time. Default: the case's.",
  ),
  charge: z
    .string()
    .optional()
    .describe("Rates of different charges add up. Of one charge, the first that applies counts."),
});

export const tariffOptions = {
  rates: z
    .array(rate)
    .min(1)
    .max(1000)
    .optional()
    .describe("Prices by season, day and time of day, added to the values."),
  holidays: holidaysField.describe(
    "The days that count as `holiday` in `rates`, or else as Sundays. Default: the case's.",
  ),
  tax: z.number().min(0).max(1).optional().describe("A share added last, on top of everything else, such as 0.25."),
};

export const windowFields = rate.omit({ price: true, charge: true });

export type Tariff = z.output<z.ZodObject<typeof tariffOptions>> & {
  /** Whether the result is 1 in each step that a rate of 1 touches. */
  isWindow?: boolean;
};
type Rate = z.output<typeof rate>;

export function isDated(tariff: Tariff | undefined): boolean {
  return tariff?.rates?.some(({ days, season, timezone }) => days ?? season ?? timezone) ?? false;
}

/** `prices` with the tariff's rates and tax, or why it cannot be applied. A rate that changes within a step is averaged. */
export function withTariff(
  prices: number[],
  tariff: Tariff,
  horizon: Horizon,
  caseHolidays: string[] = [],
): number[] | { cause: string } {
  const { rates = [], holidays = caseHolidays, tax = 0 } = tariff;
  const { times, stepMinutes } = horizon;
  if (!times && isDated(tariff)) {
    return { cause: "has rates by day or season, so it needs a day to plan. Give --day." };
  }
  const zone = new Zone(horizon.timezone);
  const charges = [...new Set(rates.map(({ charge }) => charge))].map((name) => ({
    name,
    priceAt: pricer(
      rates.filter(({ charge }) => charge === name),
      holidays,
      zone,
    ),
  }));
  // A price can change only where a rate's hours do, and zones differ by whole quarters of an hour.
  const edges = rates.flatMap(({ hours, timezone }) => [
    timezone ? 15 : 0,
    ...(read(hours, parseHours) ?? []).flatMap(([from, to]) => [from, to + 1]),
  ]);
  const grain = [stepMinutes, 15].find((each) => [stepMinutes, ...edges].every((minute) => minute % each === 0)) ?? 1;
  const firstMs = times ? Date.parse(times[0]) : zone.instant(0);
  const billed: number[] = [];
  for (const [step, price] of prices.entries()) {
    let sum = 0;
    for (const { name, priceAt } of charges) {
      for (let minute = step * stepMinutes; minute < (step + 1) * stepMinutes; minute += grain) {
        sum += priceAt(firstMs + minute * MINUTE_MS);
        if (!Number.isNaN(sum)) continue;
        const when = formatWall(zone.wall(firstMs + minute * MINUTE_MS)).slice(times ? 0 : 11);
        const of = name === undefined ? "" : ` of the charge "${name}"`;
        return {
          cause: `has no rate${of} for ${when}. End its rates with one that has only a price, for all other times.`,
        };
      }
    }
    const own = (price + sum / (stepMinutes / grain)) * (1 + tax);
    billed.push(tariff.isWindow ? Math.ceil(own) : Number(own.toPrecision(14)));
  }
  return billed;
}

/** Whether a minute of the day lies in spans such as `"07:00-21:00"`. */
export function inClockSpans(given: Rate["hours"]): (minute: number) => boolean {
  const hours = read(given, parseHours);
  return (minute) => within(hours, minute);
}

function read(given: Rate["days"], parse: (text: string) => Span | undefined): Span[] | undefined {
  const texts = given === undefined ? undefined : [given].flat().flatMap((text) => text.split(","));
  return texts?.map((text) => parse(text.trim().toLowerCase()) as Span);
}

/** The price of the first rate that applies at an instant; NaN if none does. */
function pricer(rates: Rate[], holidays: string[], zone: Zone): (instant: number) => number {
  const parsed = rates.map(({ price, hours, days, season, timezone }, place) => ({
    ...{ price, place, timezone },
    hours: read(hours, parseHours),
    days: read(days, parseDays),
    season: read(season, parseSeason),
  }));
  const namesHoliday = (days: Span[] | undefined) => days?.some(([from]) => from === HOLIDAY);
  const holidayAs = parsed.some(({ days }) => namesHoliday(days)) ? HOLIDAY : 0;
  const clocks = [...new Set(rates.map(({ timezone }) => timezone))].map((timezone) => {
    const [clock, ofDay] = [timezone ? new Zone(timezone) : zone, new Map<number, typeof parsed>()];
    return (instant: number) => {
      const wall = clock.wall(instant);
      const midnight = Math.floor(wall / DAY_MS) * DAY_MS;
      if (!ofDay.has(midnight)) {
        const date = new Date(midnight);
        const day = holidays.length > 0 && dayOff({ holidays }, midnight / DAY_MS) ? holidayAs : date.getUTCDay();
        const isDay = (days: Span[] | undefined) => (day === HOLIDAY && days ? namesHoliday(days) : within(days, day));
        const dayOfYear = 100 * date.getUTCMonth() + date.getUTCDate();
        ofDay.set(
          midnight,
          parsed.filter((one) => one.timezone === timezone && isDay(one.days) && within(one.season, dayOfYear)),
        );
      }
      return ofDay.get(midnight)?.find(({ hours }) => within(hours, (wall - midnight) / MINUTE_MS));
    };
  });
  return (instant) => {
    let first = parsed.length;
    for (const firstAt of clocks) first = Math.min(first, firstAt(instant)?.place ?? first);
    return parsed[first]?.price ?? Number.NaN;
  };
}

function within(spans: Span[] | undefined, point: number): boolean {
  return (
    !spans || spans.some(([from, to]) => (from <= to ? point >= from && point <= to : point >= from || point <= to))
  );
}

/** In minutes of the day. The end is not included. */
function parseHours(text: string): Span | undefined {
  const [, ...parts] = /^(\d\d?)(?::([0-5]\d))? ?[-–] ?(\d\d?)(?::([0-5]\d))?$/.exec(text) ?? [];
  const [from, to] = [0, 2].map((at) => 60 * Number(parts[at]) + Number(parts[at + 1] ?? 0));
  return from < 1440 && to <= 1440 && from !== to ? [from, (to + 1439) % 1440] : undefined;
}

function parseDays(text: string): Span | undefined {
  const group = text.replace(/s$/, "");
  if (Object.hasOwn(DAY_GROUPS, group)) return DAY_GROUPS[group];
  const [from, to = from, ...rest] = text.split(/ ?[-–] ?/).map((name) => indexByStart(WEEKDAYS, name));
  return from >= 0 && to >= 0 && rest.length === 0 ? [from, to] : undefined;
}

/** As 100 · month + day. */
function parseSeason(text: string): Span | undefined {
  const [from, to = from, ...rest] = text.split(/ ?[-–] ?/);
  const point = (part: string, usualDay: number) => {
    const [, before, name = "", after] = /^(?:(\d\d?) )?([a-z]+)(?: (\d\d?))?$/.exec(part) ?? [];
    const [month, day] = [indexByStart(MONTHS, name), Number(before ?? after ?? usualDay)];
    return month >= 0 && day >= 1 && day <= 31 ? 100 * month + day : Number.NaN;
  };
  const span: Span = [point(from, 1), point(to, 31)];
  return rest.length === 0 && !span.some(Number.isNaN) ? span : undefined;
}
