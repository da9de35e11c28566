import { isFromFeed } from "../series/feeds/spec.ts";
import type { Horizon } from "../series/horizon.ts";
import type { Resolved } from "../series/spec.ts";
import { GAS } from "../site/devices/device.ts";
import { isLearnt } from "../site/devices/uncertain.ts";
import { badBilling } from "./billing.ts";
import { flowsOf } from "./carriers.ts";
import type { Fault, Path } from "./faults.ts";
import { badKeys } from "./keys.ts";
import { nearestName } from "./nearest.ts";
import { type CaseSpec, isRemote, type MicrogridSpec } from "./schema.ts";
import { devicesIn, type Located, localMicrogrids, uncertainIn } from "./walk.ts";

/** Fields that are valid each alone and contradict each other, on any day. */
export function contradictions(spec: CaseSpec): Fault[] {
  const microgrids = localMicrogrids(spec);
  return [
    ...repeatedIds(spec),
    ...badLines(spec),
    ...badKeys(spec),
    ...microgrids.flatMap(badGrid),
    ...microgrids.flatMap((microgrid) => badBilling(spec, microgrid)),
    ...microgrids.flatMap(uncertainOf).flatMap(badWeather),
  ];
}

/** Prices and factors that this case's microgrids need and that it does not give. */
export function missingPrices(spec: Resolved<CaseSpec>, horizon: Horizon): Fault[] {
  const { prices, carbon } = spec;
  // An owner who keeps a microgrid private may have anything in it.
  const reason = (has: (microgrid: Resolved<MicrogridSpec>) => boolean, what: string) => {
    const found = spec.microgrids.find((microgrid) => isRemote(microgrid) || has(microgrid));
    return found && `${found.id} ${isRemote(found) ? "may have" : "has"} ${what}`;
  };
  const hasGrid = ({ grid }: Resolved<MicrogridSpec>): boolean =>
    [grid?.maxBuyKw ?? grid?.maxKw, grid?.maxSellKw ?? grid?.maxKw].flat().some(Boolean);
  const burnsGas = (value: Resolved<MicrogridSpec>): boolean =>
    devicesIn({ path: [], value }).some((device) => flowsOf(device.value, horizon).some(({ of }) => of === GAS));
  const hasOwn = localMicrogrids(spec).some(({ value }) => value.prices?.dayAhead);
  const needs: [Path, unknown, string | false | undefined][] = [
    [
      ["prices", "dayAhead"],
      prices.dayAhead,
      reason((site) => hasGrid(site) && !site.prices?.dayAhead, "a grid connection"),
    ],
    [
      ["prices", "exchange"],
      prices.exchange ?? prices.dayAhead,
      hasOwn && spec.tieLines.length > 0 && "there are tie lines",
    ],
    [["prices", "gas"], prices.gas, reason((site) => !site.prices?.gas && burnsGas(site), "a gas unit")],
    [["carbon", "gridKgPerKwh"], carbon.gridKgPerKwh, carbon.price > 0 && reason(hasGrid, "a grid connection")],
    [["carbon", "gridKgPerKwh"], carbon.gridKgPerKwh, carbon.exportKgPerKwh && "exports earn a credit"],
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
  return localMicrogrids(spec)
    .flatMap(uncertainOf)
    .flatMap(({ path, value }) => {
      if (!isLearnt(value) || !value.weather || isFromFeed(value.weather)) return [];
      const { history, weather } = value;
      return (["stamps", "timezone", "shiftDays"] as const)
        .filter((option) => weather[option] === undefined && ![undefined, "start", 0].includes(history[option]))
        .map((option) => ({
          path: [...path, "weather"],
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

function badGrid({ path, value: { grid } }: Located<MicrogridSpec>): Fault[] {
  if (!grid || grid.maxKw !== undefined || (grid.maxBuyKw && grid.maxSellKw)) return [];
  return [{ path: [...path, "grid", "maxKw"], cause: "is missing. Give it, or both maxBuyKw and maxSellKw." }];
}

function uncertainOf(microgrid: Located<MicrogridSpec>): Located<object>[] {
  return uncertainIn(microgrid);
}

function badWeather({ path, value }: Located<object>): Fault[] {
  if (!isLearnt(value)) return [];
  const { column, weatherColumns = value.weather?.weatherColumns ?? [] } = value.history;
  const fault = (file: string, cause: string) => [{ path: [...path, file, "weatherColumns"], cause }];
  const hasUsual = value.weather && isFromFeed(value.weather) && value.weather.feed.feed === "open-meteo";
  if (value.weather && !hasUsual && weatherColumns.length === 0)
    return fault("weather", "is needed, since the history names none.");
  if (value.history.weatherColumns && !column) return fault("history", "needs `column`, to tell the power from them.");
  const measured = [column ?? []].flat().map((name) => name.toLowerCase());
  const leak = value.history.weatherColumns?.find((name) => measured.includes(name.toLowerCase()));
  if (leak) {
    return fault("history", `"${leak}" is the measured power, which is not known the day before.`);
  }
  const repeated = weatherColumns.find((name, index) => weatherColumns.indexOf(name) < index);
  if (repeated) return fault("history", `"${repeated}" is named twice.`);
  const renamed = value.weather?.weatherColumns ?? weatherColumns;
  if (renamed.length === weatherColumns.length) return [];
  return fault("weather", `names ${renamed.length} columns, but the history has ${weatherColumns.length}.`);
}

/** With a greater credit, buying and selling at once would take emissions off the bill. */
export function excessiveCredit({ carbon: { gridKgPerKwh = [], exportKgPerKwh = [] } }: Resolved<CaseSpec>): Fault[] {
  const step = exportKgPerKwh.findIndex((kg, at) => kg > gridKgPerKwh[at]);
  if (step < 0) return [];
  const cause = `is ${exportKgPerKwh[step]} in step ${step + 1}, above gridKgPerKwh at ${gridKgPerKwh[step]}. If it is the grid's marginal factor, give that for both.`;
  return [{ path: ["carbon", "exportKgPerKwh"], cause }];
}
