import { fileError, listed, option } from "../messages.ts";
import type { FileOptions } from "../spec.ts";
import { wordsOf } from "../words.ts";
import { columnIndex, matchName } from "./names.ts";
import { type Cell, formulaAdvice } from "./sheet.ts";
import { areTightRanges, parseNumericStamp, parseStamp, type Stamp } from "./stamp.ts";
import type { Table } from "./table.ts";

/** Which columns hold the time. */
export interface TimeColumns {
  /** A date with or without a time of day, or the year, the month and the day. */
  date: [number] | [number, number, number];
  /** The time of day, as 13:45. */
  clock?: number;
  /** The time of day as a number: an hour, a settlement period, 1345 or a fraction of a day. */
  count?: number;
  minute?: number;
  /** The number of an interval within its hour. */
  quarter?: number;
  /** Whether the date column holds ranges written like offsets from UTC. */
  isTight?: boolean;
  /** When the row's interval ends. */
  end?: number;
  /** Each row's zone, as EST or +01:00. */
  zone?: number;
  /** Other columns that could have been taken for the time. */
  rivals: number[];
}

interface Candidate {
  index: number;
  words: string;
  isChosen: boolean;
  kind: "stamp" | "date" | "clock" | "number" | "empty" | "other";
  isText: boolean;
  hasOffset: boolean;
  distinct: number;
}

const SAMPLE_ROWS = 120;
const FEW_ROWS = 12;
export const NAMED = {
  time: /date|time|yymmdd|datum|zeit|fecha|stamp|epoch|unix|\b(?:ts|dt|utc|day|tag|data|dato|mtu|start|period)\b/,
  end: /\b(?:end|ending|ended|ende|to|until|bis|fin|till?|tot|expir\w+|lopetusaika|loppuaika|he)\b|(?:time|date|hour|period|interval)end|^end(?:time|date)/,
  aside: /publi|issue|creat|updat|modif|retriev|export|download|\b(?:run|init|reference)\b/,
  utc: /\b(?:utc|gmt)\b|utc$/,
  hour: /^(?:(?:delivery|settlement|trading|opr|local|start|end) ?)?(?:hours?|hr|hh?|he|stunde|heure|hora|ora|uur|godzina|hodina|timme|tunti|time|zeit|uhrzeit|hhmm|period[eo]?|interval|sp|quarter)(?: ?(?:end|begin|start|of|no|num|utc|local|id\b|[a-z]{2,3}t\b).*)?$/,
  minute: /^(?:minutes?|min|mi|mn|mm|minuto)$/,
  quarter: /interval|quarter/,
  zone: /^(?:time ?zone|tz|zeitzone|utc offset)(?: (?:von|from|start))?$/,
  year: /^(?:year|yr|yyyy|yy|jahr|année|annee|año|ano|anno|jaar|år)$/,
  month: /^(?:month|mo|mon|mm|monat|mois|mes|mese|maand)$/,
  day: /^(?:day|dy|dd|day of month|tag|jour|día|dia|giorno|dag)$/,
};

/** H1Q1 is the first quarter of the first hour. */
export const HOUR_AND_QUARTER = /^h(\d\d?)[ab]? ?q([1-4])$/i;

export function hasDates(table: Table, { timeColumn }: Pick<FileOptions, "timeColumn">): boolean {
  const all = describeColumns(table, chosenColumns(table, timeColumn));
  const hasYears = [NAMED.year, NAMED.month, NAMED.day].every((name) => all.some(({ words }) => name.test(words)));
  return hasYears || all.some(({ kind }) => kind === "stamp" || kind === "date");
}

