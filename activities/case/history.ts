/** A learnt series as tables: the history that trains its model, and the record that its forecasts read. */

import { refuse } from "../../core/case/faults.ts";
import { daysOffOf, type LearntSeries } from "../../core/case/learnt.ts";
import { dwarfedHistory } from "../../core/case/likely-mistakes.ts";
import { InputError } from "../../core/errors.ts";
import { planAtMs } from "../../core/forecast/forecast.ts";
import { historyBefore } from "../../core/forecast/history/history.ts";
import { countBelow } from "../../core/forecast/maths/statistics.ts";
import type { SeriesHistory, Weather } from "../../core/forecast/types.ts";
import {
  addDays,
  dayAt,
  dayStartMs,
  type Grid,
  layHistory,
  layOnGrid,
  type TimedSeries,
} from "../../core/series/index.ts";
import { MINUTE_MS } from "../../core/series/zone.ts";
import { ELECTRIC } from "../../core/site/devices/device.ts";
import { loadSeries } from "../../core/site/problem.ts";
import { blaming } from "./columns.ts";
import { powerToHeed, powerToLearn, refuseNetMeter, timesLeftOut } from "./measured.ts";
import type { CaseFile } from "./open.ts";
import { neighboursWeather, ownWeather, requireWeather, type Which, weatherOn, weatherWarnings } from "./weather.ts";

/** A record begins this long before its history ends, and has weather for this long after its last day, if there is any. */
const RECORD_DAYS = { before: 100, after: 7 };

export interface ReadHistory extends SeriesHistory {
  notes: string[];
  /** Doubts about how the files were read. */
  warnings: string[];
}

export interface RecordDays {
  from: string;
  to: string;
  /** No later measurement is kept. */
  knownUntilMs: number;
  /** Past days may take their weather from the history, where the `weather` file no longer has them. */
  isPast?: boolean;
}

/** The instant at which the case plans a day. */
export function planningMs({ spec }: CaseFile, day: string): number {
  return planAtMs(day, spec.timezone, spec.planAt);
}

/** The measured power and weather up to an instant. No later measurement can affect it, or make it fail. */
export async function loadHistory(file: CaseFile, learnt: LearntSeries, untilMs: number): Promise<ReadHistory> {
  const { kind, value } = learnt;
  const { timezone } = file.spec;
  const power = await powerToLearn(file, learnt, untilMs);
  const options = { stepMinutes: gridStepMinutes(power), timezone, untilMs };
  const own = await ownWeather(file, learnt, "past");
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
    kind,
    ...(kind === "load" && { daysOff: daysOffOf(file, learnt.id) }),
    power: powerKw.values.map((kw) => kw / (value.capacityKw ?? 1)),
    columns: [
      ...columns.map(({ name, values }) => ({ name, values })),
      ...(await neighboursWeather(file, learnt, "past", grid)),
    ],
  };
  // Short gaps have been bridged, and these must not be.
  for (const { fromMs, untilMs: endMs } of await timesLeftOut(file, learnt)) {
    laid.power.fill(Number.NaN, countBelow(laid.startsMs, fromMs), countBelow(laid.startsMs, endMs));
  }
  const field = [...learnt.path, "history"];
  const known = await blaming(file, field, () => historyBefore(laid, untilMs));
  if (kind !== "load") refuse(file, dwarfedHistory({ path: field, value: known.power }, value));
  if (learnt.series === loadSeries(ELECTRIC)) await refuseNetMeter(file, learnt, known);
  return { ...known, notes, warnings: [...new Set([...warnings, ...(await weatherWarnings(file, learnt))])] };
}

/** The history's last weeks, what has been measured since, and the weather of the days to forecast. No gap is filled. */
export async function loadRecord(file: CaseFile, learnt: LearntSeries, history: SeriesHistory, days: RecordDays) {
  const { source, timezone, kind, daysOff, stepMinutes } = history;
  const which = await checkWeather(file, learnt, days);
  const lastDay = dayAt(history.startsMs[history.startsMs.length - 1], timezone);
  const grid = gridOver(
    addDays(lastDay, -RECORD_DAYS.before),
    addDays(days.to, RECORD_DAYS.after),
    timezone,
    stepMinutes,
  );
  const { startsMs } = stepsOf(grid);
  const [past, coming] = [await weatherOn(file, learnt, "past", grid), await weatherOn(file, learnt, which, grid)];
  const fromMs = dayStartMs(days.from, timezone);
  const columns = past.map((column, place) => ({
    ...column,
    values: startsMs.map((startMs, step) => {
      const [then, now] = [column.values[step], coming[place].values[step]];
      return startMs < fromMs && !Number.isNaN(then) ? then : now;
    }),
  }));
  const power = layOnGrid(await powerToHeed(file, learnt, days.knownUntilMs), grid).map((kw, step) =>
    startsMs[step] + stepMinutes * MINUTE_MS <= days.knownUntilMs ? kw / (learnt.value.capacityKw ?? 1) : Number.NaN,
  );
  return { source, timezone, kind, daysOff, stepMinutes, startsMs, power, columns } satisfies SeriesHistory;
}

/** Refuses days without weather, and says which file has theirs. */
export async function checkWeather(
  file: CaseFile,
  learnt: LearntSeries,
  { from, to, isPast }: Omit<RecordDays, "knownUntilMs">,
): Promise<Which> {
  try {
    await requireWeather(file, learnt, "coming", from, to);
    return "coming";
  } catch (error) {
    if (!isPast || !(error instanceof InputError)) throw error;
    await requireWeather(file, learnt, "past", from, to);
    return "past";
  }
}

/** The weather alone, from one day to another, both included. */
export async function loadWeather(
  file: CaseFile,
  learnt: LearntSeries,
  days: Omit<RecordDays, "knownUntilMs">,
): Promise<Weather> {
  const which = await checkWeather(file, learnt, days);
  const [first] = await ownWeather(file, learnt, which);
  const grid = gridOver(days.from, days.to, file.spec.timezone, first ? gridStepMinutes(first) : 60);
  return { ...stepsOf(grid), columns: await weatherOn(file, learnt, which, grid) };
}

/** The file's own step where it divides an hour: directions must not be averaged before they become vectors. */
function gridStepMinutes({ stepMinutes }: TimedSeries): number {
  return Number.isInteger(stepMinutes) && 60 % stepMinutes === 0 ? stepMinutes : 60;
}

function gridOver(firstDay: string, lastDay: string, timezone: string, stepMinutes: number): Grid {
  const startMs = dayStartMs(firstDay, timezone);
  const steps = Math.ceil((dayStartMs(addDays(lastDay, 1), timezone) - startMs) / (stepMinutes * MINUTE_MS));
  return { startMs, stepMinutes, steps };
}

function stepsOf({ startMs, stepMinutes, steps }: Grid) {
  return { stepMinutes, startsMs: new Float64Array(steps).map((_, step) => startMs + step * stepMinutes * MINUTE_MS) };
}
