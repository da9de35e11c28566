import { InputError } from "../../errors.ts";
import { clamp, mean, range, total } from "../../numbers.ts";
import type { SeriesHistory } from "../../series/record.ts";
import { type CureSettings, cure, nearestCluster, type Point } from "../maths/cure.ts";
import { moments } from "../maths/statistics.ts";
import { byClockHour, type Day } from "./calendar.ts";
import type { Channels } from "./features.ts";
import { hourlyPower, powerProfile } from "./history.ts";
import { type Feature, type FeatureSelection, featureValues, resourceOf } from "./selection.ts";

const CURE: CureSettings = { representatives: 6, shrink: 0.7 };
const MOST_TYPES = 8;
/** The rule accepts no type with fewer days: its distribution could not be learnt. */
const LEAST_DAYS = 15;
/** CURE clusters an evenly spaced sample of a longer history; every day is labelled afterwards. */
const MOST_CLUSTERED_DAYS = 750;
/** Fewer types are preferred while their error is within this factor of the least. */
const TOLERANCE = 1.05;
const BLOCK_HOURS = 6;

export interface WeatherType {
  representatives: Point[];
  days: number;
  /** Mean power by clock hour, as a share of capacity. */
  meanPower: number[];
}

/** From the calmest to the windiest. */
export type WeatherTypes = WeatherType[];

/** A day of the history whose power and weather are known. */
interface KnownDay {
  point: Point;
  /** Power by clock hour. */
  profile: number[];
}

/**
 * Clusters days by their selected features. Unless the number of types is given, it is the least whose types
 * predict the power of a day left out nearly as well as any.
 */
export function clusterDays(
  history: SeriesHistory,
  selection: FeatureSelection,
  { weatherTypes }: { weatherTypes?: number } = {},
): WeatherTypes {
  if (selection.features.length === 0) return [];
  const days = knownDays(resourceOf(history, selection), selection.features);
  if (weatherTypes !== undefined && weatherTypes > Math.max(days.length / 2, 1)) {
    throw new InputError(
      `${history.source}  weatherTypes is ${weatherTypes}, but ${days.length} whole days of history allow at most ` +
        `${Math.max(Math.floor(days.length / 2), 1)}.`,
    );
  }
  if (days.length === 0) return [];
  const count = Math.min(days.length, MOST_CLUSTERED_DAYS);
  const sample = range(count).map((place) => days[Math.floor((place * days.length) / count)].point);
  const levels = cure(sample, Math.max(weatherTypes ?? 0, MOST_TYPES), CURE).slice(0, weatherTypes);
  const groupings = levels.map((clusters) => groupByType(days, clusters));
  const errors = groupings.map(leaveOneOutError);
  const best = weatherTypes ? levels.length - 1 : errors.findIndex((error) => error <= TOLERANCE * Math.min(...errors));
  return groupings[best]
    .map((profiles, type) => ({
      representatives: levels[best][type],
      days: profiles.length,
      meanPower: range(24).map((hour) => mean(profiles.map((profile) => profile[hour]))),
    }))
    .filter((type) => type.days > 0)
    .sort((a, b) => total(a.meanPower) - total(b.meanPower));
}

/** The type of the nearest representative. */
export function typeOf(types: WeatherTypes, point: Point): number {
  return nearestCluster(
    types.map((type) => type.representatives),
    point,
  );
}

/** The real days of each type, as power by clock hour. */
export function profilesByType(history: SeriesHistory, features: Feature[], types: WeatherTypes): number[][][] {
  return groupByType(
    knownDays(history, features),
    types.map((type) => type.representatives),
  );
}

/**
 * A day as six-hour means of the selected features, scaled to ±1 (Eq. 4) and weighted by the root of their relevance,
 * so that a feature that barely matters cannot outweigh the wind speed.
 */
export function dayPoint(features: readonly Feature[], channels: readonly Channels[], day: Day): Point {
  return features.flatMap(({ selected, ranges, relevance }, place) => {
    if (!selected) return [];
    const weight = features[0].relevance > 0 ? Math.sqrt(relevance / features[0].relevance) : 1;
    return ranges.flatMap(({ least, most }, channel) => {
      const values = byClockHour(channels[place][channel], day);
      return range(24 / BLOCK_HOURS).map((block) => {
        const value = mean(values.slice(block * BLOCK_HOURS, (block + 1) * BLOCK_HOURS));
        return (weight / ranges.length) * clamp((2 * (value - least)) / (most - least || 1) - 1, -1, 1);
      });
    });
  });
}

function knownDays(history: SeriesHistory, features: Feature[]): KnownDay[] {
  const { calendar, power } = hourlyPower(history);
  const { channels, isKnown } = featureValues(features, history, calendar);
  return calendar.days.flatMap((day, place) => {
    const profile = isKnown[place] && powerProfile(power, day);
    return profile ? { point: dayPoint(features, channels, day), profile } : [];
  });
}

function groupByType(days: KnownDay[], clusters: Point[][]): number[][][] {
  const groups: number[][][] = clusters.map(() => []);
  for (const { point, profile } of days) groups[nearestCluster(clusters, point)].push(profile);
  return groups;
}

/** Leaving one of n days out of a mean stretches its error by n / (n − 1). */
function leaveOneOutError(groups: number[][][]): number {
  if (groups.some((profiles) => profiles.length < LEAST_DAYS)) return Infinity;
  const errors = groups.flatMap((profiles) => {
    const n = profiles.length;
    return range(24).map((hour) => n * ((moments(profiles.map((day) => day[hour])).deviation * n) / (n - 1)) ** 2);
  });
  return total(errors);
}
