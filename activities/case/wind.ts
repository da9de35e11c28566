import { refuse } from "../../core/case/faults.ts";
import { dwarfedHistory } from "../../core/case/likely-mistakes.ts";
import { microgridById } from "../../core/case/validate.ts";
import { type Located, localMicrogrids } from "../../core/case/walk.ts";
import { isLearnt, type LearntWindSpec } from "../../core/case/wind-schema.ts";
import { historyBefore } from "../../core/forecast/history.ts";
import type { SeriesHistory, Weather } from "../../core/forecast/types.ts";
import type { Horizon } from "../../core/series/horizon.ts";
import {
  addDays,
  dayHorizon,
  dayStartMs,
  daysFromTo,
  type Grid,
  layHistory,
  layOnGrid,
  layOnHorizon,
  type TimedSeries,
  withinCapacity,
} from "../../core/series/index.ts";
import { DAY_MS, MINUTE_MS } from "../../core/series/zone.ts";
import { blaming, columnAt } from "./columns.ts";
import type { CaseFile } from "./open.ts";

/** Each neighbour adds columns to sift, so a large group offers a site only these many, those on its lines first. */
const MOST_NEIGHBOURS = 9;

type WindSite = Located<LearntWindSpec> & { id: string };

/** A site's measured power and weather from before `day` began. Nothing later can affect it, or make it fail. */
export async function loadWindHistory(
  file: CaseFile,
  id: string,
  day: string,
): Promise<SeriesHistory & { notes: string[] }> {
  const site = windSite(file, id);
  const { timezone } = file.spec;
  const { capacityKw } = site.value;
  const untilMs = dayStartMs(day, timezone);
  const power = await powerBefore(file, site, untilMs);
  const options = { stepMinutes: gridStepMinutes(power), timezone, untilMs };
  const own = await weatherColumns(file, site, "history");
  const {
    columns: [powerKw, ...columns],
    notes,
    warnings,
    ...grid
  } = layHistory([power, ...own], options);
  const laid = {
    ...stepsOf(grid),
    source: power.file,
    timezone,
    power: powerKw.values.map((kw) => kw / capacityKw),
    columns: [
      ...columns.map(({ name, values }) => ({ name, values })),
      ...(await neighbourColumns(file, site, "history", grid)),
    ],
  };
  const field = [...site.path, "history"];
  const known = await blaming(file, field, () => historyBefore(laid, untilMs));
  refuse(file, dwarfedHistory({ path: field, value: known.power }, site.value));
  return { ...known, notes: [...warnings, ...notes] };
}

/** The weather forecast for a site from one day to another, both included. A gap in its own columns is an error. */
export async function loadWeather(file: CaseFile, id: string, fromDay: string, toDay: string): Promise<Weather> {
  const site = windSite(file, id);
  const { timezone } = file.spec;
  const own = await weatherColumns(file, site, "weather");
  const stepMinutes = gridStepMinutes(own[0]);
  await blaming(file, [...site.path, site.value.weather ? "weather" : "history"], () => {
    for (const day of daysFromTo(fromDay, toDay)) {
      const horizon = dayHorizon(day, timezone, file.spec.stepMinutes);
      for (const column of own) layOnHorizon(column, horizon);
    }
  });
  const startMs = dayStartMs(fromDay, timezone);
  const steps = Math.ceil((dayStartMs(addDays(toDay, 1), timezone) - startMs) / (stepMinutes * MINUTE_MS));
  const grid = { startMs, stepMinutes, steps };
  const columns = own.map((column) => ({ name: column.column, values: layOnGrid(column, grid) }));
  return { ...stepsOf(grid), columns: [...columns, ...(await neighbourColumns(file, site, "weather", grid))] };
}

/** The power in kW that came in each step of a horizon with dates; null where it was not measured. */
export async function measuredWind(file: CaseFile, id: string, horizon: Horizon): Promise<(number | null)[]> {
  const power = await powerBefore(file, windSite(file, id), Number.POSITIVE_INFINITY);
  const laid = layOnGrid(power, { ...horizon, startMs: Date.parse(horizon.times?.[0] ?? "") });
  return Array.from(laid, (kw) => (Number.isNaN(kw) ? null : kw));
}

function windSite(file: CaseFile, id: string): WindSite {
  const { path, value } = microgridById(file, id);
  if (!isLearnt(value.wind)) refuse(file, [{ path: [...path, "wind"], cause: "has no history to learn from." }]);
  return { id, path: [...path, "wind"], value: value.wind as LearntWindSpec };
}

async function powerBefore(file: CaseFile, { path, value }: WindSite, untilMs: number): Promise<TimedSeries> {
  const { history, capacityKw } = value;
  const field = [...path, "history"];
  const power = await columnAt(file, field, history, { ...history, quantity: "power", capacityKw });
  const isEarlier = (entry: number) => power.starts[entry] + power.shiftDays * DAY_MS < untilMs;
  const values = power.values.map((kw, entry) => (isEarlier(entry) ? kw : Number.NaN));
  return blaming(file, field, () => withinCapacity({ ...power, values }, capacityKw));
}

/** A site's weather columns from one of its two files, always under the history's names. */
async function weatherColumns(file: CaseFile, site: WindSite, from: "history" | "weather"): Promise<TimedSeries[]> {
  const { history, weather } = site.value;
  const read = async (field: string, source: typeof weather & object) => {
    const columns: TimedSeries[] = [];
    for (const column of source.weatherColumns ?? history.weatherColumns) {
      columns.push(await columnAt(file, [...site.path, field], { ...source, column }, { quantity: "weather" }));
    }
    return columns;
  };
  const past = await read("history", history);
  if (from === "history" || !weather) return past;
  return (await read("weather", weather)).map((column, index) => ({ ...column, column: past[index].column }));
}

async function neighbourColumns(file: CaseFile, site: WindSite, from: "history" | "weather", grid: Grid) {
  const columns: Weather["columns"] = [];
  for (const neighbour of neighboursOf(file, site)) {
    for (const column of await weatherColumns(file, neighbour, from)) {
      columns.push({ name: column.column, site: neighbour.id, values: layOnGrid(column, grid) });
    }
  }
  return columns;
}

function neighboursOf(file: CaseFile, site: WindSite): WindSite[] {
  if (!site.value.shareWeather) return [];
  const forecastOf = ({ value: { history } }: WindSite) =>
    JSON.stringify([history.file, history.sheet, history.where, history.shiftDays, history.weatherColumns]);
  const seen = new Set([forecastOf(site)]);
  const isLinked = ({ id }: WindSite) =>
    file.spec.tieLines.some(({ from, to }) => (from === id && to === site.id) || (from === site.id && to === id));
  return localMicrogrids(file.spec)
    .filter(({ value: { wind } }) => isLearnt(wind) && wind.shareWeather)
    .map(({ value }) => windSite(file, value.id))
    .filter((other) => !seen.has(forecastOf(other)) && seen.add(forecastOf(other)))
    .sort((one, other) => Number(isLinked(other)) - Number(isLinked(one)))
    .slice(0, MOST_NEIGHBOURS);
}

/** The file's own step where it divides an hour: directions must not be averaged before they become vectors. */
function gridStepMinutes({ stepMinutes }: TimedSeries): number {
  return Number.isInteger(stepMinutes) && 60 % stepMinutes === 0 ? stepMinutes : 60;
}

function stepsOf({ startMs, stepMinutes, steps }: Grid): Pick<Weather, "stepMinutes" | "startsMs"> {
  return { stepMinutes, startsMs: new Float64Array(steps).map((_, step) => startMs + step * stepMinutes * MINUTE_MS) };
}
