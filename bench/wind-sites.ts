import type { SeriesHistory } from "../core/forecast/index.ts";
import { range } from "../core/numbers.ts";
import type { FileOptions } from "../core/series/spec.ts";
import { DataFiles } from "../infra/files/index.ts";

const KAGGLE_COLUMNS = [
  ...["temperature_2m", "relativehumidity_2m", "dewpoint_2m", "windspeed_10m", "windspeed_100m"],
  ...["winddirection_10m", "winddirection_100m", "windgusts_10m"],
];

/** GEFCom2014's ten wind zones, from gefcom2014/zone1.csv and so on. */
export function readZones(folder: string): Promise<SeriesHistory[]> {
  const weather = ["U10", "V10", "U100", "V100"];
  const zone = (number: number) => ({ file: `gefcom2014/zone${number}.csv`, stamps: "end" as const });
  return Promise.all(range(10).map((place) => readSite(folder, zone(place + 1), "TARGETVAR", weather)));
}

export function readKaggle(folder: string): Promise<SeriesHistory> {
  return readSite(folder, { file: "kaggle-location1.csv" }, "Power", KAGGLE_COLUMNS);
}

/** Each site with the forecasts of all the others, which must have the same steps. */
export function withNeighbours(sites: readonly SeriesHistory[]): SeriesHistory[] {
  return sites.map((site) => {
    const others = sites.filter((other) => other !== site);
    const columns = others.flatMap((other) => other.columns.map((column) => ({ ...column, site: other.source })));
    return { ...site, columns: [...site.columns, ...columns] };
  });
}

async function readSite(folder: string, file: FileOptions, power: string, weather: string[]): Promise<SeriesHistory> {
  const files = new DataFiles(folder);
  const { stepMinutes, starts, values } = await files.column(file, power);
  const columns = await Promise.all(
    weather.map(async (name) => ({ name, values: (await files.column(file, name)).values })),
  );
  return { source: String(file.file), timezone: "UTC", stepMinutes, startsMs: starts, power: values, columns };
}
