/** The weather forecasts of a learnt series and of its neighbours. */

import { weatherColumnsOf } from "../../core/case/feeds.ts";
import { type LearntSeries, learntSeries } from "../../core/case/learnt.ts";
import { InputError } from "../../core/errors.ts";
import type { WeatherColumn } from "../../core/forecast/types.ts";
import {
  dayHorizon,
  daysFromTo,
  type Grid,
  inUnitOfHistory,
  layOnGrid,
  layOnHorizon,
  type TimedSeries,
} from "../../core/series/index.ts";
import { believed } from "../../core/series/series.ts";
import { blaming, columnAt } from "./columns.ts";
import type { CaseFile } from "./open.ts";

/** Each neighbour adds columns to sift, so a large group offers a site only these many, those on its lines first. */
const MOST_NEIGHBOURS = 9;

/** The forecasts that were made for past days, or those for the days to plan. */
export type Which = "past" | "coming";

/** A series' own weather columns, always under the past ones' names. */
export async function ownWeather(file: CaseFile, learnt: LearntSeries, which: Which): Promise<TimedSeries[]> {
  const { history, weather } = learnt.value;
  const read = async (field: string, source: typeof weather & object) => {
    const columns: TimedSeries[] = [];
    for (const column of source === weather ? weatherColumnsOf(learnt) : (history.weatherColumns ?? [])) {
      columns.push(await columnAt(file, [...learnt.path, field], { ...source, column }, { quantity: "weather" }));
    }
    return columns;
  };
  if (weather && !history.weatherColumns) return read("weather", weather);
  const past = await read("history", history);
  if (which === "past" || !weather) return past;
  return (await read("weather", weather)).map((column, index) => ({
    ...believed(inUnitOfHistory(column, past[index])),
    column: past[index].column,
  }));
}

/** Doubts about how the coming weather was read. Its faults are left to those who need it: past days do not. */
export async function weatherWarnings(file: CaseFile, learnt: LearntSeries): Promise<string[]> {
  try {
    return (await ownWeather(file, learnt, "coming")).flatMap(({ warnings }) => warnings);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

export async function neighboursWeather(file: CaseFile, learnt: LearntSeries, which: Which, grid: Grid) {
  const columns: WeatherColumn[] = [];
  for (const neighbour of neighboursOf(file, learnt)) {
    const site = neighbour.series === "wind" ? neighbour.id : `${neighbour.id} ${neighbour.series}`;
    for (const column of await ownWeather(file, neighbour, which)) {
      columns.push({ name: column.column, site, values: layOnGrid(column, grid) });
    }
  }
  return columns;
}

/** The series' own columns and then its neighbours', with NaN where they have no value. */
export async function weatherOn(file: CaseFile, learnt: LearntSeries, which: Which, grid: Grid) {
  const own = await ownWeather(file, learnt, which);
  const columns = own.map((column): WeatherColumn => ({ name: column.column, values: layOnGrid(column, grid) }));
  return [...columns, ...(await neighboursWeather(file, learnt, which, grid))];
}

/** Refuses a gap in the series' own columns from one day to another, both included. */
export async function requireWeather(file: CaseFile, learnt: LearntSeries, which: Which, from: string, to: string) {
  const own = await ownWeather(file, learnt, which);
  const { weather, history } = learnt.value;
  const field = weather && (which === "coming" || !history.weatherColumns) ? "weather" : "history";
  await blaming(file, [...learnt.path, field], () => {
    for (const day of daysFromTo(from, to)) {
      const horizon = dayHorizon(day, file.spec.timezone, file.spec.stepMinutes);
      for (const column of own) layOnHorizon(column, horizon);
    }
  });
}

/** Only wind gains from the weather elsewhere, which tells when a front will come. */
function neighboursOf(file: CaseFile, learnt: LearntSeries): LearntSeries[] {
  const shares = ({ kind, value }: LearntSeries) => kind === "wind" && value.shareWeather;
  if (!shares(learnt)) return [];
  const forecastOf = ({ value: { history, weather } }: LearntSeries) => {
    const {
      file: name,
      sheet,
      where,
      shiftDays,
      weatherColumns,
    } = history.weatherColumns ? history : (weather ?? history);
    return JSON.stringify([name, sheet, where, shiftDays, weatherColumns]);
  };
  const seen = new Set([forecastOf(learnt)]);
  const isLinked = ({ id }: LearntSeries) =>
    file.spec.tieLines.some(({ from, to }) => (from === id && to === learnt.id) || (from === learnt.id && to === id));
  return learntSeries(file.spec)
    .filter((other) => shares(other) && !seen.has(forecastOf(other)) && seen.add(forecastOf(other)))
    .sort((one, other) => Number(isLinked(other)) - Number(isLinked(one)))
    .slice(0, MOST_NEIGHBOURS);
}
