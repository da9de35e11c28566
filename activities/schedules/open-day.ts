/** A day of the logbook that is kept in memory, and is logged again only from where something has changed. */
import pLimit from "p-limit";
import { DayLog, type PlanStep } from "../../core/live/day-log.ts";
import type { KnownSite } from "../../core/live/known.ts";
import type { Received } from "../../core/live/measurement.ts";
import { filedMs, Samples } from "../../core/live/samples.ts";
import type { Span } from "../../core/live/screen.ts";
import type { ServiceMark } from "../../core/live/service.ts";
import { stepHolding } from "../../core/live/setpoints.ts";
import type { Plan } from "../../core/plan/plan.ts";
import { HOUR_MS, MINUTE_MS } from "../../core/series/zone.ts";
import type { Problem } from "../../core/site/problem.ts";
import type { MeasurementReader } from "../../infra/measurements/index.ts";
import { type Entry, hashOf } from "../../infra/store/index.ts";
import { stepAnyPlan } from "../../migrations/step.ts";
import { refsAt, type Timeline } from "./in-force.ts";
import type { Plans } from "./plans.ts";

/** How long another process's measurements may go unnoticed: those of the last hour, and all others. */
export const NOTICED_MS = { recent: 1000, earlier: MINUTE_MS };

/** All that a day is logged from, besides its measurements. */
export interface DaySources {
  day: string;
  problem: Problem;
  timeline?: Timeline;
  /** Its day-ahead plan, if the problem is that plan's. */
  plan?: Plan;
  before: readonly KnownSite[];
  marks: readonly ServiceMark[];
  /** The measurements that bear on it. */
  span: Span;
}

export class OpenDay {
  readonly samples = new Samples();
  readonly #span: Span;
  readonly #reader: MeasurementReader;
  readonly #plans: Plans;
  readonly #inTurn = pLimit(1);
  /** The size at which each segment was read. */
  readonly #read = new Map<string, number>();
  readonly #lookedMs = { recent: 0, earlier: 0 };
  #changedMs = Infinity;
  #marks = new Set<string>();
  #logged?: { key: string; log: DayLog; plans: (string | undefined)[] };

  constructor(span: Span, reader: MeasurementReader, plans: Plans) {
    this.#span = span;
    this.#reader = reader;
    this.#plans = plans;
  }

  /** A measurement, and the segment that now ends with it. */
  take(measurement: Received, segment?: Pick<Entry, "key" | "bytes">): void {
    const ms = filedMs(measurement);
    if (ms < this.#span.startMs || ms >= this.#span.endMs) return;
    this.#changedMs = Math.min(this.#changedMs, this.samples.add(measurement));
    if (segment) this.#read.set(segment.key, segment.bytes);
  }

  /** Logs the steps that have ended by an instant. Nothing changes the log while `use` runs. */
  use<T>(sources: DaySources, atMs: number, isFresh: boolean, use: (log: DayLog) => T): Promise<T> {
    return this.#inTurn(async () => {
      await this.#look(atMs, isFresh);
      const { log, plans } = this.#stillTrue(sources);
      const { day, timeline, marks } = sources;
      const steps = Math.min(log.stepAt(atMs), log.problem.market.horizon.steps);
      for (let step = 0; step < steps; step++) {
        const { startMs } = log.spanOf(step);
        const refs = timeline ? refsAt(timeline, startMs) : [];
        if (step < log.steps.length && plans[step] === refs[0]?.sha256) continue;
        const plan = await this.#plans.read(day, refs);
        const inForce: PlanStep | undefined = plan && stepHolding(plan, startMs);
        log.steps.length = step;
        log.close(inForce, marks, stepAnyPlan);
        plans[step] = refs[0]?.sha256;
      }
      return use(log);
    });
  }

  /** The log, less the steps that a new measurement or mark bears on. */
  #stillTrue({ problem, plan, timeline, before, marks }: DaySources) {
    const isPlanned = plan !== undefined;
    const key = hashOf([timeline?.base, isPlanned, before]);
    if (this.#logged?.key !== key)
      this.#logged = { key, log: new DayLog(problem, isPlanned, before, this.samples), plans: [] };
    const named = new Map(marks.map((mark) => [JSON.stringify(mark), mark.timeMs]));
    const changedMs = Math.min(
      this.#changedMs,
      ...[...named].flatMap(([name, ms]) => (this.#marks.has(name) ? [] : ms)),
    );
    [this.#marks, this.#changedMs] = [new Set(named.keys()), Infinity];
    const { log } = this.#logged;
    log.steps.length = Math.max(0, Math.min(log.steps.length, log.stepAt(changedMs)));
    return this.#logged;
  }

  /** Only the first look, and a fresh one, wait for the whole day to be listed. */
  async #look(atMs: number, isFresh: boolean): Promise<void> {
    const [nowMs, { recent, earlier }] = [performance.now(), this.#lookedMs];
    if (isFresh || earlier === 0) {
      await this.#readNew(this.#span);
      Object.assign(this.#lookedMs, { recent: nowMs, earlier: nowMs });
      return;
    }
    if (nowMs - earlier > NOTICED_MS.earlier) {
      this.#lookedMs.earlier = nowMs;
      this.#readNew(this.#span).catch(() => {});
    }
    if (nowMs - recent <= NOTICED_MS.recent) return;
    await this.#readNew({ startMs: atMs - HOUR_MS, endMs: atMs + HOUR_MS });
    this.#lookedMs.recent = nowMs;
  }

  async #readNew(span: Span): Promise<void> {
    for (const { key, bytes } of await this.#reader.entries(span)) {
      if (this.#read.get(key) === bytes) continue;
      for (const measurement of await this.#reader.read(key)) this.take(measurement);
      this.#read.set(key, bytes);
    }
  }
}
