/** Australia's meter data format: a 200 record opens a channel, each 300 record is a day, and 400 records grade parts of it. */

import { counted, fileError, located, quoted } from "../messages.ts";
import { type Cell, checkLimit, type Sheet } from "../reading/sheet.ts";
import { formatWall, MINUTE_MS } from "../zone.ts";

/** The market's clock, in every state and all year. */
const OFFSET = "+10:00";
const MINUTES_A_DAY = 1440;

interface Day {
  rows: Cell[][];
  line: number;
  /** The lines that mark its values as estimates. */
  estimated: number[];
  updated: number;
}

interface Channel {
  meter: string;
  suffix: string;
  line: number;
  days: Map<string, Day>;
  /** The lines on which a day comes again, as a correction does. */
  again: number[];
}

export function isNem12({ rows }: Sheet): boolean {
  const [first, second] = rows.slice(0, 20).filter(([kind]) => [200, 300].includes(Number(kind)));
  return (
    `${Number(first?.[0])} ${Number(second?.[0])}` === "200 300" &&
    first.length >= 9 &&
    /^\d{8}$/.test(digits(second[1]))
  );
}

/** A sheet for each channel, named by its meter (NMI), whose column is the channel's suffix, such as E1. */
export function nem12Channels({ file, rows, lines }: Sheet): Sheet[] {
  const channels = new Map<string, Channel>();
  let open: { channel: Channel; unit: Cell; minutes: number } | undefined;
  let day: Day | undefined;
  const grade = (quality: Cell | undefined, from: number, to: number, line: number) => {
    if (/^N/i.test(`${quality}`)) for (const interval of day?.rows.slice(from, to) ?? []) interval[2] = "";
    if (/^[ESF]/i.test(`${quality}`)) day?.estimated.push(line);
  };
  rows.forEach((row, index) => {
    const line = lines[index];
    if (Number(row[0]) === 200) {
      const [meter, suffix, unit, minutes] = [String(row[1]), String(row[4]), row[7], Number(row[8])];
      if (!(minutes >= 1) || MINUTES_A_DAY % minutes !== 0) {
        throw fileError(file, line, `${quoted(row[8] ?? "")} is not the length of a NEM12 interval, in minutes.`);
      }
      const channel = channels.get(`${meter} ${suffix}`) ?? { meter, suffix, line, days: new Map(), again: [] };
      channels.set(`${meter} ${suffix}`, channel);
      open = { channel, unit, minutes };
    } else if (Number(row[0]) === 300 && open) {
      const { days, again } = open.channel;
      checkLimit(file, "rows", (days.size * MINUTES_A_DAY) / open.minutes);
      const intervals = intervalsOf(row, open.minutes, open.unit, (text) => fileError(file, line, text));
      // After the values come their quality, a reason's code and text, and UpdateDateTime.
      day = { rows: intervals, line, estimated: [], updated: Number(digits(row[5 + intervals.length])) };
      const earlier = days.get(digits(row[1]));
      if (earlier) again.push(line);
      if (!earlier || day.updated >= earlier.updated) days.set(digits(row[1]), day);
      grade(row[2 + intervals.length], 0, intervals.length, line);
    } else if (Number(row[0]) === 400) grade(row[3], Number(row[1]) - 1, Number(row[2]), line);
  });
  return [...channels.values()].map((channel) => sheetOf(file, channel));
}

/** A date or a time, which a spreadsheet may have saved as a number: 20,250,113 or 2.02501E+13. */
function digits(cell: Cell = ""): string {
  return String(Number(cell) || cell).replace(/[,.\s]/g, "");
}

function sheetOf(file: string, { meter, suffix, line, days, again }: Channel): Sheet {
  const kept = [...days.values()];
  const estimated = kept.flatMap((day) => day.estimated);
  const noteOn = (lines: number[], text: string) => (lines.length > 0 ? [located(file, lines[0], text)] : []);
  return {
    file,
    name: meter,
    rows: [["start", "end", suffix, "unit"], ...kept.flatMap((day) => day.rows)],
    lines: [line, ...kept.flatMap((day) => day.rows.map(() => day.line))],
    notes: [
      ...noteOn(estimated, `Values are marked as estimated or substituted in ${counted(estimated.length, "record")}.`),
      ...noteOn(again, `${suffix} has ${counted(again.length, "day")} again. The values updated last are kept.`),
    ],
  };
}

function intervalsOf(row: Cell[], minutes: number, unit: Cell, fail: (text: string) => Error): Cell[][] {
  const count = MINUTES_A_DAY / minutes;
  const date = digits(row[1]).replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
  const midnight = Date.parse(`${date}T00:00Z`);
  if (Number.isNaN(midnight) || !formatWall(midnight).startsWith(date)) throw fail(`${quoted(row[1])} is not a date.`);
  const flagAt = row.findIndex((cell) => /^[AEFNSV]\d*$/i.test(String(cell)));
  const found = (flagAt < 0 ? row.length : flagAt) - 2;
  if (found !== count) {
    throw fail(`This NEM12 day has ${counted(found, "value")}, but ${minutes}-minute intervals make ${count}.`);
  }
  const time = (interval: number) => formatWall(midnight + interval * minutes * MINUTE_MS) + OFFSET;
  return row.slice(2, 2 + count).map((value, interval) => [time(interval), time(interval + 1), value, unit]);
}
