import { mean, range } from "../../numbers.ts";
import type { SeriesHistory, Weather } from "../../series/record.ts";
import { type Screening, screenHistory, withoutFaults } from "../faults/faults.ts";
import { findMeterFaults, withoutMeterFaults } from "../faults/meter.ts";
import { describeFaults, describeMeterFaults } from "../faults/wording.ts";
import { countBelow, fitLine, type Line, moments, quantile, sortedFinite } from "../maths/statistics.ts";
import { type Calendar, onDay } from "./calendar.ts";
import { Days } from "./days.ts";
import { type Channels, channelsOf, deriveFeatures, type FeatureSource } from "./features.ts";
import { type HourlyPower, hourlyPower, isFlat, powerWarnings, standstillWarning } from "./history.ts";
import { rankByMrmr, relevanceOf } from "./mrmr.ts";
import { helpfulNeighbours, type SiteWind } from "./neighbours.ts";
import { learnWeek, type Week } from "./week.ts";

/** With fewer days of power and weather together, nothing is trained. Two weeks, less the hours since planning time. */
const LEAST_TRAINING_DAYS = 12;
/** A feature may stand in for a missing one that it follows at least this closely. */
const STAND_IN_CORRELATION = 0.7;

export interface Feature extends FeatureSource {
  /** Mutual information with the power, in nats. */
  relevance: number;
  /** Chosen by MRMR, so that it shapes the weather types. */
  selected: boolean;
  /** The range of each channel in the history. */
  ranges: { least: number; mean: number; most: number }[];
  /** The features to estimate it from on a day when it is missing, best first, with a line for each channel. */
  standIns: { feature: number; lines: Line[] }[];
}

export interface FeatureSelection {
  /** The site's own by falling relevance, then the speed and direction of each neighbour that helps. */
  features: Feature[];
  /** The plant's faults, where there is weather to tell them by. */
  screening?: Screening;
  week?: Week;
  /** Why nothing can be trained; `features` is then empty. */
  fallback?: "flat" | "short" | "noWeather";
  warnings: string[];
  /** What was left out of the history and needs no attention. */
  notes?: string[];
}

interface Candidate {
  source: FeatureSource;
  channels: Channels;
  relevance: number;
}

/** Derives features, selects the site's own by MRMR, and adds the neighbours that help on held-out days. */
export function selectFeatures(history: SeriesHistory): FeatureSelection {
  const selection = selectWeather(history);
  const { warnings, notes } = describeMeterFaults(
    findMeterFaults(history),
    history,
    history.startsMs[history.startsMs.length - 1],
  );
  return {
    ...selection,
    ...(history.kind === "load" && { week: learnWeek(new Days([], resourceOf(history, {}))) }),
    warnings: [...warnings, ...selection.warnings],
    notes: [...notes, ...(selection.notes ?? [])],
  };
}

function selectWeather(history: SeriesHistory): FeatureSelection {
  const warnings = powerWarnings(history);
  if (isFlat(history)) return { features: [], fallback: "flat", warnings };
  const { kind = "wind", source, timezone } = history;
  const hourly = hourlyPower(resourceOf(history, {}));
  const { power } = hourly;
  if (daysWithPower(power, power) < LEAST_TRAINING_DAYS) return { features: [], fallback: "short", warnings };

  const candidates = usableFeatures(history, hourly, warnings);
  const own = candidates.filter(({ source }) => source.site === undefined);
  if (own.length === 0) warnings.push(...standstillWarning(history));
  if (own.length === 0) return { features: [], ...(kind === "wind" && { fallback: "noWeather" }), warnings };
  const [lead] = own;
  const isScreened = kind !== "load" && lead.source.kind !== "direction";
  const found =
    isScreened && screenHistory({ startsMs: hourly.calendar.startsMs, weather: lead.channels[0], power }, kind);
  const { notes = [], warnings: grave = [] } = found
    ? describeFaults(found, { source, timezone, kind }, power.length)
    : {};
  warnings.push(...grave);
  // Solar power is framed by its own recent past, which follows a change of capacity by itself.
  const screening = found ? { ...found, ...(kind === "solar" && { levels: [] }) } : undefined;
  const { selected } = rankByMrmr(
    own.map(({ channels }) => channels),
    power,
  );
  const kept = [...own, ...neighbourFeatures(own, candidates, hourly)];
  const features = kept.map((candidate, place) => ({
    ...candidate.source,
    relevance: candidate.relevance,
    selected: selected.includes(place),
    ranges: candidate.channels.map(rangeOf),
    standIns: standInsFor(candidate, kept),
  }));
  // The sun's profile is known, so an honest forecast of radiation does follow solar power that closely.
  const leaks = kind === "solar" ? [] : own.flatMap((candidate) => leakWarning(candidate, power));
  return { features, screening, notes, warnings: [...warnings, ...leaks] };
}

/** The history without what shows the meter or the plant's state, and not the series itself. */
export function resourceOf(history: SeriesHistory, { screening }: Pick<FeatureSelection, "screening">): SeriesHistory {
  const read = withoutMeterFaults(history);
  return { ...history, power: screening ? withoutFaults(read, history.startsMs, screening) : read };
}

/** The features' hourly values with every gap filled. */
export interface FeatureValues {
  channels: Channels[];
  /** For each day, the features that were missing and had to be estimated. */
  estimated: number[][];
  /** For each day, whether the most relevant feature is known, or has a stand-in that is. */
  isKnown: boolean[];
}

