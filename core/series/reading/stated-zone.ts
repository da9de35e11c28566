import { folded } from "../words.ts";
import { HOUR_MS, isZone, MINUTE_MS } from "../zone.ts";
import type { Cell } from "./sheet.ts";
import type { Table } from "./table.ts";

/** What a file says about its zone, and the zones that this can mean, likeliest first; none if they are too many. */
export interface StatedZone {
  text: string;
  zones: string[];
}

/** A zone, its winter offset in hours, and what its winter time, its summer time and both together are called. */
const REGIONS: [zone: string, hours: number, winter: string[], summer: string[], both: string[]][] = [
  ["Europe/Brussels", 1, ["CET", "MEZ"], ["CEST", "MESZ"], []],
  ["Europe/Helsinki", 2, ["EET", "OEZ"], ["EEST", "OESZ"], []],
  ["Europe/Lisbon", 0, ["WET"], ["WEST"], []],
  ["Europe/London", 0, [], ["BST"], []],
  ["America/New_York", -5, ["EST"], ["EDT"], ["EPT", "ET"]],
  ["America/Chicago", -6, [], ["CDT"], ["CPT"]],
  ["America/Denver", -7, ["MST"], ["MDT"], ["MPT"]],
  ["America/Los_Angeles", -8, ["PST"], ["PDT"], ["PPT"]],
  ["Australia/Sydney", 10, ["AEST"], ["AEDT"], []],
  ["Pacific/Auckland", 12, ["NZST"], ["NZDT"], []],
  ["Asia/Tokyo", 9, ["JST"], [], []],
  ["Asia/Seoul", 9, ["KST"], [], []],
];
const ZONE_NAME = /\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc)\/[\w+-]+(?:\/\w+)?/i;
const OFFSET = /^(?:z|utc|gmt)? ?(?:([+-])(\d\d?):?(\d\d)?)?$/i;
const ABOUT_TIME = /zone|\btz\b|time|\bdates?\b|zeit|heure|hora/i;
/** "Exported 10:42 CET" is about the export, not about the rows. */
const ABOUT_EXPORT = /export|creat|generat|download|retriev|print|erstellt|\d:\d\d(?::\d\d)? ?[A-Z]{3}/i;

/** The offset that a stamp's label stands for; null if it has no single meaning, as CST and IST have not. */
export function labelOffsetMs(label: string): number | null {
  const offset = OFFSET.exec(label);
  if (offset) return (offset[1] === "-" ? -1 : 1) * (+(offset[2] ?? 0) * HOUR_MS + +(offset[3] ?? 0) * MINUTE_MS);
  const name = label.toUpperCase();
  const region = REGIONS.find(([, , winter, summer]) => winter.includes(name) || summer.includes(name));
  return region ? (region[1] + Number(region[3].includes(name))) * HOUR_MS : null;
}

/** The zone in the name of a time column, else in the rows above the header, else on some of the stamps. */
export function findStatedZone(table: Table, timeColumns: number[], labels: Iterable<string>): StatedZone | null {
  const headings = [table.names, ...table.subheaders].flatMap((row) =>
    timeColumns.map((index) => `${row[index] ?? ""}`),
  );
  const inHeader = headings.map((text) => text.replace(/(\p{Ll})(UTC|GMT)/u, "$1 $2").replace(/(?<!\/\w*)_/g, " "));
  return (
    firstZone(inHeader) ??
    inKeyedRows(table.preamble) ??
    firstZone(preambleLines(table.preamble, table.names[timeColumns[0]])) ??
    firstZone([[...labels].filter((label) => !OFFSET.test(label)).join(" ")])
  );
}

