/** One schedule as its plant sees it: set-points out, measurements in, and runs on request. */

import { randomBytes } from "node:crypto";
import { stat } from "node:fs/promises";
import type { Client } from "@temporalio/client";
import { DateTime } from "luxon";
import { type CaseFile, openCase } from "../../activities/case/open.ts";
import { allowedRun } from "../../activities/runtime/allowed.ts";
import { type Logbook, logbookOf } from "../../activities/schedules/logbook.ts";
import { devicesIn, localMicrogrids } from "../../core/case/walk.ts";
import type { PlanStep } from "../../core/live/day-log.ts";
import { SLOT_MS } from "../../core/live/digest.ts";
import type { Due } from "../../core/live/events.ts";
import { type FieldFault, readMeasurement, type SiteLayout } from "../../core/live/measurement.ts";
import type { Doubt } from "../../core/live/samples.ts";
import { type Setpoints, setpointsOf } from "../../core/live/setpoints.ts";
import { localPlans, type Plan } from "../../core/plan/plan.ts";
import { addDays, dayAt } from "../../core/series/horizon.ts";
import { DAY_MS, formatInstant, HOUR_MS, MINUTE_MS } from "../../core/series/zone.ts";
import type { Statement } from "../../core/statement/statement.ts";
import { cacheOf } from "../../infra/cache.ts";
import { type Damage, damageIn, hashOf, keyPart, type Store } from "../../infra/store/index.ts";
import { messageOf } from "../../infra/system-error.ts";
import { stepAnyPlan } from "../../migrations/step.ts";
import { TASK_QUEUE } from "../../workflows/names.ts";
import { replanRequest } from "../../workflows/replan-request.ts";
import type { PlanRequest } from "../../workflows/requests.ts";
import { longestRunMs, scheduledRequest } from "../../workflows/timetable.ts";
import type { ScheduleStatus } from "../schedules.ts";
import { statementUntil } from "../statement.ts";
import { BadFields, NotFound } from "./errors.ts";
import type { Runs } from "./runs.ts";

/** Someone is waiting for a run that was asked for, so it waits no longer than this for late input, and not for a case to be mended. */
const INPUT_WAIT_MS = 45_000;
const REPLAN_LIMIT_MS = 30 * MINUTE_MS;
const START_LIMIT_MS = 10_000;
/** How long another process's measurements, or an edit of the case, may go unnoticed. */
const FRESH_MS = 1000;

interface Means {
  /** Throws while there is no connection. */
  client(): Client;
  store: Store;
  runs: Runs;
  /** The plant's clock. */
  now(): number;
}

interface OpenedCase {
  mark: string;
  file?: CaseFile;
  /** Why it cannot be read. */
  fault?: string;
}

