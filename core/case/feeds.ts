import type { SeriesKind } from "../forecast/types.ts";
import { type FromFeed, isFromFeed } from "../series/feeds/spec.ts";
import type { TableUse, WantedFeed } from "../series/feeds/wanted.ts";
import { gateMs, pricesOutMs } from "./auction.ts";
import { driversOf } from "./auction-rules.ts";
import { isObject } from "./faults.ts";
import { type LearntSeries, learntSeries } from "./learnt.ts";
import type { CaseSpec } from "./schema.ts";
import { devicesIn, localMicrogrids, seriesIn } from "./walk.ts";

/** What Open-Meteo is asked for where the case names no columns. Learning keeps those that help. */
const USUAL_VARIABLES: Record<SeriesKind, string[]> = {
  wind: ["wind_speed_100m", "wind_direction_100m", "wind_speed_10m", "temperature_2m"],
  solar: ["shortwave_radiation", "direct_radiation", "cloud_cover", "temperature_2m"],
  load: ["temperature_2m", "shortwave_radiation"],
};

/** Each feed that a case names, once, with all that the case wants of it. */
export function feedsIn(spec: CaseSpec): WantedFeed[] {
  const { timezone, intraday } = spec;
  const carriesOver = localMicrogrids(spec).some((site) =>
    devicesIn(site).some(({ value }) => "capacityKwh" in value || "needs" in value),
  );
  const daysAhead = intraday ? Math.ceil(intraday.lookAheadHours / 24) : Number(carriesOver);
  const learnt = [...learntSeries(spec), ...[driversOf(spec) ?? []].flat()];
  const sources = sourcesIn(spec);
  const series = seriesIn(spec).map(({ value }) => value);
  // In winter or in summer, since not every zone changes its clocks with Europe's.
  const comesLate = ["2025-01-15", "2025-07-15"].some((day) => gateMs(spec, day) < pricesOutMs(spec, series, day));
  return [...new Map(sources.map(({ source }) => [source.file, source])).values()].map(({ file, feed }) => {
    const users = learnt.filter(({ value }) => value.weather?.file === file);
    const variables = [...new Set(users.flatMap(weatherColumnsOf))].sort();
    return {
      file,
      feed,
      timezone,
      daysAhead,
      variables,
      ...(comesLate && feed.feed !== "open-meteo" && { comesLate }),
      ...(spec.auction?.price.source.file === file && { isAuction: true }),
      teaches: users.some(({ value }) => !value.history.weatherColumns),
      ...(feed.feed === "url" && { uses: usesOf(file, sources, learnt) }),
    };
  });
}

/** The columns to read from a learnt series' `weather`. */
export function weatherColumnsOf({ kind, value: { weather, history } }: LearntSeries): string[] {
  const isTilted = kind === "solar" && weather && isFromFeed(weather) && "tilt" in weather.feed;
  const usual = [...USUAL_VARIABLES[kind], ...(isTilted ? ["global_tilted_irradiance"] : [])];
  return weather?.weatherColumns ?? history.weatherColumns ?? usual;
}

interface Named {
  source: FromFeed;
  field: string;
}

function usesOf(file: string, sources: Named[], learnt: LearntSeries[]): TableUse[] {
  const values = sources
    .filter(({ source, field }) => source.file === file && field !== "weather")
    .map(({ source, field }) => ({ source, isPast: ["history", "actual"].includes(field) }));
  const weather = learnt.flatMap((series) => {
    const source = series.value.weather ?? series.value.history;
    if (source.file !== file || !(series.value.weather || source.weatherColumns)) return [];
    return weatherColumnsOf(series).map((column) => ({ source: { ...source, column }, isPast: false }));
  });
  return [...values, ...weather];
}

/** `field` is the one that names the source, which a series wraps in `source`. */
function sourcesIn(part: unknown, field = ""): Named[] {
  if (!isObject(part)) return [];
  if (isFromFeed(part)) return [{ source: part, field }];
  return Object.entries(part).flatMap(([key, value]) => sourcesIn(value, key === "source" ? field : key));
}
