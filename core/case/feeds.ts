import type { SeriesKind } from "../forecast/types.ts";
import { type FromFeed, isFromFeed } from "../series/feeds/spec.ts";
import type { WantedFeed } from "../series/feeds/wanted.ts";
import { isObject } from "./faults.ts";
import { type LearntSeries, learntSeries } from "./learnt.ts";
import type { CaseSpec } from "./schema.ts";

/** What Open-Meteo is asked for where the case names no columns. Learning keeps those that help. */
const USUAL_VARIABLES: Record<SeriesKind, string[]> = {
  wind: ["wind_speed_100m", "wind_direction_100m", "wind_speed_10m", "temperature_2m"],
  solar: ["shortwave_radiation", "direct_radiation", "cloud_cover", "temperature_2m"],
  load: ["temperature_2m", "shortwave_radiation"],
};

/** Each feed that a case names, once, with all that the case wants of it. */
export function feedsIn(spec: CaseSpec): WantedFeed[] {
  const { timezone, intraday } = spec as CaseSpec & { intraday?: { lookAheadHours: number } };
  const daysAhead = Math.ceil((intraday?.lookAheadHours ?? 0) / 24);
  const learnt = learntSeries(spec);
  return [...new Map(sourcesIn(spec).map((source) => [source.file, source])).values()].map(({ file, feed }) => {
    const users = learnt.filter(({ value }) => value.weather?.file === file);
    const variables = [...new Set(users.flatMap(weatherColumnsOf))].sort();
    return {
      file,
      feed,
      timezone,
      daysAhead,
      variables,
      teaches: users.some(({ value }) => !value.history.weatherColumns),
    };
  });
}

/** The columns to read from a learnt series' `weather`. */
export function weatherColumnsOf({ kind, value: { weather, history } }: LearntSeries): string[] {
  return weather?.weatherColumns ?? history.weatherColumns ?? USUAL_VARIABLES[kind];
}

function sourcesIn(part: unknown): FromFeed[] {
  if (!isObject(part)) return [];
  return isFromFeed(part) ? [part] : Object.values(part).flatMap(sourcesIn);
}