/** Keys in one row with their values in the next. Open-Meteo keeps one offset all year, whatever zone it names. */
function inKeyedRows(preamble: Cell[][]): StatedZone | null {
  const valueUnder = (key: RegExp) =>
    preamble.flatMap((row, index) => {
      const column = row.findIndex((cell) => key.test(folded(cell)));
      return column < 0 ? [] : [String(preamble[index + 1]?.[column] ?? ""), String(row[column + 1] ?? "")];
    });
  const numberIn = (texts: string[]) => texts.filter((text) => /^[-+]?\d+(?:\.\d+)?$/.test(text)).map(Number);
  const written = valueUnder(/^time ?zone:?$/);
  const hours = [
    ...numberIn(valueUnder(/^utc_offset_seconds$/)).map((seconds) => seconds / 3600),
    ...numberIn(written),
  ];
  const named = firstZone(written.toReversed());
  const fixed = hours
    .filter((offset) => Math.abs(offset) <= 14)
    .slice(0, 1)
    .map(fixedZone);
  const zones = [...new Set([...fixed, ...(named?.zones ?? [])])];
  return zones.length > 0 ? { text: named?.text ?? zones[0], zones } : null;
}

/** Lines about the time. One that names the time column, as in "time in UTC, local_time in …", is read from there. */
function preambleLines(preamble: Cell[][], timeName: string): string[] {
  return preamble
    .map((row) => row.join(" "))
    .filter(
      (line) => /zone/i.test(line) || (!ABOUT_EXPORT.test(line) && (ABOUT_TIME.test(line) || /\bUTC\b/.test(line))),
    )
    .map((line) => line.slice(Math.max(0, line.indexOf(` ${timeName} in `))).replace(/(?<= in \S+) \S+ in .*/, ""));
}

function firstZone(texts: string[]): StatedZone | null {
  return texts.map(zoneIn).find((stated) => stated !== null) ?? null;
}

export function zoneIn(text: string): StatedZone | null {
  const name = ZONE_NAME.exec(text)?.[0];
  if (name && isZone(name)) return { text: name, zones: [name] };
  const words = text.toUpperCase().split(/[^\p{L}]+/u);
  for (const [zone, hours, winter, summer, both] of REGIONS) {
    // "ET" and "EST" are French words too, so a small-letter one counts only at the end of a name.
    const isMeant = (word: string) => words.includes(word) && (text.includes(word) || words.findLast(Boolean) === word);
    const found = [...winter, ...summer, ...both].filter(isMeant);
    if (found.length === 0) continue;
    if (!found.every((word) => winter.includes(word))) return { text: found.join("/"), zones: [zone] };
    // Europe's markets write CET for the clock on the wall; elsewhere a standard time usually means just that.
    const zones = [zone, fixedZone(hours)];
    return { text: found[0], zones: zone.startsWith("Europe") ? zones : zones.toReversed() };
  }
  const unclear = /\b(?:CST|IST|LST)\b/.exec(text);
  if (unclear) return { text: unclear[0], zones: [] };
  const utc = /\b(?:utc|gmt)(?: ?[+-]\d\d?(?::?\d\d)?)?(?![a-z])/i.exec(text)?.[0];
  const hours = utc ? (labelOffsetMs(utc) ?? 0) / HOUR_MS : Number.NaN;
  if (!utc || Math.abs(hours) > 14) return null;
  // Windows names a zone by its winter offset and its cities: "(UTC+01:00) Amsterdam, Berlin".
  const city = text.split(`(${utc}) `)[1]?.split(/[ ,]+/).flatMap(zonesOfCity)[0];
  return { text: utc, zones: [...(city ? [city] : []), fixedZone(hours)] };
}

function zonesOfCity(city: string): string[] {
  return Intl.supportedValuesOf("timeZone").filter((zone) => zone.endsWith(`/${city}`));
}

function fixedZone(hours: number): string {
  if (hours === 0) return "UTC";
  const minutes = Math.round((Math.abs(hours) % 1) * 60);
  return `UTC${hours < 0 ? "-" : "+"}${Math.floor(Math.abs(hours))}${minutes > 0 ? `:${minutes}` : ""}`;
}
