/** Green Button (NAESB ESPI): an Atom feed whose entries hold blocks of readings, and what those readings measure. */

import { fileError } from "../../core/series/messages.ts";
import { type Cell, checkLimit, type Sheet } from "../../core/series/reading/sheet.ts";
import { columnsAsSheet, wallText } from "./cells.ts";
import { visitXml } from "./xml.ts";

interface Entry {
  links: { rel: string; href: string }[];
  /** The fields of a ReadingType, and of no other entry. */
  type?: Record<string, string>;
  readings: { start: number; duration: number; value: string }[];
}

const UNITS: Record<string, string> = { 31: "J", 38: "W", 42: "m3", 72: "Wh", 73: "varh", 132: "Btu", 169: "therm" };
const DIRECTIONS: Record<string, string> = { 1: "delivered", 4: "net", 19: "received", 20: "total" };

/** A sheet for each kind of reading, named like "Wh delivered". None if the document holds no readings. */
export function readGreenButton(file: string, xml: string): Sheet[] {
  const entries = entriesOf(file, xml);
  const typeOf = typeFinder(file, entries);
  const channels = new Map<string, { type: Record<string, string>; blocks: Entry[] }>();
  for (const block of entries.filter(({ readings }) => readings.length > 0)) {
    const key = hrefs(block, "up")[0] ?? "";
    const channel = channels.get(key) ?? { type: typeOf(key), blocks: [] };
    channel.blocks.push(block);
    channels.set(key, channel);
  }
  const seen = new Map<string, number>();
  return [...channels.values()].map(({ type, blocks }) => {
    const unit = UNITS[type.uom] ?? `ESPI unit ${type.uom}`;
    if (!UNITS[type.uom]) throw fileError(file, null, `Its readings are in ${unit}, which is not power or energy.`);
    const name = `${unit} ${DIRECTIONS[type.flowDirection] ?? "delivered"}`;
    seen.set(name, (seen.get(name) ?? 0) + 1);
    const rows = blocks.flatMap(({ readings }) => readings.map((reading) => rowOf(reading, type)));
    const sheet = columnsAsSheet(file, ["start", "end", `value [${unit}]`], rows);
    return { ...sheet, name: seen.get(name) === 1 ? name : `${name} ${seen.get(name)}`, ownHeader: 0 };
  });
}

function rowOf({ start, duration, value }: Entry["readings"][0], type: Record<string, string>): Cell[] {
  const amount = Number(`${value}e${type.powerOfTenMultiplier || 0}`);
  const times = [start, start + duration].map((seconds) => `${wallText(seconds * 1000)}Z`);
  return [...times, Number.isNaN(amount) ? value : amount];
}

/** A block links up to a MeterReading, and that to its ReadingType. Simple files leave the links out. */
function typeFinder(file: string, entries: Entry[]): (up: string) => Record<string, string> {
  const types = entries.filter(({ type }) => type);
  return (up) => {
    const related = entries.map((entry) => hrefs(entry, "related")).find((links) => links.includes(up)) ?? [];
    const linked = types.find((entry) => hrefs(entry, "self").some((href) => related.includes(href)));
    const type = (linked ?? (types.length === 1 ? types[0] : undefined))?.type;
    if (type) return type;
    throw fileError(file, null, "This Green Button file links its readings to no ReadingType, so they have no unit.");
  };
}

function hrefs({ links }: Entry, wanted: string): string[] {
  return links.flatMap(({ rel, href }) => (rel === wanted ? [href] : []));
}

function entriesOf(file: string, xml: string): Entry[] {
  const entries: Entry[] = [{ links: [], readings: [] }];
  let fields: Record<string, string> = {};
  let count = 0;
  visitXml(file, xml, {
    open(name, { rel = "", href = "" }) {
      if (name === "entry") entries.push({ links: [], readings: [] });
      else if (name === "link") entries[entries.length - 1].links.push({ rel, href: href.replace(/\/$/, "") });
      else if (name === "ReadingType" || name === "IntervalReading") fields = {};
    },
    close(name, text) {
      const entry = entries[entries.length - 1];
      if (name === "ReadingType") entry.type = { ...fields };
      else if (name !== "IntervalReading") fields[name] = text.trim();
      else {
        checkLimit(file, "rows", ++count);
        entry.readings.push({ start: +fields.start, duration: +fields.duration, value: fields.value ?? "" });
      }
    },
  });
  return entries;
}
