/** Tables with a row for each day and a column for each time of day, as meter portals give them. */

import { type Cell, checkLimit, type Sheet } from "../reading/sheet.ts";
import { fromDays, parseStamp } from "../reading/stamp.ts";
import { unitInName } from "../reading/stated-unit.ts";
import { isData, LONGEST_PREAMBLE } from "../reading/table.ts";
import { isUnit } from "../units.ts";
import { DAY_MS } from "../zone.ts";

/** The headings that stand for times of day, and how a column of them is named and spelt. */
interface Slots {
  name: string;
  slots: { column: number; text: Cell; isExtra?: boolean }[];
}

const FEWEST_SLOTS = 12;
const CLOCK_IN_TEXT =
  /\d\d?[ab]?[:.h]\d\d(?::\d\d)?(?: ?[ap]m)?(?: ?(?:[-–]|to) ?\d\d?[:.h]\d\d(?::\d\d)?(?: ?[ap]m)?)?/i;
const NUMBERED =
  /^(?:h[ehr]?|hour(?: ending)?|ora|hora|heure|stunde|uur|p|sp|periodo?|int(?:erval)?|qh?|v|value|[km]wh?)?[ _]?(\d{1,3})(?: ?[abx*]| ?[-–] ?\d\d?)?(?: ?[[(].*)?$/i;
const PERIODS_A_DAY = [24, 48, 96, 144, 288];

/** The same table with a row for each time, or undefined if it is not of this kind. */
export function unrollDays(sheet: Sheet): Sheet | undefined {
  for (const [row, cells] of sheet.rows.slice(0, LONGEST_PREAMBLE).entries()) {
    if (cells.length <= FEWEST_SLOTS || cells.some((cell) => parseStamp(String(cell))?.date)) continue;
    const found = clockSlots(cells) ?? numberedSlots(cells);
    if (!found) continue;
    // Rows that have times of day of their own stand under numbered sensors, not under hours.
    const before = sheet.rows.slice(row + 1, row + 5).flatMap((below) => below.slice(0, found.slots[0].column));
    const clocks = new Set(before.flatMap((cell) => parseStamp(String(cell))?.clockMs ?? []));
    return clocks.size > 1 ? undefined : unrolled(sheet, row, found);
  }
  return undefined;
}

function clockSlots(header: Cell[]): Slots | undefined {
  // Four digits are a time of day only in a header that runs through the day, not in one of years or sensors.
  const isCompact = ["0100", "2300"].every((clock) => header.includes(clock));
  const slots = header.flatMap((cell, column) => {
    const whole = String(cell).slice(0, 80);
    const written = isCompact ? whole.replace(/^(\d\d)(\d\d)$/, "$1:$2") : whole;
    const text = parseStamp(written) ? written : (CLOCK_IN_TEXT.exec(written)?.[0].replaceAll(".", ":") ?? "");
    const stamp = parseStamp(text);
    return stamp && !/status|qual|flag/i.test(written) ? [{ column, text, stamp }] : [];
  });
  const clocks = slots.map(({ stamp }) => stamp.clockMs ?? 0);
  const rises = clocks.filter((clock, at) => clock > clocks[at - 1]).length;
  if (rises < Math.max(FEWEST_SLOTS - 1, 0.85 * slots.length)) return undefined;
  const last = slots[slots.length - 1];
  // A spreadsheet stores the heading 24:00 as the number 1.
  const next = header[last.column + 1];
  if (typeof next === "number" && fromDays(next) === DAY_MS)
    slots.push({ ...last, column: last.column + 1, text: "24:00" });
  else if (last.stamp.end || clocks[0] === 0 || !clocks.some((clock) => clock % DAY_MS === 0))
    return { name: "time", slots };
  const isMidnight = ({ stamp }: (typeof slots)[0]) => stamp.clockMs === 0;
  return { name: "time ending", slots: slots.map((slot) => (isMidnight(slot) ? { ...slot, text: "24:00" } : slot)) };
}

function numberedSlots(header: Cell[]): Slots | undefined {
  const slots = header.flatMap((cell, column) => {
    const number = NUMBERED.exec(String(cell))?.[1];
    return number === undefined ? [] : [{ column, text: Number(number) }];
  });
  const first = slots[0]?.text;
  const perDay = PERIODS_A_DAY.find((count) => slots.length >= count && slots.length <= (count * 25) / 24);
  const runsOn = slots.slice(1).every(({ text }, at) => [0, 1].includes(text - slots[at].text));
  if (!perDay || first > 1 || !runsOn || slots[slots.length - 1].text < perDay - 1) return undefined;
  const marked = slots.map((slot, at) => ({
    ...slot,
    isExtra: slot.text - first >= perDay || slot.text === slots[at - 1]?.text,
  }));
  return { name: perDay === 24 ? "hour" : "period", slots: marked };
}

function unrolled(sheet: Sheet, headerRow: number, { name, slots }: Slots): Sheet {
  const header = sheet.rows[headerRow];
  const [from, to] = [slots[0].column, slots[slots.length - 1].column + 1];
  const others = (row: Cell[]) => [...row.slice(0, from), ...header.slice(to).map((_, at) => row[to + at] ?? "")];
  const unit = unitInName(String(header[from])) ?? "";
  const rows = [
    ...sheet.rows.slice(0, headerRow),
    [...others(header), name, isUnit(unit) ? `value [${unit}]` : "value"],
  ];
  const lines = sheet.lines.slice(0, headerRow + 1);
  for (let index = headerRow + 1; index < sheet.rows.length; index++) {
    const row = sheet.rows[index];
    // Totals, footers and repeated headers have no date before the values.
    if (!isData(row.slice(0, from))) continue;
    const labels = others(row);
    for (const { column, text, isExtra } of slots) {
      // The columns of the 25th hour are empty or zero on every other day.
      const cell = row[column] ?? "";
      if (cell === "" || (isExtra && !/[1-9]/.test(String(cell)))) continue;
      rows.push([...labels, text, cell]);
      lines.push(sheet.lines[index]);
    }
    checkLimit(sheet.file, "rows", rows.length);
    checkLimit(sheet.file, "cells", rows.length * labels.length);
  }
  return { ...sheet, rows, lines, ownHeader: headerRow, zeroFormulas: undefined };
}