/** Finds the time from the cells, and from the names where cells alone cannot tell. */
export function findTimeColumns(table: Table, options: Pick<FileOptions, "timeColumn" | "timezone">): TimeColumns {
  const all = describeColumns(table, chosenColumns(table, options.timeColumn));
  const named = (pattern: RegExp) => all.find(({ words }) => pattern.test(words))?.index;
  const ranked = rank(all, options.timezone);
  const dated = ranked.filter(({ kind }) => kind === "stamp" || kind === "date");
  const [year, month, day] = [NAMED.year, NAMED.month, NAMED.day].map(named);
  const hasParts = year !== undefined && month !== undefined && day !== undefined && all[day].kind === "number";
  const usesParts = hasParts && (dated.length === 0 || all[year].isChosen);
  if (!usesParts && (dated.length === 0 || all.some(({ isChosen, kind }) => isChosen && kind === "other"))) {
    throw noTimeError(table, all);
  }
  const [first] = dated;
  const common = {
    date: usesParts ? [year, month, day] : [first.index],
    zone: named(NAMED.zone),
  } satisfies Partial<TimeColumns>;
  if (!usesParts && first.kind === "stamp") {
    const isTight = areTightRanges(table.rows.slice(0, 4).map((row) => String(row[first.index])));
    return { ...common, isTight, ...endAndRivals(first, ranked) };
  }
  const clocks = ranked.filter(({ kind }) => kind === "clock");
  const counts = ranked.filter(
    ({ kind, words, isChosen, index }) =>
      kind === "number" &&
      !common.date.includes(index) &&
      (NAMED.hour.test(words) || (isChosen && !NAMED.minute.test(words))),
  );
  if (clocks.length > 0 && (clocks[0].isChosen || !counts[0]?.isChosen)) {
    return { ...common, clock: clocks[0].index, ...endAndRivals(clocks[0], clocks) };
  }
  if (!usesParts && counts.length === 0) return { ...common, end: endAndRivals(first, ranked).end, rivals: [] };
  const hour = counts.find(({ words, isChosen }) => !NAMED.quarter.test(words) && isChosen === counts[0].isChosen);
  const quarter = hour && counts.find(({ words, distinct }) => NAMED.quarter.test(words) && distinct <= 12)?.index;
  const minute = all.find(({ words, index }) => NAMED.minute.test(words) && index !== month)?.index;
  return { ...common, count: (hour ?? counts[0])?.index, minute, quarter, rivals: [] };
}

/** The columns that a row's stamp is put together from. */
export function indicesOf({ date, clock, count }: TimeColumns): number[] {
  return [...date, clock ?? count].filter((index) => index !== undefined);
}

/** Whether a column's name says that its stamps end their intervals: `Hour Ending`, `period_end`. */
export function isEndName(name: string): boolean {
  const words = wordsOf(name);
  return NAMED.end.test(words) && !/\b(?:from|von|start)\b/.test(words);
}

export function readStamp(cell: Cell): Stamp | null {
  return (typeof cell === "string" ? parseStamp(cell) : null) ?? parseNumericStamp(cell);
}

/** 7, 07, H7, HE07, 2B (the repeated hour), 0,25, H2Q3; and 07 - 08, which gives 7. */
export function readCount(cell: Cell): number {
  if (typeof cell === "number") return cell;
  const [, hour, quarter] = HOUR_AND_QUARTER.exec(cell) ?? [];
  if (hour) return (Number(hour) - 1) * 4 + Number(quarter);
  const match = /^(?:(?:h[eh]?|hour|qh?|s?p) ?)?(\d+(?:[.,]\d+)?(?:e-\d+)?)(?: ?[abx*]|\s*[-–]\s*\d\d?)?$/i.exec(cell);
  return match ? Number(match[1].replace(",", ".")) : Number.NaN;
}

function chosenColumns(table: Table, timeColumn: string | undefined): number[] {
  if (timeColumn === undefined) return [];
  const isOneName = matchName(table.names, timeColumn).length > 0;
  return (isOneName ? [timeColumn] : timeColumn.split(/[,+]/)).map((name) => columnIndex(table, name.trim()));
}

