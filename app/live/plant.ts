/** One schedule as its plant sees it: set-points out, measurements in, and runs on request. */

import { randomBytes } from "node:crypto";
import { stat } from "node:fs/promises";
import type { Client } from "@temporalio/client";
import { type CaseFile, openCase } from "../../activities/case/open.ts";
import { allowedRun } from "../../activities/runtime/allowed.ts";
import { measuredPeaks } from "../../activities/schedules/measured.ts";
import { devicesIn, localMicrogrids } from "../../core/case/walk.ts";
import type { Due } from "../../core/live/events.ts";
import { type Measurement, type SiteLayout, strangeNames } from "../../core/live/measurement.ts";
import { type PlanStep, type Setpoints, setpointsOf } from "../../core/live/setpoints.ts";
import { addDays, dayAt } from "../../core/series/horizon.ts";
import { formatInstant, MINUTE_MS } from "../../core/series/zone.ts";
import { cacheOf } from "../../infra/cache.ts";
import { Journal, MeasurementReader } from "../../infra/measurements/index.ts";
import { type Artifacts, hashOf } from "../../infra/store/index.ts";
import { stepAnyPlan } from "../../migrations/step.ts";
import { TASK_QUEUE } from "../../workflows/names.ts";
import { replanRequest } from "../../workflows/replan-request.ts";
import type { PlanRequest } from "../../workflows/requests.ts";
import { longestRunMs, scheduledRequest } from "../../workflows/timetable.ts";
import type { ScheduleStatus } from "../schedules.ts";
import { BadFields, NotFound } from "./errors.ts";
import { Plans } from "./plans.ts";
import type { Runs } from "./runs.ts";

/** Someone is waiting for a run that was asked for, so it waits no longer than this for late input. */
const INPUT_WAIT_MS = 45_000;
const REPLAN_LIMIT_MS = 30 * MINUTE_MS;
const START_LIMIT_MS = 10_000;
/** How long another process's measurements, or an edit of the case, may go unnoticed. */
const FRESH_MS = 1000;

interface Means {
  /** Throws while there is no connection. */
  client(): Client;
  artifacts: Artifacts;
  runs: Runs;
}

interface OpenedCase {
  mark: string;
  file?: CaseFile;
  sites?: SiteLayout[];
}

