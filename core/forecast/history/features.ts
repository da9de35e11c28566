import type { Weather, WeatherColumn } from "../../series/record.ts";
import { HOUR_MS, MINUTE_MS } from "../../series/zone.ts";
import { countBelow, moments } from "../maths/statistics.ts";
import { bridgeGaps, type Calendar, onDay, resample } from "./calendar.ts";
import { hourlyRate, restartsOf } from "./running-sums.ts";

/** A quantity derived from one weather column, or from a U/V pair. */
export interface FeatureSource {
  name: string;
  site?: string;
  kind: "value" | "speed" | "direction";
  columns: string[];
  /** For a running sum, the minutes of the UTC day at which it starts again. Its steps are the feature. */
  restarts?: number[];
}

/** A feature's hourly values: one series, or a direction's sine and cosine. */
export type Channels = Float64Array[];

const DIRECTION = /dir(?!ect(?!ion))|richtung|bearing|azimuth|(^|[^a-z])wd([^a-z]|$)|(°|deg|degrees)[)\]]?$/i;
const COMPONENTS = [
  ["u", "v"],
  ["east", "north"],
  ["zonal", "meridional"],
];

/** Speed and direction for each U/V pair, a direction for each column of bearings, a rate for each running sum, and the rest as they are. */
export function deriveFeatures(columns: readonly WeatherColumn[], startsMs: ArrayLike<number> = []): FeatureSource[] {
  const pairs = new Map(columns.map((column) => [column, columns.find((other) => isPair(column, other))]));
  const northward = new Set(pairs.values());
  return columns.flatMap((column): FeatureSource[] => {
    const { name, site } = column;
    const partner = pairs.get(column);
    const source = (kind: FeatureSource["kind"], label: string, names: string[]): FeatureSource =>
      site === undefined
        ? { name: label, kind, columns: names }
        : { name: `${site}: ${label}`, site, kind, columns: names };
    if (partner) {
      const names = [name, partner.name];
      return (["speed", "direction"] as const).map((kind) => source(kind, `${kind}(${names.join(", ")})`, names));
    }
    if (northward.has(column)) return [];
    if (isBearing(column)) return [source("direction", name, [name])];
    const restarts = restartsOf(column.values, startsMs);
    return [restarts ? { ...source("value", `change(${name})`, [name]), restarts } : source("value", name, [name])];
  });
}

/** A feature in each hour of the calendar. Gaps are bridged within a day; a day that is mostly missing is all NaN. */
export function channelsOf(feature: FeatureSource, weather: Weather, calendar: Calendar): Channels {
  const [from, end] = rowsOn(weather, calendar);
  const cut = (valueIn: (row: number) => number) => {
    const values = new Float64Array(end - from);
    for (let row = from; row < end; row++) values[row - from] = valueIn(row);
    return values;
  };
  const steps = { stepMinutes: weather.stepMinutes, startsMs: cut((row) => weather.startsMs[row]) };
  const [first, second] = feature.columns.map((name) => {
    const column = weather.columns.find((candidate) => candidate.name === name && candidate.site === feature.site);
    const { restarts } = feature;
    if (column && restarts) return cut((row) => hourlyRate(column.values, weather, row, restarts));
    return cut((row) => column?.values[row] ?? Number.NaN);
  });
  const hourly = (values: ArrayLike<number>) => {
    const means = resample(values, steps, calendar);
    for (const day of calendar.days) if (!bridgeGaps(onDay(means, day), 0.3)) onDay(means, day).fill(Number.NaN);
    return means;
  };
  if (feature.kind === "value") return [hourly(first)];
  const [east, north] = (second ? [first, second] : unitVectors(first)).map(hourly);
  const length = east.map((value, hour) => Math.sqrt(value ** 2 + north[hour] ** 2));
  if (feature.kind === "speed") return [length];
  return [east, north].map((component) => component.map((value, hour) => value / Math.max(length[hour], 1e-9)));
}

/** From the first row to the one after the last that overlap the calendar's span, so that reading one day from years of weather stays cheap. */
function rowsOn({ startsMs, stepMinutes }: Weather, calendar: Calendar): number[] {
  const first = countBelow(startsMs, calendar.startsMs[0] - stepMinutes * MINUTE_MS);
  const end = countBelow(startsMs, calendar.startsMs[calendar.startsMs.length - 1] + HOUR_MS);
  return [first, end];
}

/** Bearings are averaged as vectors, since 359° and 1° are neighbours. */
function unitVectors(degrees: ArrayLike<number>): Float64Array[] {
  const radians = new Float64Array(degrees).map((value) => (value * Math.PI) / 180);
  return [radians.map(Math.sin), radians.map(Math.cos)];
}

function isPair(east: WeatherColumn, north: WeatherColumn): boolean {
  const [eastName, northName] = [east.name.toLowerCase(), north.name.toLowerCase()];
  const differsBy = ([from, to]: string[]) =>
    [...eastName.matchAll(new RegExp(from, "g"))].some(
      ({ index }) => eastName.slice(0, index) + to + eastName.slice(index + from.length) === northName,
    );
  return east.site === north.site && COMPONENTS.some(differsBy);
}

/** The spread tells bearings from radians, and from temperatures "in degrees". */
function isBearing({ name, values }: WeatherColumn): boolean {
  return DIRECTION.test(name) && !/temp|dew/i.test(name) && moments(values).deviation > 10;
}
