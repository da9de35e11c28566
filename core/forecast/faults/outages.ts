import type { Comparison } from "./curve.ts";

/** At most this share of capacity is no power. */
const IDLE = 0.002;
/** A standstill is an outage once the weather offered this many hours of its best. No forecast is so wrong for so long. */
const LOST_HOURS = 6;

/** From the hour `first` to the one before `end`. */
export interface Run {
  first: number;
  end: number;
}

/** Standstills in weather that should have given power. Each begins at the first hour that shows it. */
export function findOutages({ measured, expected, top }: Comparison): Run[] {
  const outages: Run[] = [];
  let [first, end, lost] = [-1, -1, 0];
  for (let hour = 0; hour <= measured.length; hour++) {
    if (hour === measured.length || measured[hour] > IDLE) {
      if (top > 0 && lost >= LOST_HOURS * top) outages.push({ first, end });
      [first, lost] = [-1, 0];
    } else if (measured[hour] <= IDLE) {
      if (first < 0 && expected[hour] > 0.05 * top) first = hour;
      if (first >= 0) lost += expected[hour] || 0;
      end = hour + 1;
    }
  }
  return outages;
}
