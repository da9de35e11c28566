import { clamp, range } from "../numbers.ts";
import { type Day, onDay } from "./calendar.ts";
import type { Channels } from "./features.ts";
import type { Feature } from "./selection.ts";

// biome-ignore lint/suspicious/noExplicitAny: settings still being tuned
export const T: Record<string, any> = {
  lead: [
    [-6, -4],
    [-3, -3],
    [-2, -2],
    [-1, -1],
    [0, 0],
    [1, 1],
    [2, 2],
    [3, 3],
    [4, 6],
    [-24, 24],
  ],
  second: [
    [-3, -1],
    [0, 0],
    [1, 3],
  ],
  other: [[0, 0]],
  dir: [
    [-3, -1],
    [0, 0],
    [1, 3],
  ],
  dir2: [[0, 0]],
  near: [
    [-3, -1],
    [0, 0],
    [1, 3],
  ],
  nearDir: [[-1, 1]],
  season: 1,
  type: 0,
  harm: 1,
  hidden: [64, 48],
  members: 5,
  batch: 128,
  epochs: 12,
  rate: 0.004,
  decay: 0.1,
  avg: 0.99,
  noise: 0,
};

/** What the network is told of one hour; none of it comes from another day. */
export function dayInputs(
  features: readonly Feature[],
  channels: readonly Channels[],
  day: Day,
  seasonal: boolean,
  type: number[],
): number[][] {
  const series: Float64Array[] = [];
  const lead = new Map<string | undefined, Float64Array>();
  const seen = new Map<string, number>();
  const add = (values: Float64Array, windows: number[][]) => {
    for (const [from, to] of windows) series.push(values.map((_, hour) => windowMean(values, hour + from, hour + to)));
  };
  features.forEach((feature, place) => {
    const values = channels[place].map((c, i) =>
      onDay(c, day).map((v) => clamp(v, feature.ranges[i].least, feature.ranges[i].most)),
    );
    const isDir = feature.kind === "direction";
    const key = `${feature.site}${isDir}`;
    const rank = seen.get(key) ?? 0;
    seen.set(key, rank + 1);
    const own = feature.site === undefined;
    if (!isDir) {
      if (rank === 0) lead.set(feature.site, values[0]);
      add(values[0], !own ? T.near : rank === 0 ? T.lead : rank < 3 ? T.second : T.other);
    } else {
      const speed = lead.get(feature.site);
      const scaled = speed && T.uv !== 0 ? values.map((c) => c.map((v, h) => v * speed[h])) : values;
      for (const c of scaled) add(c, !own ? T.nearDir : rank === 0 ? T.dir : T.dir2);
      if (own && rank === 0) {
        const angle = values[0].map((s, h) => Math.atan2(s, values[1][h]));
        for (let k = 1; k <= T.harm; k++)
          series.push(
            angle.map((a) => Math.sin(k * a)),
            angle.map((a) => Math.cos(k * a)),
          );
      }
    }
  });
  const circle = (turn: number) => [Math.sin(2 * Math.PI * turn), Math.cos(2 * Math.PI * turn)];
  return range(day.clockHours.length).map((hour) => [
    ...series.map((values) => values[hour]),
    ...circle(day.clockHours[hour] / 24),
    ...(T.h2 ? [...circle(day.clockHours[hour] / 12), hour] : []),
    ...(seasonal && T.season ? circle(day.season) : []),
    ...(T.type ? type : []),
  ]);
}

function windowMean(values: Float64Array, from: number, to: number): number {
  const [first, last] = [clamp(from, 0, values.length - 1), clamp(to, 0, values.length - 1)];
  let sum = 0;
  for (let hour = first; hour <= last; hour++) sum += values[hour];
  return sum / (last - first + 1);
}
