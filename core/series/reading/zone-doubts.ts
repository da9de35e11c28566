import { located, option } from "../messages.ts";
import { DAY_MS, formatWall, HOUR_MS, type Zone } from "../zone.ts";
import type { Table } from "./table.ts";

interface Reading {
  table: Table;
  walls: Float64Array;
  instants: Float64Array;
  order: Int32Array;
  zone: Zone;
  stepMs: number;
  /** Whether neither the file nor the user has named the zone. */
  isAssumed: boolean;
}

/** Signs that a file keeps another clock than the one that it is read in: the two change on different days. */
export function zoneDoubts({ table, walls, instants, order, zone, stepMs, isAssumed }: Reading): string[] {
  if (stepMs > HOUR_MS) return [];
  const changes = (wall: number) => zone.offsetMs(wall - DAY_MS) !== zone.offsetMs(wall + DAY_MS);
  const warn = (row: number, text: string) => [
    located(table.file, table.lines[row], text.replace("DAY", formatWall(walls[row]).slice(0, 10))),
  ];
  let ignored: number | undefined;
  let hasFollowed = false;
  for (let position = 1; position < order.length; position++) {
    const [before, row] = [order[position - 1], order[position]];
    const jumpMs = instants[row] - instants[before] - stepMs;
    const wallJumpMs = walls[row] - walls[before] - stepMs;
    if (Math.abs(wallJumpMs) === HOUR_MS && changes(walls[row])) hasFollowed = true;
    else if (jumpMs === HOUR_MS && wallJumpMs === 0) ignored ??= row;
    else if (Math.abs(jumpMs) === HOUR_MS && isTimeOfChange(walls[row]) && !changes(walls[row])) {
      const text = `The stamps ${jumpMs > 0 ? "skip" : "repeat"} an hour on DAY, as at a clock change, but ${zone.name} has none then.`;
      return warn(row, `${text} If they are local times, set ${option("timezone")}.`);
    }
  }
  if (ignored === undefined || hasFollowed || !isAssumed) return [];
  const text = `The clocks of ${zone.name} go back on DAY, but the stamps repeat no hour.`;
  return warn(ignored, `${text} If the file keeps a fixed zone, such as UTC or UTC+1, set ${option("timezone")}.`);
}

/** The small hours of a Sunday on which Europe, North America or Australia changes its clocks. */
function isTimeOfChange(wall: number): boolean {
  const date = new Date(wall);
  const [month, day] = [date.getUTCMonth() + 1, date.getUTCDate()];
  const isLast = day >= 25 && (month === 3 || month === 10);
  const isFirst = day <= 7 && [4, 10, 11].includes(month);
  const isSecond = day >= 8 && day <= 14 && month === 3;
  return date.getUTCDay() === 0 && wall % DAY_MS <= 4 * HOUR_MS && (isLast || isFirst || isSecond);
}