function describeColumns({ names, rows }: Table, chosen: number[]): Candidate[] {
  // The first rows show a step; rows from all over show what the first rows happen not to.
  const stride = Math.ceil(rows.length / SAMPLE_ROWS);
  const sample = rows.filter((_, row) => row < SAMPLE_ROWS || row % stride === 0);
  return names.map((name, index) => {
    const words = HOUR_AND_QUARTER.test(String(rows[0][index])) ? "period" : wordsOf(name);
    const isChosen = chosen.includes(index);
    const cells = sample.map((row) => row[index] ?? "").filter((cell) => cell !== "");
    const isMost = (count: number) => count > 0 && count * 2 >= cells.length;
    const isText = isMost(cells.filter((cell) => typeof cell === "string" && !/^[\d.,]+$/.test(cell)).length);
    const mayBeTime = isText || isChosen || NAMED.time.test(words) || (index === 0 && isSteady(cells.slice(0, 20)));
    const stamps = mayBeTime ? cells.map(readStamp).filter((stamp) => stamp !== null) : [];
    const dated = stamps.filter(({ date }) => date);
    let kind: Candidate["kind"] = cells.length === 0 && !isChosen ? "empty" : "other";
    if (isMost(dated.length)) kind = dated.some(({ clockMs }) => clockMs !== dated[0].clockMs) ? "stamp" : "date";
    else if (isMost(stamps.length)) kind = "clock";
    else if (isMost(cells.filter((cell) => readCount(cell) <= 2400).length)) kind = "number";
    const hasOffset = stamps.length > 0 && stamps.every(({ label }) => label !== "");
    return { index, words, isChosen, kind, isText, hasOffset, distinct: new Set(cells).size };
  });
}

/** Numbers under no telling name are times only if they never turn back, and are not a row count. */
function isSteady(cells: Cell[]): boolean {
  const numbers = cells.map((cell) => Number(String(cell).replace(",", ".")));
  const changes = numbers.slice(1).map((number, row) => number - numbers[row]);
  const isRowCount = numbers[0] < 1e7 && changes.every((change) => change === 1);
  return !isRowCount && new Set(changes.filter((change) => change !== 0).map(Math.sign)).size === 1;
}

/** The likeliest first. Of a UTC and a local column, UTC is safer, unless the user has named the local zone. */
function rank(candidates: Candidate[], timezone: string | undefined): Candidate[] {
  const wantsUtc = timezone === undefined || /^(?:utc|gmt)$/i.test(timezone);
  const most = Math.max(...candidates.map(({ kind, distinct }) => (kind === "stamp" ? distinct : 0)));
  const merits = ({ isChosen, words, kind, distinct, hasOffset, isText }: Candidate) => [
    isChosen,
    !NAMED.aside.test(words),
    kind === "stamp" && distinct * 2 > most,
    // The end dates of a single day are two, since its last interval ends on the next.
    distinct > (isEndName(words) ? 2 : 1),
    !isEndName(words),
    hasOffset || NAMED.utc.test(words) === wantsUtc,
    isText,
  ];
  const score = (candidate: Candidate) => merits(candidate).reduce((sum, merit) => sum * 2 + Number(merit), 0);
  return candidates.toSorted((a, b) => score(b) - score(a));
}

function endAndRivals(first: Candidate, ranked: Candidate[]): Pick<TimeColumns, "end" | "rivals"> {
  const others = ranked.filter((other) => other !== first && other.kind === first.kind);
  const isSameClock = (other: Candidate) => NAMED.utc.test(other.words) === NAMED.utc.test(first.words);
  // The few ends of a tariff's rates may all be at one time of day, or be left open.
  const few = ranked.filter(({ kind }) => kind === "date" || kind === "stamp" || kind === "empty");
  const possible = [...others, ...(first.kind !== "clock" && first.distinct <= FEW_ROWS ? few : [])];
  const isEnd = (other: Candidate) =>
    isEndName(other.words) && isSameClock(other) && other.distinct >= first.distinct / 2 - 1;
  const end = isEndName(first.words) ? undefined : possible.find(isEnd);
  const rivals = first.isChosen ? [] : others.filter((other) => other !== end);
  return { end: end?.index, rivals: rivals.map(({ index }) => index) };
}

function noTimeError({ file, rows, lines, names }: Table, all: Candidate[]) {
  const chosen = all.filter(({ isChosen }) => isChosen).map(({ index }) => index);
  const cells = listed(chosen.length > 0 ? chosen.map((index) => rows[0][index] ?? "") : rows[0], 6);
  const subject =
    chosen.length > 0 ? `There is no date in ${listed(chosen.map((i) => names[i]))}` : "No column holds dates";
  const advice = `Name the time's column with ${option("timeColumn")}, or write times as 2025-03-30 14:00.${formulaAdvice(rows[rows.length - 1][chosen[0] ?? 0])}`;
  return fileError(file, lines[0], `${subject}: the first row has ${cells}. ${advice}`);
}
