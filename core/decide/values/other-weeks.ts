/**
 * The later days are made of past weeks, which know no cold spell, calm or holiday to come. So a table by them is too
 * sure of the peak that the period will reach: below that, room would seem free, and above it, needless.
 */

import { mean, range, total } from "../../numbers.ts";
import { ELECTRIC } from "../../site/devices/device.ts";
import type { Plant } from "../../site/plant.ts";
import type { Knowledge } from "../knowledge.ts";
import { type CostToGo, costAt, tabulate } from "./cost-to-go.ts";

/** The mean net demand of so many days is held against that of as many before, over a season. */
const SPAN = { days: 14, among: 91 };
/** Equally likely changes of the net demand, in such departures. They are half as wide, as past days show the rest. */
const CHANGES = [-0.7, -0.25, 0, 0.25, 0.7];
/** The chance that a period's later days need less than its peak so far, whatever the past weeks needed. */
const QUIET_CHANCE = 0.05;
const LEVELS = 28;

/** How far the plants' net demand has departed from one fortnight to the next, as a root mean square. */
export function driftKwOf(plants: readonly Plant[], { learnt }: Knowledge, asOfMs: number): number {
  const series = plants.flatMap(({ microgrid, series: all }) =>
    all.flatMap(({ id, carrier, curtailment }) => {
      const own = carrier === ELECTRIC && learnt.find((one) => one.id === microgrid.id && one.series === id);
      const days = own ? own.forecaster.measuredDays(asOfMs, 60, SPAN.among) : [];
      return own ? [new Map(days.map(({ date, values }) => [date, mean(values) * (curtailment ? -1 : 1)]))] : [];
    }),
  );
  const netKw = [...(series[0]?.keys() ?? [])]
    .map((date) => total(series.map((own) => own.get(date) ?? Number.NaN)))
    .filter(Number.isFinite);
  const days = Math.min(SPAN.days, netKw.length >> 1);
  const from = (first: number): number => mean(netKw.slice(first, first + days));
  return days && Math.sqrt(mean(range(netKw.length - 2 * days + 1).map((at) => (from(at + days) - from(at)) ** 2)));
}

/** A net demand that is higher by some kW meets a peak as one that is so much lower, so no recursion is run again. */
export function inOtherWeeks(table: CostToGo, driftKw: number, daysLeft: number): CostToGo {
  const { peakKw, peakPrice } = table;
  if (peakKw.length === 1) return table;
  const changesKw = CHANGES.map((change) => change * driftKw * Math.sqrt(daysLeft / SPAN.days));
  const [lowKw, topKw] = [Math.max(0, peakKw[1] + changesKw[0]), peakKw[peakKw.length - 1] - changesKw[0]];
  const levels = range(LEVELS).map((level) => lowKw + (topKw - lowKw) * (level / (LEVELS - 1)) ** 1.5);
  return tabulate({ ...table, peakKw: Float64Array.from(new Set([0, ...levels])) }, (kwh, kw) => {
    const quiet = costAt(table, kwh, topKw) - peakPrice * (topKw - kw);
    const changed = changesKw.reduce((sum, by) => sum + costAt(table, kwh, kw - by) + peakPrice * by, 0);
    return ((1 - QUIET_CHANCE) * changed) / CHANGES.length + QUIET_CHANCE * quiet;
  });
}
