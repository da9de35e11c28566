import { type Resolved, SeriesSpec } from "../series/spec.ts";
import { deviceFields } from "../site/devices/index.ts";
import { isObject, type Path } from "./faults.ts";
import { isRemote, type RemoteMicrogrid } from "./schema.ts";
import { isLearnt } from "./wind-schema.ts";

/** A part of a case, with the way to it. */
export interface Located<Value> {
  path: Path;
  value: Value;
}

/** A copy of `value` with each series in it, however deep, replaced. */
export function mapSeries<Value>(
  value: Value,
  replace: (series: SeriesSpec, path: Path) => number[],
  path: Path = [],
): Resolved<Value> {
  if (value instanceof SeriesSpec) return replace(value, path) as Resolved<Value>;
  if (!isObject(value)) return value as Resolved<Value>;
  const copy = Array.isArray(value)
    ? value.map((item, index) => mapSeries(item, replace, [...path, index]))
    : Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapSeries(item, replace, [...path, key])]));
  return copy as Resolved<Value>;
}

export function seriesIn(value: unknown, path: Path = []): Located<SeriesSpec>[] {
  const found: Located<SeriesSpec>[] = [];
  const collect = (series: SeriesSpec, at: Path) => {
    found.push({ path: at, value: series });
    return [];
  };
  mapSeries(value, collect, path);
  return found;
}

/** The microgrids that the case holds in full. */
export function localMicrogrids<Local extends object>(spec: {
  microgrids: (Local | RemoteMicrogrid)[];
}): Located<Local>[] {
  return spec.microgrids.flatMap((value, index) => (isRemote(value) ? [] : [{ path: ["microgrids", index], value }]));
}

/** The ids of the microgrids whose wind is learnt. */
export function learnersOf(spec: { microgrids: ({ id: string; wind?: object } | RemoteMicrogrid)[] }): string[] {
  return localMicrogrids<{ id: string; wind?: object }>(spec).flatMap(({ value }) =>
    isLearnt(value.wind) ? [value.id] : [],
  );
}

/** A microgrid's devices by key, each as a bag of fields, so that a new kind of device needs no change here. */
export function deviceSpecsOf(microgrid: object): [string, Record<string, unknown>][] {
  return Object.entries(microgrid).filter(([key, device]) => key in deviceFields && isObject(device));
}