/** Reads the features from any weather. A day's values depend on that day's rows alone. */
export function featureValues(features: readonly Feature[], weather: Weather, calendar: Calendar): FeatureValues {
  const channels = features.map((feature) => channelsOf(feature, weather, calendar));
  const estimated = calendar.days.map((day) =>
    range(features.length).filter((place) => Number.isNaN(channels[place][0][day.first])),
  );
  const isKnown = calendar.days.map((day, index) => {
    const standIn = (place: number) => features[place].standIns.find((s) => !estimated[index].includes(s.feature));
    for (const place of estimated[index]) {
      const found = standIn(place);
      for (const [channel, values] of channels[place].entries()) {
        const { slope, intercept } = found?.lines[channel] ?? {
          slope: 0,
          intercept: features[place].ranges[channel].mean,
        };
        const source = found && onDay(channels[found.feature][channel], day);
        onDay(values, day).set(day.clockHours.map((_, hour) => intercept + slope * (source?.[hour] ?? 0)));
      }
    }
    return !estimated[index].includes(0) || standIn(0) !== undefined;
  });
  return { channels, estimated, isKnown };
}

/** The features that vary and are known for enough of the history, by falling relevance. */
function usableFeatures(history: SeriesHistory, { calendar, power }: HourlyPower, warnings: string[]): Candidate[] {
  const derived = deriveFeatures(history.columns, history.startsMs).map((source) => {
    const channels = channelsOf(source, history, calendar);
    return { source, channels, days: daysWithPower(channels[0], power) };
  });
  const mostDays = Math.max(...derived.map(({ source, days }) => (source.site === undefined ? days : 0)));
  return derived
    .filter(({ source, channels, days }) => {
      const isSparse = days < Math.max(LEAST_TRAINING_DAYS, mostDays / 2);
      if (!isSparse && channels.some((values) => moments(values).deviation > 1e-9)) return true;
      const reason = isSparse ? `has values on only ${Math.floor(days)} days with measured power` : "never changes";
      if (source.site === undefined) warnings.push(`The weather feature "${source.name}" ${reason} and was left out.`);
      return false;
    })
    .map(({ source, channels }) => ({ source, channels, relevance: relevanceOf(channels, power) }))
    .sort((a, b) => b.relevance - a.relevance);
}

function daysWithPower(values: Float64Array, power: Float64Array): number {
  return values.filter((value, hour) => !Number.isNaN(value + power[hour])).length / 24;
}

function neighbourFeatures(own: Candidate[], all: Candidate[], hourly: HourlyPower): Candidate[] {
  const sites = [...new Set(all.flatMap(({ source }) => source.site ?? []))];
  const winds = sites.map((site) => windOf(all.filter(({ source }) => source.site === site)));
  const neighbours = winds.filter((wind) => wind.length > 0);
  if (neighbours.length === 0 || windOf(own).length === 0) return [];
  const series = ([speed, direction]: Candidate[]): SiteWind => ({
    speed: speed.channels[0],
    direction: direction?.channels,
  });
  return helpfulNeighbours(series(windOf(own)), neighbours.map(series), hourly).flatMap((place) => neighbours[place]);
}

/** A site's most relevant scalar, then the direction that goes with it; nothing without a scalar. */
function windOf(site: Candidate[]): Candidate[] {
  const speed = site.find(({ source }) => source.kind !== "direction");
  if (!speed) return [];
  const directions = site.filter(({ source }) => source.kind === "direction");
  const direction = directions.find(({ source }) => source.columns[0] === speed.source.columns[0]) ?? directions[0];
  return direction ? [speed, direction] : [speed];
}

function rangeOf(values: Float64Array): Feature["ranges"][number] {
  const sorted = sortedFinite(values);
  return { least: quantile(sorted, 0), mean: mean(sorted), most: quantile(sorted, 1) };
}

function standInsFor(missing: Candidate, all: Candidate[]): Feature["standIns"] {
  const closeness = (lines: Line[]) => mean(lines.map((line) => Math.abs(line.correlation)));
  return all
    .flatMap((other, feature) => {
      if (other === missing || other.channels.length !== missing.channels.length) return [];
      return { feature, lines: missing.channels.map((values, channel) => fitLine(other.channels[channel], values)) };
    })
    .filter(({ lines }) => closeness(lines) >= STAND_IN_CORRELATION)
    .sort((a, b) => closeness(b.lines) - closeness(a.lines));
}

/** No forecast follows the power's level almost perfectly, or knows its changes from one hour to the next. */
function leakWarning({ source, channels: [values] }: Candidate, power: Float64Array): string[] {
  if (source.kind === "direction") return [];
  const [x, y] = [values, power].map(ranks);
  const changes = (series: Float64Array) => series.map((value, hour) => value - series[hour - 1]);
  const level = Math.abs(fitLine(x, y).correlation);
  const change = Math.abs(fitLine(changes(x), changes(y)).correlation);
  if (level < 0.98 && (level < 0.85 || change < 0.7)) return [];
  return [
    `"${source.name}" looks like a measurement of the power itself, not a forecast (rank correlation ` +
      `${level.toFixed(2)}, and ${change.toFixed(2)} for hourly changes). If it is not known the day before, this is ` +
      "a leak and the intervals are too narrow: take it out of weatherColumns.",
  ];
}

function ranks(values: Float64Array): Float64Array {
  const sorted = sortedFinite(values);
  return values.map((value) => (Number.isNaN(value) ? value : countBelow(sorted, value)));
}
