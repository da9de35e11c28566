/** Australia's meter data format: a 200 record opens a channel, each 300 record is a day, and 400 records grade parts of it. */

import { counted, fileError, located, quoted } from "../messages.ts";
import { type Cell, checkLimit, type Sheet } from "../reading/sheet.ts";
import { formatWall, MINUTE_MS } from "../zone.ts";

/** The market's clock, in every state and all year. */
const OFFSET = "+10:00";
const MINUTES_A_DAY = 1440;

export function isNem12({ rows }: Sheet): boolean {
  const [first, second] = rows.slice(0, 20).filter(([kind]) => /^[23]00$/.test(String(kind)));
  return `${first?.[0]} ${second?.[0]}` === "200 300" && first.length >= 9 && /^\d{8}$/.test(String(second[1]));
}

/** A sheet for each channel, named by its meter (NMI), whose column is the channel's suffix, such as E1. */
export function nem12Channels({ file, rows, lines }: Sheet): Sheet[] {
  const channels = new Map<string, Sheet & { estimated: number[] }>();
  let open: { sheet: Sheet & { estimated: number[] }; unit: Cell; minutes: number } | undefined;
  let day: Cell[][] = [];
  const grade = (quality: Cell | undefined, intervals: Cell[][], line: number) => {
    if (/^N/i.test(`${quality}`)) for (const interval of intervals) interval[2] = "";
    if (/^[ESF]/i.test(`${quality}`)) open?.sheet.estimated.push(line);
  };
  rows.forEach((row, index) => {
    const line = lines[index];
    if (`${row[0]}` === "200") {
      const [meter, suffix, unit, minutes] = [String(row[1]), String(row[4]), row[7], Number(row[8])];
      if (!(minutes >= 1) || MINUTES_A_DAY % minutes !== 0) {
        throw fileError(file, line, `${quoted(row[8] ?? "")} is not the length of a NEM12 interval, in minutes.`);
      }
      const header = { rows: [["start", "end", suffix, "unit"]], lines: [line] };
      const sheet = channels.get(`${meter} ${suffix}`) ?? { file, name: meter, ...header, estimated: [] };
      channels.set(`${meter} ${suffix}`, sheet);
      open = { sheet, unit, minutes };
    } else if (`${row[0]}` === "300" && open) {
      day = intervalsOf(row, open.minutes, open.unit, (text) => fileError(file, line, text));
      open.sheet.rows.push(...day);
      open.sheet.lines.push(...day.map(() => line));
      checkLimit(file, "rows", open.sheet.rows.length);
      grade(row[2 + day.length], day, line);
    } else if (`${row[0]}` === "400") grade(row[3], day.slice(Number(row[1]) - 1, Number(row[2])), line);
  });
  return [...channels.values()].map(({ estimated, ...sheet }) => {
    const text = `Values are marked as estimated or substituted in ${counted(estimated.length, "record")}.`;
    return { ...sheet, notes: estimated.length > 0 ? [located(file, estimated[0], text)] : [] };
  });
}

function intervalsOf(row: Cell[], minutes: number, unit: Cell, fail: (text: string) => Error): Cell[][] {
  const count = MINUTES_A_DAY / minutes;
  const date = String(row[1]).replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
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