export class LiveSchedule {
  readonly id: string;
  status: ScheduleStatus;
  readonly logbook: Logbook;
  readonly #means: Means;
  readonly #case = cacheOf<OpenedCase>((_key, last) => this.#openCase(last), { ttl: FRESH_MS });
  readonly #answers = cacheOf<Setpoints, PlanStep>(
    async (_key, _last, step) => setpointsOf(step, await this.logbook.standing(step), stepAnyPlan),
    { max: 8, ttl: FRESH_MS },
  );
  readonly #statements = cacheOf<{ statement?: Statement }, string>(
    async (_key, _last, month) => ({ statement: await statementUntil(this.logbook, month, this.#means.now()) }),
    { max: 4, ttl: MINUTE_MS },
  );
  /** The last run that was asked for, and all that it would start from. */
  #asked?: { key: string; runId: Promise<string> };

  constructor(status: ScheduleStatus, means: Means) {
    this.id = status.scheduleId;
    this.status = status;
    this.logbook = logbookOf(means.store, this.id);
    this.#means = means;
  }

  async setpoints(atMs: number): Promise<Setpoints> {
    return this.#answer(await this.#stepAt(atMs));
  }

  async setpointsIfAny(atMs: number): Promise<Setpoints | undefined> {
    const step = await this.logbook.plans.inForce(atMs);
    return step && this.#answer(step);
  }

  /** Unless `isFresh`, measurements of the last minute may not count yet. */
  async statement(month: string, isFresh = true): Promise<Statement | undefined> {
    const key = `${month} ${Math.floor(this.#means.now() / SLOT_MS)}`;
    return (await this.#statements.forceFetch(key, { context: month, forceRefresh: isFresh })).statement;
  }

  /**
   * Resolves once it is stored, with the fields that cannot be used. While the case cannot be read, no name is unknown.
   * With `isRepeated`, one that is stored already is not stored again.
   */
  async measure(sent: unknown, { isByHand = false, isRepeated = false } = {}): Promise<FieldFault[]> {
    const receivedMs = this.#means.now();
    const { file } = await this.opened();
    let { measurement, leftOut } = readMeasurement(sent, file && layoutOf(file));
    if (file && leftOut.length > 0) {
      // After an edit of the case, the plan in force still has the old names.
      const plan = (await this.logbook.plans.inForce(receivedMs))?.plan;
      ({ measurement, leftOut } = readMeasurement(sent, [...layoutOf(file), ...(plan ? layoutIn(plan) : [])]));
    }
    if (!measurement) throw new BadFields(leftOut);
    const { microgrids } = measurement;
    const timeMs = Date.parse(measurement.time);
    if (isRepeated && (await this.#has(timeMs, microgrids))) return [];
    const more = { ...(isByHand && { isByHand }), ...(leftOut.length > 0 && { leftOut }) };
    await this.logbook.add({ timeMs, receivedMs, microgrids, ...more });
    return leftOut;
  }

  /** Plans a day as the schedule would, with its deadline counted from now. Gives the run's id. */
  async plan(day: string): Promise<string> {
    const { fault } = await this.#case.forceFetch("", { forceRefresh: true });
    const [nowMs, askedMs] = [Date.now(), this.#means.now()];
    const { at, timezone, deadlineMinutes } = this.status;
    const request = scheduledRequest(this.status, this.#newRunId(day), day, nowMs, nowMs);
    // A day that is over is planned with what was known at its scheduled time, as in a backfill.
    const isOver = day < dayAt(askedMs, timezone);
    const plannedMs = isOver ? DateTime.fromISO(`${addDays(day, -1)}T${at}`, { zone: timezone }).toMillis() : askedMs;
    const inputsUntilMs = Math.min(request.daily.inputsUntilMs, nowMs + (fault ? 0 : INPUT_WAIT_MS));
    const daily = { ...request.daily, plannedMs, askedMs, inputsUntilMs };
    return this.#startOnce("plan", { ...request, daily }, longestRunMs(deadlineMinutes * MINUTE_MS));
  }

  /** Replans from the step that holds an instant. Gives the run's id. */
  async replan(atMs: number): Promise<string> {
    const { plan, index } = await this.#stepAt(atMs);
    const from = { day: plan.day ?? "", at: plan.times?.[index] ?? "" };
    const request = replanRequest(this.status, this.#newRunId(`${from.day}-replan`), from, Date.now());
    return this.#startOnce("replan", request, REPLAN_LIMIT_MS);
  }

  /** The day of the last firing. A next one that is in the past means that Temporal has been away since. */
  due(): Due | undefined {
    const { next, fired, timezone, deadlineMinutes } = this.status;
    const missedMs = next && Date.parse(next.time) < Date.now() ? Date.parse(next.time) : undefined;
    const firing = missedMs ? { scheduledMs: missedMs, takenMs: missedMs } : fired;
    if (!firing) return undefined;
    const windowMs = deadlineMinutes * MINUTE_MS;
    // A backfill has its whole time from when it starts.
    const fromMs = firing.takenMs - firing.scheduledMs < windowMs ? firing.scheduledMs : firing.takenMs;
    return { day: addDays(dayAt(firing.scheduledMs, timezone), 1), deadlineMs: fromMs + windowMs };
  }

  async lastArrivalMs(): Promise<number | undefined> {
    const { journal, reader } = this.logbook;
    return Math.max(journal.lastArrivalMs, (await reader.lastArrivalMs()) ?? 0) || undefined;
  }

  /** What has been found damaged in its part of the store within the last day. */
  damage(): Damage[] {
    const isOwn = (key: string) =>
      /^(measurements|schedules|allowed\/schedules)\/([^/]+)/.exec(key)?.[2] === keyPart(this.id);
    return damageIn(this.#means.store).filter(({ key, noticedMs }) => isOwn(key) && Date.now() - noticedMs < DAY_MS);
  }

  /** The doubts of the last hour that stand: an impossible value, or an unusual one that later readings have not borne out. */
  async lastingDoubts(): Promise<Doubt[]> {
    const nowMs = this.#means.now();
    const step = await this.logbook.plans.inForce(nowMs);
    const { sites = [], faults = [] } = step ? await this.logbook.standing(step) : {};
    const span = { startMs: nowMs - HOUR_MS, endMs: nowMs };
    const doubts = sites.flatMap(({ screen }) => screen.doubts(span)).filter(({ isOpen }) => !isOpen);
    return [...faults.filter(({ timeMs }) => timeMs >= span.startMs), ...doubts];
  }

  opened(): Promise<Omit<OpenedCase, "mark">> {
    return this.#case.forceFetch("");
  }

  async #stepAt(atMs: number): Promise<PlanStep> {
    const step = await this.logbook.plans.inForce(atMs);
    if (!step) throw new NotFound(`No plan of "${this.id}" covers ${formatInstant(atMs)}.`);
    return step;
  }

  /** Callers share an answer until the plan, the step or the measurements change. */
  #answer(step: PlanStep): Promise<Setpoints> {
    return this.#answers.forceFetch(`${step.plan.runId} ${step.startMs} ${this.logbook.version}`, { context: step });
  }

  async #has(timeMs: number, microgrids: object): Promise<boolean> {
    const { reader } = this.logbook;
    const entries = await reader.entries({ startMs: timeMs, endMs: timeMs + 1 });
    const stored = (await Promise.all(entries.map(({ key }) => reader.read(key)))).flat();
    return stored.some((other) => other.timeMs === timeMs && hashOf(other.microgrids) === hashOf(microgrids));
  }

  async #openCase(last?: OpenedCase): Promise<OpenedCase> {
    const { casePath } = this.status;
    const found = await stat(casePath).catch(() => undefined);
    const mark = `${casePath} ${found?.mtimeMs} ${found?.size}`;
    if (last?.mark === mark) return last;
    return openCase(casePath).then(
      (file) => ({ mark, file }),
      (error) => ({ mark, fault: messageOf(error) }),
    );
  }

  #newRunId(what: string): string {
    return `${this.id}-${what}-${randomBytes(4).toString("hex")}`;
  }

  /** The same request again, with nothing new since, joins the run that is at it. */
  async #startOnce(kind: string, request: PlanRequest, timeoutMs: number): Promise<string> {
    const { mtimeMs } = (await stat(this.status.casePath).catch(() => undefined)) ?? {};
    const key = [request.day, request.replan?.at, this.logbook.version, mtimeMs].join();
    const last = this.#asked?.key === key ? this.#asked.runId : undefined;
    const runId = (async () => {
      const earlier = await last?.catch(() => undefined);
      return earlier && !(await this.#means.runs.hasEnded(earlier)) ? earlier : this.#start(kind, request, timeoutMs);
    })();
    this.#asked = { key, runId };
    return runId;
  }

  async #start(kind: string, request: PlanRequest, timeoutMs: number): Promise<string> {
    const { store, runs } = this.#means;
    const client = this.#means.client();
    const { runId, day } = request;
    await allowedRun(store, runId).write(request);
    const options = { workflowId: `${runId}-recorded`, taskQueue: TASK_QUEUE, args: [kind, request, timeoutMs] };
    await client.withDeadline(Date.now() + START_LIMIT_MS, () => client.workflow.start("recorded", options));
    runs.noteStarted({ runId, kind, day, scheduleId: this.id });
    return runId;
  }
}

export function layoutOf({ spec }: CaseFile): SiteLayout[] {
  return localMicrogrids(spec).map((site) => ({
    id: site.value.id,
    carriers: Object.keys(site.value.load),
    devices: devicesIn(site).map(({ value }) => value.id),
  }));
}

export function layoutIn(plan: Plan): SiteLayout[] {
  return localPlans(plan).map(({ id, load, devices }) => ({
    id,
    carriers: Object.keys(load),
    devices: devices.map((device) => device.id),
  }));
}
