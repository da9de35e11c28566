/** A case on days that have gone by, for backtests and studies. */

import type { CaseDay } from "../../core/case/index.ts";
import { learnersOf, learntSeriesNamed } from "../../core/case/learnt.ts";
import { InputError, unlessRefused } from "../../core/errors.ts";
import type { Weather } from "../../core/forecast/index.ts";
import { addDays, dayAt, dayHorizon, daysFromTo } from "../../core/series/index.ts";
import { heldOutDays, type Span, spreadOut } from "../../core/study/days.ts";
import type { HeldOut } from "../../core/study/wind.ts";
import type { StudyDaysAsked } from "../../workflows/stages/study.ts";
import { resolveDay } from "./day.ts";
import { loadHistory, loadWeather } from "./history.ts";
import { measuredWind } from "./measured.ts";
import type { CaseFile } from "./open.ts";

/** Later than any history. */
const LAST_MS = Date.parse("2200-01-01");

export interface MeasuredDay extends CaseDay {
  /** These follow `microgrids`. Null for one with no history, or a step with no measurement. */
  measuredKw: ((number | null)[] | null)[];
}

export async function readStudyDay(file: CaseFile, day: string): Promise<MeasuredDay> {
  const resolved = await resolveDay(file, day);
  const learners = learnersOf(file.spec);
  const measure = ({ id }: { id: string }) =>
    learners.includes(id) ? measuredWind(file, id, resolved.market.horizon) : null;
  return { ...resolved, measuredKw: await Promise.all(resolved.microgrids.map(measure)) };
}

/** The days to test wind on, and among them the days to plan: those with loads, prices, weather and measurements. */
export async function chooseStudyDays(
  file: CaseFile,
  asked: StudyDaysAsked,
): Promise<{ heldOut: Span; days: string[] }> {
  const heldOut = heldOutDays(await measuredSpan(file), asked);
  const candidates = asked.day ? [asked.day] : daysFromTo(heldOut.from, heldOut.to);
  const usable: string[] = [];
  for (const day of candidates) {
    if (await unlessRefused(() => checkDay(file, day))) usable.push(day);
  }
  // With no usable day, the first one's fault says why.
  if (usable.length === 0) await checkDay(file, candidates[0]);
  return { heldOut, days: spreadOut(usable, asked.count) };
}

export async function readHeldOut(file: CaseFile, id: string, from: string, to: string): Promise<HeldOut> {
  const { timezone, stepMinutes } = file.spec;
  const days: HeldOut = [];
  for (const day of daysFromTo(from, to)) {
    const horizon = dayHorizon(day, timezone, stepMinutes);
    const weather = await unlessRefused(() => loadPastWeather(file, id, day));
    if (weather) days.push({ horizon, weather, measuredKw: await measuredWind(file, id, horizon) });
  }
  return days;
}

async function checkDay(file: CaseFile, day: string): Promise<true> {
  const { measuredKw, microgrids } = await readStudyDay(file, day);
  for (const id of learnersOf(file.spec)) await loadPastWeather(file, id, day);
  const unmeasured = microgrids.find((_, index) => measuredKw[index]?.every((kw) => kw === null));
  if (unmeasured)
    throw new InputError(`${unmeasured.id} has no measured wind on ${day}, so that day cannot be studied.`);
  return true;
}

/** The days that the histories of all sites share. */
async function measuredSpan(file: CaseFile): Promise<Span> {
  const histories = await Promise.all(learnersOf(file.spec).map((id) => loadHistory(file, windOf(file, id), LAST_MS)));
  const firstMs = Math.max(...histories.map(({ startsMs }) => startsMs[0]));
  const endMs = Math.min(
    ...histories.map(({ startsMs, stepMinutes }) => startsMs[startsMs.length - 1] + stepMinutes * 60_000),
  );
  const { timezone } = file.spec;
  return { from: dayAt(firstMs, timezone), to: addDays(dayAt(endMs, timezone), -1) };
}

function loadPastWeather(file: CaseFile, id: string, day: string): Promise<Weather> {
  return loadWeather(file, windOf(file, id), { from: day, to: day, isPast: true });
}

function windOf(file: CaseFile, id: string) {
  return learntSeriesNamed(file, { id, series: "wind" });
}
