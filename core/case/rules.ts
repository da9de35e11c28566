import { isFromFeed } from "../series/feeds/spec.ts";
import { type Fault, figure, type Path, valueAt } from "./faults.ts";
import { badKeys } from "./keys.ts";
import { nearestName } from "./nearest.ts";
import { type CaseSpec, isRemote, type MicrogridSpec } from "./schema.ts";
import { deviceSpecsOf, type Located, localMicrogrids } from "./walk.ts";
import { isLearnt } from "./wind-schema.ts";

/** Wherever a device has both fields of a pair, the first may not exceed the second. */
const ORDERED_FIELDS = [
  ["minKw", "maxKw"],
  ["before.kw", "maxKw"],
  ["minKwh", "initialKwh"],
  ["minKwh", "capacityKwh"],
  ["initialKwh", "capacityKwh"],
  ["finalKwh", "capacityKwh"],
];

/** Fields that are valid each alone and contradict each other, on any day. */
export function contradictions(spec: CaseSpec): Fault[] {
  const microgrids = localMicrogrids(spec);
  return [
    ...repeatedIds(spec),
    ...badLines(spec),
    ...badKeys(spec),
    ...microgrids.flatMap(badLimits),
    ...microgrids.flatMap(badWeather),
  ];
}

/** Prices and factors that this case's microgrids need and that it does not give. */
export function missingPrices(spec: CaseSpec): Fault[] {
  const { prices, carbon } = spec;
  // An owner who keeps a microgrid private may have anything in it.
  const reason = (has: (microgrid: MicrogridSpec) => boolean, what: string) => {
    const found = spec.microgrids.find((microgrid) => isRemote(microgrid) || has(microgrid));
    return found && `${found.id} ${isRemote(found) ? "may have" : "has"} ${what}`;
  };
  const grid = reason((microgrid) => (microgrid.grid?.maxKw ?? 0) > 0, "a grid connection");
  const wind = reason((microgrid) => microgrid.wind !== undefined, "wind");
  const gas = reason((microgrid) => deviceSpecsOf(microgrid).some(([key]) => key.startsWith("gas")), "a gas unit");
  const needs: [Path, unknown, string | false | undefined][] = [
    [["prices", "dayAhead"], prices.dayAhead, grid],
    [["prices", "realTime"], prices.realTime, grid && wind],
    [["prices", "gas"], prices.gas, gas],
    [["carbon", "gridKgPerKwh"], carbon.gridKgPerKwh, carbon.price > 0 && grid],
    [["carbon", "stepKg"], carbon.stepKg, carbon.stepGrowth > 0 && "stepGrowth is above 0"],
  ];
  const faults = needs.flatMap(([path, value, why]) =>
    value === undefined && why ? [{ path, cause: `is missing, but ${why}.` }] : [],
  );
  const isBare = !prices.dayAhead && !prices.realTime && !prices.gas && !spec.microgrids.some(isRemote);
  if (isBare && faults.length > 0) faults[0].cause += " An owner's own case needs no prices: check it with --owner.";
  return faults;
}

/** A weather file takes no option from the history, which is easily forgotten where the two come from one source. */
export function doubtfulWeather(spec: CaseSpec): Fault[] {
  return localMicrogrids(spec).flatMap(({ path, value: { wind } }) => {
    if (!isLearnt(wind) || !wind.weather || isFromFeed(wind.weather)) return [];
    const { history, weather } = wind;
    return (["stamps", "timezone", "shiftDays"] as const)
      .filter((option) => weather[option] === undefined && ![undefined, "start", 0].includes(history[option]))
      .map((option) => ({
        path: [...path, "wind", "weather"],
        cause: `does not take the history's \`${option}: ${history[option]}\`. State its own \`${option}\`.`,
      }));
  });
}

function repeatedIds({ microgrids }: CaseSpec): Fault[] {
  const seen = new Set<string>();
  return microgrids.flatMap(({ id }, index) => {
    if (seen.has(id))
      return [{ path: ["microgrids", index, "id"], cause: `"${id}" is used twice. Each id must be unique.` }];
    seen.add(id);
    return [];
  });
}

function badLines({ microgrids, tieLines }: CaseSpec): Fault[] {
  const ids = microgrids.map(({ id }) => id);
  return tieLines.flatMap((line, index): Fault[] => {
    const path = ["tieLines", index];
    const unknown = (["from", "to"] as const).filter((end) => !ids.includes(line[end]));
    if (unknown.length > 0) return unknown.map((end) => ({ path: [...path, end], cause: unknownId(line[end], ids) }));
    return line.from === line.to ? [{ path, cause: `joins ${line.from} to itself.` }] : [];
  });
}

/** Lines side by side are planned as given, but one may have been written once for each direction. */
export function parallelLines({ tieLines }: CaseSpec): Fault[] {
  const pairs = new Set<string>();
  return tieLines.flatMap(({ from, to }, index) => {
    const pair = [from, to].sort().join("\n");
    const isRepeat = pairs.has(pair);
    pairs.add(pair);
    const cause = `joins ${from} and ${to} again. Each line works both ways, so their capacities add up.`;
    return isRepeat ? [{ path: ["tieLines", index], cause }] : [];
  });
}

function unknownId(id: string, ids: string[]): string {
  const nearest = nearestName(id, ids);
  return `"${id}" is not a microgrid of this case. ${nearest ? `Did you mean "${nearest}"?` : `It has ${ids.join(", ")}.`}`;
}

function badLimits({ path, value }: Located<MicrogridSpec>): Fault[] {
  return deviceSpecsOf(value).flatMap(([key, device]) =>
    ORDERED_FIELDS.flatMap(([lesser, greater]) => {
      const [low, high] = [valueAt(device, lesser.split(".")), device[greater]];
      if (typeof low !== "number" || typeof high !== "number" || low <= high) return [];
      return [
        { path: [...path, key, ...lesser.split(".")], cause: `${figure(low)} is above ${greater}, ${figure(high)}.` },
      ];
    }),
  );
}

function badWeather({ path, value: { wind } }: Located<MicrogridSpec>): Fault[] {
  if (!isLearnt(wind)) return [];
  const { column, weatherColumns = wind.weather?.weatherColumns ?? [] } = wind.history;
  const fault = (file: string, cause: string) => [{ path: [...path, "wind", file, "weatherColumns"], cause }];
  const hasUsual = wind.weather && isFromFeed(wind.weather) && wind.weather.feed.feed === "open-meteo";
  if (wind.weather && !hasUsual && weatherColumns.length === 0)
    return fault("weather", "is needed, since the history names none.");
  if (wind.history.weatherColumns && !column) return fault("history", "needs `column`, to tell the power from them.");
  const measured = [column ?? []].flat().map((name) => name.toLowerCase());
  const leak = wind.history.weatherColumns?.find((name) => measured.includes(name.toLowerCase()));
  if (leak) {
    return fault("history", `"${leak}" is the measured power, which is not known the day before.`);
  }
  const repeated = weatherColumns.find((name, index) => weatherColumns.indexOf(name) < index);
  if (repeated) return fault("history", `"${repeated}" is named twice.`);
  const renamed = wind.weather?.weatherColumns ?? weatherColumns;
  if (renamed.length === weatherColumns.length) return [];
  return fault("weather", `names ${renamed.length} columns, but the history has ${weatherColumns.length}.`);
}
