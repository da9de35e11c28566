import { ActualSpec, type Resolved, SeriesSpec } from "../series/spec.ts";
import type { DeviceSpec, WrittenDevice } from "../site/devices/index.ts";
import { isLearnt, type UncertainSpec } from "../site/devices/uncertain.ts";
import { loadSeries } from "../site/problem.ts";
import { isObject, type Path, valueAt } from "./faults.ts";
import { isRemote, type MicrogridSpec, type RemoteMicrogrid } from "./schema.ts";
import { RATINGS, SHORTHANDS } from "./shorthands.ts";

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
  if (value instanceof ActualSpec) return undefined as Resolved<Value>;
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

/** Every series that says what came of another. */
export function actualsIn(value: unknown): SeriesSpec[] {
  if (value instanceof ActualSpec) return [value.series];
  if (value instanceof SeriesSpec) return actualsIn(value.actual);
  return isObject(value) ? Object.values(value).flatMap(actualsIn) : [];
}

/** Puts back into a laid copy of a case the ratings that it gives as plain numbers, where programs read them as such. */
export function keepPlainRatings(spec: object, laid: object): void {
  for (const { path, value } of seriesIn(spec)) {
    const [field, holder] = [String(path.at(-1)), valueAt(laid, path.slice(0, -1))];
    if (typeof value.source === "number" && RATINGS.includes(field) && isObject(holder)) holder[field] = value.source;
  }
}

/** The microgrids that the case holds in full. */
export function localMicrogrids<Local extends object>(spec: {
  microgrids: (Local | RemoteMicrogrid)[];
}): Located<Local>[] {
  return spec.microgrids.flatMap((value, index) => (isRemote(value) ? [] : [{ path: ["microgrids", index], value }]));
}

type AnyMicrogrid = MicrogridSpec | Resolved<MicrogridSpec>;

/** A microgrid's devices, whether it lists them or gives them in short. */
export function devicesIn(microgrid: Located<MicrogridSpec>): Located<WrittenDevice>[];
export function devicesIn(microgrid: Located<Resolved<MicrogridSpec>>): Located<DeviceSpec>[];
export function devicesIn({ path, value }: Located<AnyMicrogrid>): Located<object>[] {
  const short = SHORTHANDS.flatMap((kind) =>
    value[kind] ? [{ path: [...path, kind], value: { id: kind, kind, ...value[kind] } }] : [],
  );
  const listed = (value.devices ?? []).map((device, index) => ({ path: [...path, "devices", index], value: device }));
  return [...short, ...listed];
}

/** A series that is given as an interval, or learnt. */
export interface UncertainPart<Spec> extends Located<Spec> {
  /** A device's id, or `load.CARRIER`. */
  series: string;
  /** `load`, or the device's kind. */
  kind: string;
}

export function uncertainIn(microgrid: Located<MicrogridSpec>): UncertainPart<UncertainSpec>[];
export function uncertainIn(microgrid: Located<Resolved<MicrogridSpec>>): UncertainPart<Resolved<UncertainSpec>>[];
export function uncertainIn(microgrid: Located<AnyMicrogrid>): UncertainPart<object>[] {
  const ofDevices = devicesIn(microgrid as Located<MicrogridSpec>).map((device) => ({
    ...device,
    series: device.value.id,
    kind: device.value.kind,
  }));
  const ofLoads = Object.entries<object>(microgrid.value.load).map(([carrier, value]) => ({
    path: [...microgrid.path, "load", carrier],
    value,
    series: loadSeries(carrier),
    kind: "load",
  }));
  return [...ofDevices, ...ofLoads].filter(({ value }) => "lower" in value || isLearnt(value));
}
