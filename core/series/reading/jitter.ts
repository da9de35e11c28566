/** Loggers and spreadsheets leave stamps a few seconds off the minute that they mean. */

import { DAY_MS, MINUTE_MS } from "../zone.ts";
import { usualStepMs } from "./intervals.ts";

const MOST_OFF_MS = 10_000;

/** How far each clock time is past its minute, negative if before it; all zero unless the file means whole minutes. */
export function jitterOf(midnights: Float64Array, clocks: Float64Array): Float64Array | undefined {
  if (clocks.every((clock) => clock % MINUTE_MS === 0)) return undefined;
  const stepMs = usualStepMs(midnights.map((midnight, row) => midnight + clocks[row]).sort());
  if (stepMs < MINUTE_MS) return undefined;
  const offs = clocks.map((clock) => clock - Math.round(clock / MINUTE_MS) * MINUTE_MS);
  const isNear = (off: number) => Math.abs(off) <= MOST_OFF_MS;
  return offs.filter(isNear).length >= 0.9 * offs.length ? offs.map((off) => (isNear(off) ? off : 0)) : undefined;
}

/** 00:59:59, 01:59:59 … are the last seconds of their intervals, unless the first of them stands for a midnight. */
export function marksLastSeconds(jitter: Float64Array, midnights: Float64Array, clocks: Float64Array): boolean {
  const first = midnights.reduce((least, midnight, row) => Math.min(least, midnight + clocks[row]), Infinity);
  return jitter.every((off) => off === -1000) && (first + 1000) % DAY_MS !== 0;
}
