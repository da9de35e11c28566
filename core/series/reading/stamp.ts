import { DAY_MS, HOUR_MS, MINUTE_MS } from "../zone.ts";

/** A date's three numbers in the order written, except that a certain year comes first, with its century. */
export type DateParts = readonly [number, number, number];

/** A date, a clock time or both, as one cell spells it. */
export interface Stamp {
  date: DateParts | null;
  /** Since midnight; 24:00 is a whole day. */
  clockMs: number | null;
  /** What follows the time: "Z", "+01:00", "CEST"; or "". */
  label: string;
  /** The other end of a range such as `00:00 - 01:00`. */
  end?: Stamp;
}

/** English, German, French, Spanish, Italian, Dutch, Portuguese and Nordic names, by their first letters. */
const MONTHS = [
  /^(?:j[aä]n|ene|gen|tammi)/,
  /^(?:f[eé][bv]|helmi)/,
  /^(?:m[aä]r(?!ras)|mrz|mrt|maa)/,
  /^(?:a[pvb]r|huhti)/,
  /^(?:ma[yijg]|mei|touko)/,
  /^(?:jun|juin|giu|kesä)/,
  /^(?:jul|juil|lug|heinä)/,
  /^(?:aug|ao[uû]|ago|elo)/,
  /^(?:se[pt]|syys)/,
  /^(?:o[cktu]t|loka)/,
  /^(?:nov|marras)/,
  /^(?:d[eéi][czs]|joulu)/,
];
/** Korean, Chinese and Japanese put the half of the day before the clock time. */
const HALF_DAY_FIRST = / ?(?:(오전|上午|午前)|오후|下午|午後) ?(\d[\d:]+)/g;

const NUMERIC_DATE = /^(\d{4}|\d\d?)(?:[-/ 年년]|\. ?) ?(\d\d?)(?:[-/ 月월]|\. ?) ?(\d{4}|\d\d?)(?![\d:])[.日일]?/;
const YEAR_MONTH = /^((?:19|20)\d\d)-(\d\d)$/;
const COMPACT_DATE = /^\d{8}/;
const DAY_MONTH_YEAR = /^(\d\d?)(?:st|nd|rd|th|er)?[-./ ]*(?:de )?(\p{L}{3,})[-./, ]*(?:de )?(\d{4}|\d\d)(?!\d)/iu;
const MONTH_DAY_YEAR = /^(\p{L}{3,})[-./ ]*(\d\d?)(?:st|nd|rd|th)?[-./, ]+(\d{4}|\d\d)(?![\d:])/iu;
const YEAR_MONTH_DAY = /^(\d{4})[-./ ](\p{L}{3,})[-./ ]+(\d\d?)(?!\d)/u;
/** As C and `date` print it: Wed Mar 13 23:00:00 UTC 2024. */
const YEAR_AFTER_CLOCK = /^(\p{L}{3} \p{L}{3} \d\d?) (\d\d:.*) (\d{4})$/u;
const WEEKDAY = /^\p{L}{2,}\.?,? +/u;
const BEFORE_CLOCK = /^(?:[T_:]|,? *(?:at |um |à |kl[.o]? |- )?)/i;
const CLOCK =
  /^(\d\d?)(?:(?:[ab]?:|[.h])?(\d\d)(?:[:.]?(\d\d)(?:[.,:](\d+))?)?)?(?: ?([ap])\.? ?m\b\.?| ?(?:uhr|h)\b)? ?\(?((?:z|utc|gmt)? ?[+-]\d\d?(?::?\d\d)?|[a-z]{1,5}|[a-z]+\/[\w/]+)?\)?(?: ?\[[\w/+-]+\]| utc| \([a-z ]+\))?$/i;
/** An offset says all that the zone's name beside it does: CEST+0200, +0200 CEST, CEST (UTC+2), +02:00 Europe/Berlin. */
const NAME_AND_OFFSET =
  /(?<![a-z])(?:[a-z]{1,4}t|mes?z|[a-z]+\/[\w/]+) ?\(?(?:utc|gmt)?([+-]\d\d?(?::?\d\d)?)\)?$|(?<=:\d\d(?:\.\d+)? ?)([+-]\d\d:?\d\d) \(?(?:[a-z]{2,5}|[a-z]+\/[\w/]+|[+-]\d+)\)?$/i;
