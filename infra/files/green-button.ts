/** Green Button (NAESB ESPI): an Atom feed whose entries hold blocks of readings, and what those readings measure. */

import { counted, fileError, located } from "../../core/series/messages.ts";
import { type Cell, checkLimit, type Sheet } from "../../core/series/reading/sheet.ts";
import { columnsAsSheet, wallText } from "./cells.ts";
import { visitXml } from "./xml.ts";

type Fields = Record<string, string>;

interface Reading {
  /** In seconds. NaN where the reading has no times of its own, and lies by its place in its block. */
  start: number;
  duration: number;
  blockStart: number;
  place: number;
  value: string;
  quality?: string;
}

interface Entry {
  links: { rel: string; href: string }[];
  /** The fields of a ReadingType, and of no other entry. */
  type?: Fields;
  readings: Reading[];
}

const UNITS: Fields = { 31: "J", 38: "W", 42: "m3", 72: "Wh", 73: "varh", 132: "Btu", 169: "therm" };
const DIRECTIONS: Fields = { 1: "delivered", 4: "net", 19: "received", 20: "total" };
/** The codes of quality for: from a reference day, interpolated, and projected. */
const ESTIMATED = /^(?:8|9|12)$/;

/** A sheet for each kind of reading, named like "Wh delivered". None if the document holds no readings. */
export function readGreenButton(file: string, xml: string): Sheet[] {
  const entries = entriesOf(file, xml);
  const typeOf = typeFinder(file, entries);
  const channels = new Map<string, { type: Fields; blocks: Entry[] }>();
  for (const block of entries.filter(({ readings }) => readings.length > 0)) {
    const key = hrefs(block, "up")[0] ?? "";
    const channel = channels.get(key) ?? { type: typeOf(key), blocks: [] };
    channel.blocks.push(block);
    channels.set(key, channel);
  }
  const known = [...channels.values()].filter(({ type }) => Object.hasOwn(UNITS, type.uom));
  const foreign = [...channels.values()].filter((channel) => !known.includes(channel)).map(({ type }) => type.uom);
  const leftOut = `Readings in ESPI unit ${foreign.join(" and ")}, which is not power or energy, are left out.`;
  if (known.length === 0 && foreign.length > 0) throw fileError(file, null, `${leftOut} There are no others.`);
  const seen = new Map<string, number>();
  return known.map(({ type, blocks }) => {
    const [unit, direction] = [UNITS[type.uom], DIRECTIONS[type.flowDirection] ?? "delivered"];
    const name = `${unit} ${direction}`;
    seen.set(name, (seen.get(name) ?? 0) + 1);
    const readings = blocks.flatMap((block) => block.readings);
    const estimates = readings.filter(({ quality = type.defaultQuality }) => ESTIMATED.test(quality)).length;
    const marked = `Values are marked as estimated in ${counted(estimates, "reading")}.`;
    const notes = [...(foreign.length > 0 ? [leftOut] : []), ...(estimates > 0 ? [marked] : [])];
    const rows = readings.map((reading) => rowOf(file, reading, type));
    return {
      ...columnsAsSheet(file, ["start", "end", `${direction} [${unit}]`], rows),
      name: seen.get(name) === 1 ? name : `${name} ${seen.get(name)}`,
      ownHeader: 0,
      notes: notes.map((text) => located(file, null, text)),
    };
  });
}

function rowOf(file: string, reading: Reading, type: Fields): Cell[] {
  const duration = reading.duration || Number(type.intervalLength);
  const start = reading.start || reading.blockStart + reading.place * duration;
  if (Number.isNaN(start + duration)) {
    throw fileError(file, null, "A reading has no timePeriod, and no block's start and intervalLength give it one.");
  }
  const amount = Number(`${reading.value}e${type.powerOfTenMultiplier || 0}`);
  const times = [start, start + duration].map((seconds) => `${wallText(seconds * 1000)}Z`);
  return [...times, Number.isNaN(amount) ? reading.value : amount];
}

/** A block links up to a MeterReading, and that to its ReadingType. Simple files leave the links out. */
function typeFinder(file: string, entries: Entry[]): (up: string) => Fields {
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
  let fields: Fields = {};
  let [count, blockStart, place] = [0, Number.NaN, 0];
  visitXml(file, xml, {
    open(name, { rel = "", href = "" }) {
      if (name === "entry") entries.push({ links: [], readings: [] });
      else if (name === "link") entries[entries.length - 1].links.push({ rel, href: href.replace(/\/$/, "") });
      else if (name === "ReadingType" || name === "IntervalReading") fields = {};
      else if (name === "IntervalBlock") [blockStart, place] = [Number.NaN, 0];
    },
    close(name, text) {
      const entry = entries[entries.length - 1];
      if (name === "ReadingType") entry.type = { ...fields };
      else if (name === "interval") blockStart = +fields.start;
      else if (name !== "IntervalReading") fields[name] = text.trim();
      else {
        checkLimit(file, "rows", ++count);
        const { start, duration, value = "", quality } = fields;
        entry.readings.push({ start: +start, duration: +duration, blockStart, place: place++, value, quality });
      }
    },
  });
  return entries;
}
