import { clamp } from "../../numbers.ts";
import type { Channels } from "../history/features.ts";
import type { Feature } from "../history/selection.ts";
import { type Knots, LEVELS } from "../maths/levels.ts";

/**
 * How an hour is put to the networks: what they are told, and the ruler on which they answer. The series is
 * `offset` + `scale` × their answer, so a load that doubles or a sun that climbs needs no new training.
 */
export interface HourFrame {
  inputs: number[];
  offset: number;
  /** 0 where nothing is in doubt, as with the sun at night. */
  scale: number;
  /** How far from the expected value another lies that may well come instead. */
  otherwise?: number;
}

/** A feature with its values on one day. */
export interface DayFeature extends Feature {
  values: Channels;
}

/** Hours before (−) and after (+) the hour in question, over which a mean is taken. */
export type Window = readonly [from: number, to: number];

/** What may come otherwise takes the outer fifth of the distribution on its side. */
export function unframed(knots: Knots, { offset, scale, otherwise = 0 }: HourFrame): Knots {
  const moved = (level: number) => otherwise * clamp((Math.sign(otherwise) * (level - 0.5) - 0.2) / 0.2, 0, 1);
  return knots.map((knot, place) => offset + scale * knot + moved(LEVELS[place]));
}

/** Windows stop at midnight, so that one day's weather forecast is all that is needed. */
export function windowed(channels: Channels, windows: Window[]): Float64Array[] {
  const series: Float64Array[] = [];
  for (const values of channels) {
    for (const [from, to] of windows) {
      const means = new Float64Array(values.length);
      for (let hour = 0; hour < means.length; hour++) means[hour] = windowMean(values, hour + from, hour + to);
      series.push(means);
    }
  }
  return series;
}

export function circle(turns: number): number[] {
  return [Math.sin(2 * Math.PI * turns), Math.cos(2 * Math.PI * turns)];
}

function windowMean(values: Float64Array, from: number, to: number): number {
  const first = clamp(from, 0, values.length - 1);
  const last = clamp(to, 0, values.length - 1);
  let sum = 0;
  for (let hour = first; hour <= last; hour++) sum += values[hour];
  return sum / (last - first + 1);
}
