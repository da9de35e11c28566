/**
 * Tomorrow's hourly prices from the days before: a ridge regression on Huber's loss for each hour, which also learns
 * from the hours beside it. Prices come in on a scale that tames their spikes.
 */

import { mean, range } from "../../numbers.ts";
import type { DayKind } from "../../series/calendar.ts";
import { dot } from "../maths/regression.ts";
import { solveLinear } from "../maths/statistics.ts";

export const HOURS = range(24);
/** The weight of the latest day in a slow and in a quick running mean. */
const RATES = { slow: 0.04, quick: 0.2 };
const FIT = { ridge: 1, corner: 0.15, rounds: 3, halfLifeDays: 200, neighbours: [1, 0.24, 0.06] };

/** What is known of a day before its prices are. */
export interface Calendar {
  weekday: number;
  kind: DayKind;
  /** Each driver by hour, in standard deviations from its mean; and the same of the day before. */
  drivers: number[][];
  driversBefore: number[][];
}

/** All that the model keeps of the days so far: the last week, latest first, and two running means. */
export interface Memory {
  week: (readonly number[])[];
  slow: number[];
  quick: number[];
}

export interface PriceModel {
  /** For each hour. */
  slopes: number[][];
  /** After the last day. */
  memory: Memory;
  /** For each day but the first, by hour. */
  errors: number[][];
}

/** `days` are oldest first. */
export function fitPrices(days: readonly (readonly number[])[], calendars: readonly Calendar[]): PriceModel {
  const start = HOURS.map((hour) => mean(days.slice(0, 7).map((day) => day[hour])));
  let memory: Memory = { week: range(7).map(() => days[0]), slow: start, quick: start };
  const samples = days.slice(1).map((day, at) => {
    const rows = inputsOf(memory, calendars[at + 1]);
    const targets = day.map((price, hour) => price - memory.slow[hour]);
    memory = remember(memory, day);
    return { rows, targets, weight: 0.5 ** ((days.length - 2 - at) / FIT.halfLifeDays) };
  });
  const width = inputsOf(memory, calendars[0])[0].length;
  let slopes: number[][] = [];
  let errors = samples.map(() => HOURS.map(() => 0));
  for (let round = 0; round < FIT.rounds; round++) {
    const normals = HOURS.map((hour) => {
      const sums = new Float64Array(width * (width + 1));
      samples.forEach(({ rows, targets, weight }, day) => {
        const share = weight * Math.min(1, FIT.corner / Math.abs(errors[day][hour]));
        addSample(sums, rows[hour], targets[hour], share);
      });
      return sums;
    });
    slopes = HOURS.map((hour) => solveBeside(normals, hour, width));
    errors = samples.map(({ rows, targets }) => HOURS.map((hour) => targets[hour] - dot(slopes[hour], rows[hour])));
  }
  return { slopes, memory, errors };
}

export function nextDay({ slopes }: PriceModel, memory: Memory, calendar: Calendar): number[] {
  return inputsOf(memory, calendar).map((row, hour) => memory.slow[hour] + dot(slopes[hour], row));
}

export function remember({ week, slow, quick }: Memory, day: readonly number[]): Memory {
  const towards = (means: number[], rate: number) => means.map((own, hour) => own + rate * (day[hour] - own));
  return { week: [day, ...week.slice(0, 6)], slow: towards(slow, RATES.slow), quick: towards(quick, RATES.quick) };
}

/** A row for each hour. The last evening tells most of the coming weather, so it is described closely. */
function inputsOf({ week, slow, quick }: Memory, { weekday, kind, drivers, driversBefore }: Calendar): number[][] {
  const away = week[0].map((price, hour) => price - slow[hour]);
  const [late, last] = [away[23], week[0][23]];
  const isSunday = weekday === 0 || kind === "holiday";
  const [saturday, monday, friday] = [6, 1, 5].map((own) => Number(weekday === own && !isSunday));
  const common = [
    ...[1, saturday, Number(isSunday), monday, friday],
    ...[mean(away), mean(away.slice(0, 6)), mean(away.slice(17, 21)), mean(away.slice(21, 23))],
    ...[late, Math.max(0, late), last, Math.min(0, last)],
    ...[2 * (late - away[22]), 2 * (away[22] - away[21]), Math.abs(late - away[21])],
    ...drivers.map(mean),
    ...driversBefore.flatMap((own) => [mean(own), own[23]]),
  ];
  return HOURS.map((hour) => {
    const row = common.slice();
    row.push(away[hour], monday * away[hour], saturday * away[hour]);
    row.push(slow[hour], week[6][hour] - slow[hour], quick[hour] - slow[hour]);
    for (const own of drivers) row.push(own[hour]);
    return row;
  });
}

/** Adds to the upper triangle of the normal equations [XᵀX | Xᵀy]. */
function addSample(sums: Float64Array, row: readonly number[], target: number, weight: number): void {
  const width = row.length;
  for (let input = 0; input < width; input++) {
    const weighted = weight * row[input];
    if (weighted === 0) continue;
    const first = input * (width + 1);
    for (let other = input; other < width; other++) sums[first + other] += weighted * row[other];
    sums[first + width] += weighted * target;
  }
}

function solveBeside(normals: readonly Float64Array[], hour: number, width: number): number[] {
  const sums = new Float64Array(width * (width + 1));
  normals.forEach((own, other) => {
    const share = FIT.neighbours[Math.abs(other - hour)];
    for (let at = 0; share && at < sums.length; at++) sums[at] += share * own[at];
  });
  const rows = range(width).map((input) => sums.subarray(input * (width + 1), (input + 1) * (width + 1)));
  rows.forEach((row, input) => {
    row[input] += FIT.ridge;
    for (let other = 0; other < input; other++) row[other] = rows[other][input];
  });
  return solveLinear(rows);
}
