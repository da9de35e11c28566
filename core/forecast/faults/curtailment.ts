import { mean, range, total } from "../../numbers.ts";
import type { Comparison } from "./curve.ts";

/** Power is counted in hundredths of capacity, and a cap is three of them wide. */
const BINS = 100;
const REACH = 0.015;
/** The weather must have offered this much more for an hour to be evidence. */
const SHORTFALL = 0.15;
const LEAST_HOURS = 12;
/** A cap holds this many times the hours that the levels around it hold. */
const PROMINENCE = 4;

/** A level at which the power was held. */
export interface Cap {
  level: number;
  hours: number[];
}

/** Levels below full power at which the power sat, hour after hour and far too often, while the weather offered more. */
export function findCaps({ measured, expected }: Comparison): Cap[] {
  const counts = new Int32Array(BINS + 1);
  const plateaus = new Int32Array(BINS + 1);
  let full = 0;
  for (let hour = 0; hour < measured.length; hour++) {
    if (measured[hour] > full) full = measured[hour];
    if (!(expected[hour] > measured[hour] + SHORTFALL)) continue;
    const bin = Math.round(measured[hour] * BINS);
    counts[bin]++;
    if (Math.abs(measured[hour] - measured[hour - 1]) < REACH) plateaus[bin]++;
  }
  const within = (of: Int32Array, bin: number, reach: number) => total(of.subarray(bin - reach, bin + reach + 1));
  const caps: Cap[] = [];
  for (let bin = 8; bin < 0.9 * full * BINS; bin++) {
    const held = within(counts, bin, 1);
    if (held < LEAST_HOURS || counts[bin] <= counts[bin - 1] || counts[bin] < counts[bin + 1]) continue;
    const around = ((within(counts, bin, 7) - within(counts, bin, 2)) * 3) / 10;
    if (held < PROMINENCE * (around + 1) || within(plateaus, bin, 1) < held / 2) continue;
    const isHeld = (hour: number) => Math.abs(measured[hour] - bin / BINS) <= REACH && expected[hour] > measured[hour];
    const hours = range(measured.length).filter(isHeld);
    caps.push({ level: mean(hours.map((hour) => measured[hour])), hours });
  }
  return caps;
}