/** Marks that tell the repeated autumn hour from the first. The order of the rows tells as much. */
const REPEAT_MARK =
  /^(0?[0-3](?:[:.]\d\d){0,2}) ?\(?(?:[abx*'#]|bis|\(2\))\)?$|(?<=\d) ?\(?(?:dst|std|[sw]z|(?:summer|winter|sommer)(?: ?time|zeit)?)\)?$/i;
const RANGE_MARK = / (?:-|to|bis) | ?[–—~] ?|(?<=:\d\dZ?)\/(?=\d{4}-)/i;
/** `00:00-01:00` is a range. After a date it could be an offset from UTC, which only other rows can tell. */
const TIGHT_RANGE = /^(.*\d:\d\d)-(\d\d?:\d\d)$/;
const DATE_THEN_CLOCK = /^([\d./-]+[ T])(\d\d?:[\d:.+-]+Z?)$/;
export const EXCEL_EPOCH_MS = Date.UTC(1899, 11, 30);

/** Reads a date, a clock time, both, or a range of them. A bare number is left to `parseNumericStamp`. */
export function parseStamp(cell: string): Stamp | null {
  if (cell.length > 90) return null;
  const text = /[^ -~]| {2}/.test(cell) ? plainer(cell) : cell;
  const mark = RANGE_MARK.exec(text);
  if (mark) return parseRange(text.slice(0, mark.index), text.slice(mark.index + mark[0].length)) ?? parsePoint(text);
  const tight = text.at(-6) === "-" || text.at(-5) === "-" ? TIGHT_RANGE.exec(text) : null;
  return tight && !parsePoint(tight[1])?.date ? parseRange(tight[1], tight[2]) : parsePoint(text);
}

/**
 * `parse` for the cells of one column. A column repeats its dates and its clock times, so in the usual layout,
 * date then time, each is parsed once.
 */
export function remembering(parse: (cell: string) => Stamp | null): (cell: string) => Stamp | null {
  const clocks = new Map<string, Stamp>();
  let last: { text: string; date: DateParts } | undefined;
  return (cell) => {
    const clock = last && cell.startsWith(last.text) ? clocks.get(cell.slice(last.text.length)) : undefined;
    if (last && clock) return { date: last.date, clockMs: clock.clockMs, label: clock.label };
    const stamp = parse(cell);
    const parts = stamp?.date && !stamp.end ? DATE_THEN_CLOCK.exec(cell) : null;
    if (stamp?.date && parts) {
      last = { text: parts[1], date: stamp.date };
      clocks.set(parts[2], stamp);
    }
    return stamp;
  };
}

/** Whether cells such as `2024-03-13 04:00-05:00` are ranges, each ending as the next starts, not offsets from UTC. */
export function areTightRanges(cells: string[]): boolean {
  const minutes = (text = "") =>
    ((parseClock(null, text.slice(-5).trim())?.clockMs ?? Number.NaN) % DAY_MS) / MINUTE_MS;
  const ranges = cells.map((cell) => TIGHT_RANGE.exec(cell)).map((match) => [minutes(match?.[1]), minutes(match?.[2])]);
  const meets = ([from, to]: number[], row: number) => ranges[row][1] === from || ranges[row][0] === to;
  return cells.length > 1 && ranges.slice(1).every(meets) && ranges[0][1] !== ranges[1][1];
}

/** Reads 2009070100 and its kin, a spreadsheet's serial day, or Unix time in seconds down to nanoseconds. */
export function parseNumericStamp(cell: string | number): Stamp | null {
  const text = String(cell).replace(/\.0+$/, "");
  if (/^(?:\d{8}|(?:19|20)\d{8}(?:\d\d){0,2})$/.test(text)) return parsePoint(text);
  if (/^(?:(?!00)\d\d){3}$/.test(text)) return parsePoint(text.replace(/\d\d(?!$)/g, "$&-"));
  const value = Number(text.replace(",", "."));
  if (value >= 20_000 && value < 80_000) return stampAt(EXCEL_EPOCH_MS + fromDays(value), "");
  const perSecond = [1, 1e3, 1e6, 1e9].find((scale) => value >= 3e8 * scale && value < 4e9 * scale);
  return perSecond ? stampAt(Math.round(value / perSecond) * 1000, "Z") : null;
}

/** A spreadsheet's days in milliseconds. Four decimals are up to five seconds out, so that much is rounded away. */
export function fromDays(days: number): number {
  const exact = days * DAY_MS;
  const minute = Math.round(exact / MINUTE_MS) * MINUTE_MS;
  return Math.abs(exact - minute) < 4500 ? minute : Math.round(exact / 1000) * 1000;
}

function plainer(cell: string): string {
  const text = cell.normalize("NFKC").replace(/\s+/g, " ").replace("−", "-");
  return text.replace(HALF_DAY_FIRST, (_, morning, clock) => ` ${clock} ${morning ? "am" : "pm"}`).trim();
}

function parseRange(from: string, to: string): Stamp | null {
  const start = parsePoint(from);
  const end = start && start.clockMs !== null ? parsePoint(to) : null;
  // After a range, CET names the zone, summer or winter. The brackets keep it from being taken for an offset.
  const shared = end?.label.replace(/^[a-z]{2,}T$|^MES?Z$/i, "($&)") ?? "";
  if (start && end) return { ...start, label: start.label || shared, end };
  const lastDay = start?.date ? parsePoint(to) : null;
  return lastDay?.date ? start : null;
}

function parsePoint(text: string): Stamp | null {
  const found =
    parseDate(text) ??
    (WEEKDAY.test(text) ? parseDate(text.replace(YEAR_AFTER_CLOCK, "$1 $3 $2").replace(WEEKDAY, "")) : null);
  if (!found) return /^\d\d?(?:[ab]?[:h]\d\d| ?[ap]\.?m)/i.test(text) ? parseClock(null, text) : null;
  if (found.rest === "") return { date: found.date, clockMs: null, label: "" };
  return parseClock(found.date, found.rest.replace(BEFORE_CLOCK, ""));
}

function parseDate(text: string): { date: DateParts; rest: string } | null {
  const found = (match: RegExpExecArray, date: DateParts) => ({ date, rest: text.slice(match[0].length) });
  let match = NUMERIC_DATE.exec(text);
  if (match) return found(match, [+match[1], +match[2], +match[3]]);
  match = YEAR_MONTH.exec(text);
  if (match) return found(match, [+match[1], +match[2], 1]);
  match = COMPACT_DATE.exec(text);
  if (match) {
    const part = (from: number, to: number) => Number(text.slice(from, to));
    if (/^(?:19|20)\d\d(?:0\d|1[0-2])/.test(text)) return found(match, [part(0, 4), part(4, 6), part(6, 8)]);
    return /^[0-3]\d[0-3]\d(?:19|20)/.test(text) ? found(match, [part(0, 2), part(2, 4), part(4, 8)]) : null;
  }
  for (const [pattern, year, month, day] of [
    [DAY_MONTH_YEAR, 3, 2, 1],
    [MONTH_DAY_YEAR, 3, 1, 2],
    [YEAR_MONTH_DAY, 1, 2, 3],
  ] as const) {
    match = pattern.exec(text);
    const number = monthNumber(match?.[month] ?? "");
    if (match && number > 0) return found(match, [fullYear(+match[year]), number, +match[day]]);
  }
  return null;
}

function parseClock(date: DateParts | null, text: string): Stamp | null {
  const match = CLOCK.exec(text.replace(REPEAT_MARK, "$1").replace(NAME_AND_OFFSET, "$1$2"));
  if (!match) return null;
  const [, hours, minutes = "0", seconds = "0", fraction = "", meridiem, label = ""] = match;
  if (+minutes > 59 || +seconds > 59 || (meridiem && +hours > 12)) return null;
  const hour = meridiem ? (+hours % 12) + (meridiem.toLowerCase() === "p" ? 12 : 0) : +hours;
  // A spreadsheet's 00:59:59.997 is 01:00.
  const clockMs = hour * HOUR_MS + +minutes * MINUTE_MS + (+seconds + Number(fraction.startsWith("99"))) * 1000;
  return clockMs > DAY_MS ? null : { date, clockMs, label };
}

/** 1 for January; 0 for what is no month's name. */
export function monthNumber(name: string): number {
  return MONTHS.findIndex((start) => start.test(name.toLowerCase())) + 1;
}

export function fullYear(year: number): number {
  if (year >= 100) return year;
  return year + (year < 70 ? 2000 : 1900);
}

function stampAt(wall: number, label: string): Stamp {
  const date = new Date(wall);
  const parts: DateParts = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
  return { date: parts, clockMs: wall - Math.floor(wall / DAY_MS) * DAY_MS, label };
}
