/** What the operator's page shows of one microgrid of a schedule. */

import { bidsOf } from "../../activities/schedules/bids.ts";
import type { DayBids } from "../../core/auction/day-bids.ts";
import { demandOf } from "../../core/contracts/index.ts";
import type { Run } from "../../core/live/events.ts";
import type { SiteLayout } from "../../core/live/measurement.ts";
import type { Doubt } from "../../core/live/samples.ts";
import { FRESH_MS, type Point } from "../../core/live/screen.ts";
import { isAvailable } from "../../core/live/service.ts";
import type { Setpoints } from "../../core/live/setpoints.ts";
import type { Plan } from "../../core/plan/plan.ts";
import { addDays, dayAt } from "../../core/series/horizon.ts";
import { HOUR_MS } from "../../core/series/zone.ts";
import type { Statement } from "../../core/statement/statement.ts";
import { Artifacts, type Damage } from "../../infra/store/index.ts";
import { messageOf } from "../../infra/system-error.ts";
import type { ScheduleStatus } from "../schedules.ts";
import type { Live } from "./index.ts";
import { feedAges, fileAges, type InputAge } from "./inputs.ts";
import { type LiveSchedule, layoutIn, layoutOf } from "./schedule.ts";
import { type Change, changesBy, type DayView, dayViewOf } from "./traces.ts";

const RUNS_SHOWN = 8;

export interface Choice {
  microgrid?: string;
  day?: string;
}

export interface Overview {
  schedule: ScheduleStatus;
  nowMs: number;
  today: string;
  /** The day that was chosen. */
  day: DayView;
  sites: string[];
  site?: SiteLayout;
  plan?: Plan;
  now?: Setpoints;
  next?: Setpoints;
  /** The newest believed reading of each series, from this step or the last quarter of an hour. */
  readings: Map<string, Point>;
  /** The time of the newest reading, where any has come. */
  readMs?: number;
  outOfService: string[];
  peak?: { price: number; period: string; kw: number; isMeasured: boolean };
  /** For the chosen day's month. */
  statement?: Statement;
  /** What the plan in force changed, if it is a replan. */
  changes?: Change[];
  /** Of the last hour. */
  doubts: Doubt[];
  damage: Damage[];
  /** What keeps runs from being made. */
  outage?: string;
  caseFault?: string;
  /** Set while tomorrow should have a plan and has none. */
  unplanned?: { day: string; run?: Run };
  /** Those of the day that was chosen. For today, tomorrow's once there are any. */
  bids?: DayBids;
  files: InputAge[];
  feeds: InputAge[];
  runs: Run[];
}

export async function overviewOf(live: Live, schedule: LiveSchedule, choice: Choice = {}): Promise<Overview> {
  const { logbook, status } = schedule;
  const nowMs = live.now();
  const [inForce, { file, fault }, outage, runs] = await Promise.all([
    logbook.plans.inForce(nowMs),
    schedule.opened(),
    live.outage(),
    live.runs.soonOf(schedule.id),
  ]);
  const plan = inForce?.plan;
  const timezone = plan?.timezone ?? status.timezone;
  const today = plan?.day ?? dayAt(nowMs, timezone);
  const sites = plan ? layoutIn(plan) : file ? layoutOf(file) : [];
  const site = sites.find(({ id }) => id === choice.microgrid) ?? sites.at(0);
  const id = site?.id ?? "";
  const standing = inForce && (await logbook.standing(inForce));
  const opened = standing?.sites.find(({ plant }) => plant.microgrid.id === id);
  const newest = (standing?.sites ?? []).map(({ screen }) => screen.newest({ startMs: 0, endMs: nowMs + FRESH_MS }));
  const lastHour = { startMs: nowMs - HOUR_MS, endMs: nowMs + FRESH_MS };
  const faults = standing?.faults.filter(({ timeMs }) => timeMs >= lastHour.startMs) ?? [];
  const marks = (await logbook.marks.all()).filter(({ microgrid }) => microgrid === id);
  const isOut = (device: string, at: number): boolean =>
    (opened
      ? opened.known.devices[at].state.available
      : isAvailable(marks.filter((mark) => mark.device === device))) === false;
  const demand = opened && demandOf(opened.plant);
  const bidsOn = (day: string) => bidsOf(new Artifacts(live.store), schedule.id, day);
  const readMs = newest.flatMap((own) => [...own.values()].map(([ms]) => ms));
  return {
    schedule: { ...status, timezone },
    ...{ nowMs, today, site, plan, outage, caseFault: fault },
    day: await dayViewOf(logbook, choice.day ?? today, id, timezone, nowMs),
    sites: sites.map((one) => one.id),
    now: await schedule.setpointsIfAny(nowMs),
    next: inForce && (await schedule.setpointsIfAny(inForce.endMs)),
    readings: opened?.screen.newest({ ...lastHour, startMs: Math.min(opened.startMs, nowMs - FRESH_MS) }) ?? new Map(),
    readMs: readMs.length > 0 ? Math.max(...readMs) : await schedule.lastArrivalMs(),
    outOfService: site?.devices.filter(isOut) ?? [],
    peak: demand && {
      ...{ price: demand.price, period: demand.period },
      kw: demand.freeKw(opened.known.contracts),
      isMeasured: opened.known.peakFrom !== undefined,
    },
    statement: await schedule.statement((choice.day ?? today).slice(0, 7), false).catch((error) => {
      // The set-points matter more.
      live.log("warn", `The statement failed: ${messageOf(error)}`, { schedule: schedule.id });
      return undefined;
    }),
    changes: plan?.replan && (await changesBy(logbook, plan, id)),
    doubts: [...faults, ...(standing?.sites.flatMap(({ screen }) => screen.doubts(lastHour)) ?? [])],
    damage: schedule.damage(),
    bids:
      status.bids &&
      ((choice.day ? undefined : await bidsOn(addDays(today, 1))) ?? (await bidsOn(choice.day ?? today))),
    unplanned: await unplanned(schedule, addDays(today, 1), runs),
    files: await fileAges(schedule),
    feeds: await feedAges(live.store, runs),
    runs: runs.slice(0, RUNS_SHOWN),
  };
}

async function unplanned(schedule: LiveSchedule, day: string, runs: readonly Run[]): Promise<Overview["unplanned"]> {
  const own = runs.filter((run) => run.kind === "plan" && run.day === day);
  const due = schedule.due();
  const isOwed = own.some(({ endedAt }) => endedAt) || (due?.day === day && due.deadlineMs < Date.now());
  return isOwed && !(await schedule.logbook.plans.dayAhead(day)) ? { day, run: own.at(0) } : undefined;
}
