import { range } from "../../numbers.ts";
import { countBelow, quantile, sortedFinite } from "../maths/statistics.ts";

const BINS = 20;

/** The median power in each bin of the leading weather feature: rough, but unmoved by faults in a part of the history. */
export interface Curve {
  edges: number[];
  power: number[];
}

/** Hour by hour, as shares of capacity; NaN where not known. */
export interface Comparison {
  measured: Float64Array;
  weather: Float64Array;
  /** What the weather would usually give. */
  expected: Float64Array;
  /** What the best weather would usually give. */
  top: number;
}

export function fitCurve(weather: Float64Array, power: Float64Array): Curve {
  const sorted = sortedFinite(weather);
  const edges = range(BINS - 1).map((bin) => quantile(sorted, (bin + 1) / BINS));
  const bins: number[][] = range(BINS).map(() => []);
  weather.forEach((value, hour) => {
    if (!Number.isNaN(value)) bins[countBelow(edges, value)].push(power[hour]);
  });
  return { edges, power: bins.map((values) => quantile(sortedFinite(values), 0.5) || 0) };
}

export function compare(
  { weather, power: measured }: Record<"weather" | "power", Float64Array>,
  { edges, power }: Curve,
): Comparison {
  const expected = weather.map((value) => (Number.isNaN(value) ? value : power[countBelow(edges, value)]));
  return { measured, weather, expected, top: Math.max(...power) };
}
