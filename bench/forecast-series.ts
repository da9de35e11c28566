import type { SeriesHistory, SeriesKind } from "../core/forecast/index.ts";
import { countBelow } from "../core/forecast/maths/statistics.ts";
import { clamp } from "../core/numbers.ts";
import { dayStartMs } from "../core/series/index.ts";
import type { FileOptions } from "../core/series/spec.ts";
import { DataFiles } from "../infra/files/index.ts";

const ECMWF = [78, 79, 134, 157, 164, 165, 166, 167, 169, 175, 178, 228].map((number) => `VAR${number}`);

/** GEFCom2014's three solar plants. */
export function readPlants(folder: string): Promise<SeriesHistory[]> {
  const plant = (zone: number) => ({ file: `pv/gefcom2014/zone${zone}.csv`, stamps: "end" as const });
  return Promise.all([1, 2, 3].map((zone) => readSeries(folder, plant(zone), "solar", "POWER", ECMWF)));
}

/** The four Cambridge buildings, with no weather. */
export function readBuildings(folder: string, meter: "electricity" | "gas"): Promise<SeriesHistory[]> {
  const column = meter === "gas" ? "heating load [kWh]" : "equipment load [kWh]";
  const building = (number: number) => ({ file: `loads/cambridge-2019/b${number}_${meter}_2019.csv` });
  return Promise.all([77, 40, 62, 119].map((number) => readSeries(folder, building(number), "load", column, [])));
}

/** Rye's load, wind and solar power before its test month. */
export function readRye(folder: string): Promise<SeriesHistory[]> {
  const file = { file: "rye/train.csv" };
  const wind = ["wind_speed_10m:ms", "wind_speed_50m:ms", "wind_dir_50m:d", "wind_speed_100m:ms", "temp"];
  const sun = ["global_rad:W", "direct_rad:W", "diffuse_rad:W", "sun_elevation:d", "sun_azimuth:d", "temp"];
  return Promise.all([
    readSeries(folder, file, "load", "consumption", ["temp", "global_rad:W"]),
    readSeries(folder, file, "wind", "wind_production", wind, 225),
    readSeries(folder, file, "solar", "pv_production", sun, 86.4),
  ]);
}

export async function readSeries(
  folder: string,
  file: FileOptions,
  kind: SeriesKind,
  column: string,
  weather: string[],
  capacity = 1,
): Promise<SeriesHistory> {
  const files = new DataFiles(folder);
  const { stepMinutes, starts, values, file: source } = await files.column(file, column);
  const columns = await Promise.all(
    weather.map(async (name) => ({ name, values: (await files.column(file, name)).values })),
  );
  const power = kind === "load" ? values : values.map((value) => clamp(value / capacity, 0, 1));
  return { kind, source, timezone: "UTC", stepMinutes, startsMs: starts, power, columns };
}

/** The series from a day on. */
export function since(series: SeriesHistory, day: string): SeriesHistory {
  const cut = (values: ArrayLike<number>) =>
    new Float64Array(values).slice(countBelow(series.startsMs, dayStartMs(day, series.timezone)));
  const columns = series.columns.map((column) => ({ ...column, values: cut(column.values) }));
  return { ...series, startsMs: cut(series.startsMs), power: cut(series.power), columns };
}