export class Plant {
  readonly id: string;
  schedule: ScheduleStatus;
  readonly plans: Plans;
  readonly reader: MeasurementReader;
  readonly #means: Means;
  readonly #journal: Journal;
  readonly #case = cacheOf<OpenedCase>((_key, last) => this.#openCase(last), { ttl: FRESH_MS });
  readonly #answers = cacheOf<Setpoints, PlanStep>((_key, _last, step: PlanStep) => this.#work(step), {
    max: 8,
    ttl: FRESH_MS,
  });

  constructor(schedule: ScheduleStatus, means: Means) {
    this.id = schedule.scheduleId;
    this.schedule = schedule;
    this.plans = new Plans(means.artifacts, () => this.schedule);
    this.reader = new MeasurementReader(means.artifacts, this.id);
    this.#means = means;
    this.#journal = new Journal(means.artifacts.store, this.id);
  }

  async setpoints(atMs: number): Promise<Setpoints> {
    return this.#answer(await this.#stepAt(atMs));
  }

  async setpointsIfAny(atMs: number): Promise<Setpoints | undefined> {
    const step = await this.plans.inForce(atMs);
    return step && this.#answer(step);
  }

  /** Resolves once it is stored. While the case cannot be read, no name is refused: a reading cannot be made again. */
  async measure(measurement: Measurement, isByHand?: boolean): Promise<void> {
    const { file, sites = [] } = await this.opened();
    const faults = file ? strangeNames(measurement, sites) : [];
    if (faults.length > 0) throw new BadFields(faults);
    const { time, microgrids } = measurement;
    const timeMs = Date.parse(time);
    await this.#journal.add({ timeMs, receivedMs: Date.now(), microgrids, isByHand });
    this.reader.noteAdded(timeMs);
  }

  /** Whether this very measurement is stored. */
  async has({ time, microgrids }: Measurement): Promise<boolean> {
    const stored = await this.reader.between(Date.parse(time), Date.parse(time) + 1);
    return stored.some((other) => hashOf(other.microgrids) === hashOf(microgrids));
  }

  /** Plans a day as the schedule would, with its deadline counted from now. Gives the run's id. */
  plan(day: string): Promise<string> {
    const nowMs = Date.now();
    const request = scheduledRequest(this.schedule, this.#newRunId(day), day, nowMs, nowMs);
    request.daily.inputsUntilMs = Math.min(request.daily.inputsUntilMs, nowMs + INPUT_WAIT_MS);
    return this.#start("plan", request, longestRunMs(this.schedule.deadlineMinutes * MINUTE_MS));
  }

  /** Replans from the step that holds an instant. Gives the run's id. */
  async replan(atMs: number): Promise<string> {
    const { startMs } = await this.#stepAt(atMs);
    const from = { day: dayAt(startMs, this.schedule.timezone), at: formatInstant(startMs) };
    const request = replanRequest(this.schedule, this.#newRunId(`${from.day}-replan`), from, Date.now());
    return this.#start("replan", request, REPLAN_LIMIT_MS);
  }

  /** The day of the last firing. A next one that is in the past means that Temporal has been away since. */
  due(): Due | undefined {
    const { next, fired, timezone, deadlineMinutes } = this.schedule;
    const missedMs = next && Date.parse(next.time) < Date.now() ? Date.parse(next.time) : undefined;
    const firing = missedMs ? { scheduledMs: missedMs, takenMs: missedMs } : fired;
    if (!firing) return undefined;
    const windowMs = deadlineMinutes * MINUTE_MS;
    // A backfill has its whole time from when it starts.
    const fromMs = firing.takenMs - firing.scheduledMs < windowMs ? firing.scheduledMs : firing.takenMs;
    return { day: addDays(dayAt(firing.scheduledMs, timezone), 1), deadlineMs: fromMs + windowMs };
  }

  async lastArrivalMs(): Promise<number | undefined> {
    return Math.max(this.#journal.lastArrivalMs, (await this.reader.lastArrivalMs()) ?? 0) || undefined;
  }

  /** The case, if it can be read, and its microgrids as they last were when it could. */
  opened(): Promise<{ file?: CaseFile; sites?: SiteLayout[] }> {
    return this.#case.forceFetch("");
  }

  async #stepAt(atMs: number): Promise<PlanStep> {
    const step = await this.plans.inForce(atMs);
    if (!step) throw new NotFound(`No plan of "${this.id}" covers ${formatInstant(atMs)}.`);
    return step;
  }

  /** Callers share an answer until the plan, the step or the measurements change. */
  #answer(step: PlanStep): Promise<Setpoints> {
    return this.#answers.forceFetch(`${step.plan.runId} ${step.startMs} ${this.#journal.version}`, { context: step });
  }

  async #work(step: PlanStep): Promise<Setpoints> {
    const { plan, startMs, endMs } = step;
    const observed = await this.reader.observed({ startMs, endMs, timezone: plan.timezone });
    const sites = Object.values(plan.control?.microgrids ?? {}).map(({ site }) => site);
    return setpointsOf(step, observed, await measuredPeaks(this.reader, sites, plan, startMs), stepAnyPlan);
  }

  async #openCase(last?: OpenedCase): Promise<OpenedCase> {
    const { casePath } = this.schedule;
    const found = await stat(casePath).catch(() => undefined);
    const mark = `${casePath} ${found?.mtimeMs} ${found?.size}`;
    if (last?.mark === mark) return last;
    const file = await openCase(casePath).catch(() => undefined);
    return { mark, file, sites: file ? layoutOf(file) : last?.sites };
  }

  #newRunId(what: string): string {
    return `${this.id}-${what}-${randomBytes(4).toString("hex")}`;
  }

  async #start(kind: string, request: PlanRequest, timeoutMs: number): Promise<string> {
    const { artifacts, runs } = this.#means;
    const client = this.#means.client();
    const { runId, day } = request;
    await allowedRun(artifacts.store, runId).write(request);
    const options = { workflowId: `${runId}-recorded`, taskQueue: TASK_QUEUE, args: [kind, request, timeoutMs] };
    await client.withDeadline(Date.now() + START_LIMIT_MS, () => client.workflow.start("recorded", options));
    runs.noteStarted({ runId, kind, day, scheduleId: this.id });
    return runId;
  }
}

function layoutOf({ spec }: CaseFile): SiteLayout[] {
  return localMicrogrids(spec).map((site) => ({
    id: site.value.id,
    carriers: Object.keys(site.value.load),
    devices: devicesIn(site).map(({ value: { id, kind } }) => ({ id, kind })),
  }));
}
