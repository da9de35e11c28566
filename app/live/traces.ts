/** A day of one microgrid as it was planned and measured, and what a replan changed. */
import { refsAt } from "../../activities/schedules/in-force.ts";
import type { Logbook } from "../../activities/schedules/logbook.ts";
import { spanOfPlan } from "../../activities/schedules/plans.ts";
import { problemOf, spanOf } from "../../core/live/day-log.ts";
import type { LoggedDay } from "../../core/live/logged-day.ts";
import type { Point, Span } from "../../core/live/screen.ts";
import { plannedSeries } from "../../core/live/setpoints.ts";
import { total } from "../../core/numbers.ts";
import { type Action, localPlans, type Plan } from "../../core/plan/plan.ts";
import { addDays, dayStartMs } from "../../core/series/horizon.ts";
import { HOUR_MS, MINUTE_MS } from "../../core/series/zone.ts";

/** A set-point has changed if it has moved by this share of its highest. */
const CHANGE = 0.02;

/** Each point is for the step that starts then. */
export interface Trace {
  series: string;
  dayAhead: Point[];
  /** From the day's last replan, if there is one. */
  replanned: Point[];
  measured: Point[];
}

export interface DayView extends Span {
  name: string;
  stepMs: number;
  isPlanned: boolean;
  traces: Trace[];
  /** Those of its last plan. */
  actions: Action[];
  logged?: LoggedDay;
}

/** What a device, or the grid, gives from a replan on, and gave in the plan before. */
export interface Change {
  series: string;
  fromMs: number;
  kwh: number;
  beforeKwh: number;
}

export async function dayViewOf(
  logbook: Logbook,
  name: string,
  id: string,
  timezone: string,
  nowMs: number,
): Promise<DayView> {
  const [dayAhead, last] = await Promise.all([logbook.plans.dayAhead(name), logbook.plans.at(name)]);
  const [startMs, endMs] = [name, addDays(name, 1)].map((day) => dayStartMs(day, timezone));
  const span = dayAhead ? spanOfPlan(dayAhead) : { startMs, endMs };
  const like = (dayAhead && problemOf(dayAhead)) ?? (await logbook.problemNear(name));
  const logged = like && span.startMs <= nowMs ? await logbook.day(name, nowMs, like) : undefined;
  const site = logged?.problem.microgrids.findIndex((one) => one.id === id) ?? -1;
  const measured = new Map(Object.entries(logged?.sites[site]?.measured ?? {}));
  const [planned, replanned] = [pointsOf(dayAhead, id), pointsOf(last?.replan && last, id)];
  const charted = [...measured.keys()].filter((series) => !/\.(hours|owedKwh|peakKw|emittedKg)$/.test(series));
  const traces = [...new Set([...planned.keys(), ...replanned.keys(), ...charted])].map((series) => ({
    series,
    dayAhead: planned.get(series) ?? [],
    replanned: replanned.get(series) ?? [],
    measured: (measured.get(series) ?? []).flatMap((value, step): Point[] =>
      value === null || !logged ? [] : [[spanOf(logged.problem, step).startMs, value]],
    ),
  }));
  const stepMs = (dayAhead?.stepMinutes ?? like?.market.horizon.stepMinutes ?? 60) * MINUTE_MS;
  const actions = last?.actions?.filter(({ microgrid }) => microgrid === id) ?? [];
  return { ...span, name, stepMs, isPlanned: Boolean(dayAhead), traces, actions, logged };
}

/** Against the plan that it replaced. Undefined where that is not known. */
export async function changesBy(logbook: Logbook, replan: Plan, id: string): Promise<Change[] | undefined> {
  const timeline = await logbook.plans.timeline(replan.day ?? "");
  const atMs = spanOfPlan(replan).startMs;
  const replaced = timeline?.replans.findLast(({ at }) => Date.parse(at) === atMs)?.replaces;
  const before =
    timeline && (await logbook.plans.read(replan.day ?? "", replaced ? [replaced] : refsAt(timeline, atMs - 1)));
  if (!before) return undefined;
  const old = pointsOf(before, id);
  const kwhOf = (kw: number[]) => (total(kw.map((one) => Math.max(0, one))) * replan.stepMinutes * MINUTE_MS) / HOUR_MS;
  return [...pointsOf(replan, id)].flatMap(([series, points]) => {
    if (/^load\.|\.kwh$/.test(series)) return [];
    const then = new Map(old.get(series));
    const [now, was] = [points.map(([, kw]) => kw), points.map(([ms]) => then.get(ms) ?? 0)];
    const leastKw = CHANGE * Math.max(...[...now, ...was].map(Math.abs));
    const first = points.find((_, step) => Math.abs(now[step] - was[step]) > Math.max(leastKw, 0.01));
    return first ? { series, fromMs: first[0], kwh: kwhOf(now), beforeKwh: kwhOf(was) } : [];
  });
}

function pointsOf(plan: Plan | undefined, id: string): Map<string, Point[]> {
  const part = plan && localPlans(plan).find((one) => one.id === id);
  const timed = (values: number[]) => values.map((value, at): Point => [Date.parse(plan?.times?.[at] ?? ""), value]);
  return new Map([...(part ? plannedSeries(part) : [])].map(([series, values]) => [series, timed(values)]));
}
