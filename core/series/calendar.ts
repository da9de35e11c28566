/** Holidays and closures, as dates or as rules for every year. Days are counted from 1 January 1970. */

import { z } from "zod";
import { DAY_MS } from "./zone.ts";

export const WEEKDAYS = ["sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"];
export const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
const ORDINALS = [/^(first|1st)$/, /^(second|2nd)$/, /^(third|3rd)$/, /^(fourth|4th)$/];

const dayText = z
  .string()
  .refine(
    (text) => parseDay(text) !== undefined,
    'is not like 2026-05-25, "12-25", easter+1, "fourth Thursday of November" or "4 July observed".',
  );

export const holidaysField = z.array(dayText).max(10_000).optional();

const closure = z
  .strictObject({
    from: dayText.describe("The first day, written as a holiday is."),
    to: dayText.describe("The last day, which is included."),
  })
  .refine(({ from, to }) => isDated(from) === isDated(to), "must give the year of both days, or of neither.")
  .refine(({ from, to }) => !isDated(from) || from <= to, "ends before it begins.")
  .meta({ title: "Closure" });

export const closuresField = z
  .array(z.union([dayText, closure]))
  .max(10_000)
  .optional();

/** A site's days off, as its case writes them. */
export interface DaysOff {
  holidays?: z.output<typeof holidaysField>;
  closures?: z.output<typeof closuresField>;
}

export type DayOff = "holiday" | "closure";
export type DayKind = "workday" | "weekend" | DayOff;

/** The kind of a day, such as 2026-12-25. A closure goes before a holiday, and that before a weekend. */
export function dayKind(daysOff: DaysOff | undefined, day: string): DayKind {
  const number = Date.parse(day) / DAY_MS;
  return dayOff(daysOff, number) ?? (weekdayOf(number) % 6 === 0 ? "weekend" : "workday");
}

export function dayOff({ holidays = [], closures = [] }: DaysOff = {}, day: number): DayOff | undefined {
  const year = new Date(day * DAY_MS).getUTCFullYear();
  // A closure, or the day on which a holiday is observed, may pass the turn of the year.
  const years = [year - 1, year, year + 1];
  const isClosed = closures.some((each) => {
    const [from, to] = (typeof each === "string" ? [each, each] : [each.from, each.to]).map((text) =>
      years.map(ruleOf(text).dayIn),
    );
    return from.some((first) => first <= day && day <= (to.find((last) => last >= first) ?? -Infinity));
  });
  return isClosed ? "closure" : years.some((each) => holidaysIn(holidays, each).has(day)) ? "holiday" : undefined;
}

/** From 0 for Sunday to 6. Day 0 was a Thursday. */
export function weekdayOf(day: number): number {
  return (((day + 4) % 7) + 7) % 7;
}

/** The place of the name that begins with at least three letters given; −1 if none does. */
export function indexByStart(names: string[], start = ""): number {
  return start.length < 3 ? -1 : names.findIndex((name) => name.startsWith(start));
}

interface DayRule {
  /** NaN in a year that lacks the day. */
  dayIn(year: number): number;
  /** The weekday that is free as well when the day falls on a weekend. */
  observed?: "nearest" | "friday" | "monday";
}

const RULES = new Map<string, DayRule>();

function ruleOf(text: string): DayRule {
  const rule = RULES.get(text) ?? (parseDay(text) as DayRule);
  RULES.set(text, rule);
  return rule;
}

function holidaysIn(texts: readonly string[], year: number): Set<number> {
  const rules = texts.map(ruleOf);
  const days = new Set(rules.map(({ dayIn }) => dayIn(year)));
  for (const { dayIn, observed } of rules) {
    let day = dayIn(year);
    if (!observed || weekdayOf(day) % 6 !== 0) continue;
    const step = observed === "friday" || (observed === "nearest" && weekdayOf(day) === 6) ? -1 : 1;
    // Where Christmas Day takes the Monday, Boxing Day takes the Tuesday.
    while (weekdayOf(day) % 6 === 0 || days.has(day)) day += step;
    days.add(day);
  }
  return days;
}

function parseDay(text: string): DayRule | undefined {
  const plain = text.trim().toLowerCase().replace(/,?\s+/g, " ");
  const [, day = "", observed, on] = /^(.*?)( observed(?: on (friday|monday))?)?$/.exec(plain) ?? [];
  const dayIn = parseDate(day);
  return dayIn && { dayIn, ...(observed && { observed: (on ?? "nearest") as DayRule["observed"] }) };
}

function parseDate(text: string): DayRule["dayIn"] | undefined {
  const [, base, shift] = /^(.*[a-z]) ?([-+] ?\d\d?)$/.exec(text) ?? [];
  if (base && indexByStart(MONTHS, base) < 0) {
    const dayIn = parseDate(base);
    return dayIn && ((year) => dayIn(year) + Number(shift.replace(" ", "")));
  }
  if (text === "easter") return easter;
  const [, name, side, other] = /^([a-z]+) (before|after) (.+)$/.exec(text) ?? [];
  if (side) return nextWeekday(name, parseDate(other), side === "after" ? 1 : -1);
  const [, ordinal, weekday, month] = /^(\w+) ([a-z]+) (?:of|in) ([a-z]+)$/.exec(text) ?? [];
  if (ordinal) {
    const [weeks, index] = [ORDINALS.findIndex((pattern) => pattern.test(ordinal)), indexByStart(MONTHS, month)];
    if (index < 0 || (weeks < 0 && ordinal !== "last")) return undefined;
    if (weeks < 0) return nextWeekday(weekday, (year) => Date.UTC(year, index + 1) / DAY_MS, -1);
    return nextWeekday(weekday, (year) => Date.UTC(year, index, 7 * weeks) / DAY_MS, 1);
  }
  return fixedDate(text);
}

function nextWeekday(name: string, from: DayRule["dayIn"] | undefined, step: number): DayRule["dayIn"] | undefined {
  const weekday = indexByStart(WEEKDAYS, name);
  if (!from || weekday < 0) return undefined;
  return (year) => from(year) + step * ((7 + step * (weekday - weekdayOf(from(year)))) % 7 || 7);
}

function fixedDate(text: string): DayRule["dayIn"] | undefined {
  const [, givenYear, digits, dayDigits] = /^(?:(\d{4})-)?(\d\d)-(\d\d)$/.exec(text) ?? [];
  const [, number, name] = /^(\d\d?) ([a-z]+)$/.exec(text.replace(/^([a-z]+) (\d\d?)$/, "$2 $1")) ?? [];
  const [month, day] = digits ? [Number(digits) - 1, Number(dayDigits)] : [indexByStart(MONTHS, name), Number(number)];
  const dayIn = (year: number) => {
    const date = new Date(Date.UTC(Number(givenYear ?? year), month, day));
    return date.getUTCMonth() === month ? date.getTime() / DAY_MS : Number.NaN;
  };
  return Number.isNaN(dayIn(2004)) ? undefined : dayIn;
}

function isDated(text: string): boolean {
  return /\d{4}-/.test(text);
}

/** Western Easter Sunday, by Gauss's rule with Lichtenberg's correction. */
function easter(year: number): number {
  const century = Math.floor(year / 100);
  const leapDays = Math.floor((3 * century + 3) / 4);
  const cycle = year % 19;
  const moon = (19 * cycle + 15 + leapDays - Math.floor((8 * century + 13) / 25)) % 30;
  const fullMoon = Date.UTC(year, 2, 21 + moon - Math.floor((moon + Math.floor(cycle / 11)) / 29)) / DAY_MS;
  return fullMoon + 7 - weekdayOf(fullMoon);
}
