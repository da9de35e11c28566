/**
 * The one record of what is known of a schedule's plant. Every plan, replan and set-point starts from it. Each day follows
 * from the day before, its own measurements and the plans that were in force, and is kept under `schedules/ID/log/DAY`
 * with a mark of those. So any process can bring it up to date, and a late measurement corrects all that follows.
 */
import { basename } from "node:path";
import { LRUCache } from "lru-cache";
import { periodOf } from "../../core/contracts/bill.ts";
import { demandOf } from "../../core/contracts/index.ts";
import { DayLog, type Opened, type PlanStep, problemOf, spanOf } from "../../core/live/day-log.ts";
import { limitsOf, type SiteLimits } from "../../core/live/limits.ts";
import { type LoggedDay, loggedDay, standIn } from "../../core/live/logged-day.ts";
import type { Received } from "../../core/live/measurement.ts";
import { filedMs } from "../../core/live/samples.ts";
import type { Span } from "../../core/live/screen.ts";
import type { Standing } from "../../core/live/setpoints.ts";
import { addDays, dayStartMs, daysFromTo } from "../../core/series/horizon.ts";
import { HOUR_MS } from "../../core/series/zone.ts";
import { plantsOf } from "../../core/site/plant.ts";
import type { Problem } from "../../core/site/problem.ts";
import { cacheOf, QUICKLY } from "../../infra/cache.ts";
import { isPruned, Journal, MeasurementReader, markOf, ServiceMarks } from "../../infra/measurements/index.ts";
import { Artifacts, type Entry, hashOf, keyPart, recordAt, type Store } from "../../infra/store/index.ts";
import { type DaySources, NOTICED_MS, OpenDay } from "./open-day.ts";
import { Plans } from "./plans.ts";

/** A broker keeps measurements for a week, and a meter's count for as long as its billing period. */
const LATE_DAYS = 8;
/** Of a longer time without plans, only the end is searched for measurements. */
const MOST_DAYS = 400;
/** Yesterday, today and tomorrow; and one that an operator looks at, with the day before it. */
const OPEN_DAYS = 5;

interface Kept {
  last?: LoggedDay;
  endMs: number;
}

/** Without a mark it is final, since pruning has taken the days that it followed from. */
type StoredDay = LoggedDay & { mark?: string };

const logbooks = new WeakMap<Store, Map<string, Logbook>>();

/** A process has one for each schedule, which its server and its worker share. */
export function logbookOf(store: Store, scheduleId: string): Logbook {
  const own = logbooks.get(store) ?? new Map<string, Logbook>();
  logbooks.set(store, own.set(scheduleId, own.get(scheduleId) ?? new Logbook(store, scheduleId)));
  return own.get(scheduleId) as Logbook;
}

export class Logbook {
  /** Goes up with each measurement that this process adds. */
  version = 0;
  readonly plans: Plans;
  readonly reader: MeasurementReader;
  readonly journal: Journal;
  readonly marks: ServiceMarks;
  readonly #store: Store;
  readonly #folder: string;
  readonly #open = new LRUCache<string, OpenDay>({ max: OPEN_DAYS });
  /** By day: the last that is logged up to then. */
  readonly #kept = cacheOf<Kept, Problem>((day, _last, like) => this.#keptUpTo(day, like), {
    ...QUICKLY,
    max: OPEN_DAYS,
    ttl: NOTICED_MS.earlier,
  });

  constructor(store: Store, scheduleId: string) {
    const artifacts = new Artifacts(store);
    this.plans = new Plans(artifacts, scheduleId);
    this.reader = new MeasurementReader(artifacts, scheduleId);
    this.journal = new Journal(store, scheduleId);
    this.marks = new ServiceMarks(store, scheduleId);
    this.#store = store;
    this.#folder = `schedules/${keyPart(scheduleId)}/log/`;
  }

  /** Resolves once it is stored. */
  async add(measurement: Received): Promise<void> {
    const segment = await this.journal.add(measurement);
    for (const open of this.#open.values()) open.take(measurement, segment);
    for (const [day, { endMs }] of [...this.#kept.entries()]) if (filedMs(measurement) < endMs) this.#kept.delete(day);
    this.version++;
  }

  /** What a step of a plan starts from. */
  async standing(step: PlanStep): Promise<Standing> {
    const problem = problemOf(step.plan);
    const nothing = { control: { plan: step.plan, step: step.index }, sites: [], faults: [] };
    if (!problem) return nothing;
    return this.#use(step.plan.day ?? "", step.startMs, problem, false, (log, { marks }) => {
      const sites = log.open(step, marks, problem);
      return { control: log.controlAt(step, sites), sites, faults: [...log.samples.faults.values()] };
    });
  }

  /** Each site of a case's day as a run should start it: as the day begins or, for a replan, at one of its steps. */
  startOf(problem: Problem, step?: number): Promise<{ sites: Opened[]; lastDay?: string }> {
    const span = spanOf(problem, step ?? 0);
    return this.#use(problem.market.horizon.day ?? "", span.startMs, problem, true, (log, { before, marks }) => {
      if (step !== undefined) return { sites: log.open(span, marks, problem, true) };
      // A revision that is made in mid-day must leave out what has gone out of service since midnight.
      const { endMs } = spanOf(problem, problem.market.horizon.steps - 1);
      const made = marks.map((mark) =>
        mark.timeMs < endMs ? { ...mark, timeMs: Math.min(mark.timeMs, span.startMs) } : mark,
      );
      return { sites: new DayLog(problem, true, before, log.samples).open(span, made), lastDay: before[0]?.day };
    });
  }

  /** A day up to the end of the step that holds an instant. `like` stands in where nothing says what the plant is like. */
  async day(day: string, atMs: number, like: Problem): Promise<LoggedDay> {
    const stored = await this.#record(day).read();
    if (stored && (await this.#isFinal(stored))) return stored;
    const stepMs = spanOf(like, 0).endMs - spanOf(like, 0).startMs;
    return this.#use(day, atMs + stepMs, like, false, (log, { plan }) =>
      loggedDay(log, plan, Math.max(0, log.stepAt(atMs) + 1)),
    );
  }

  /** Brings the kept days up to date, and gives those from one to another, after the last before them if there is one. */
  async days(first: string, last: string, like: Problem): Promise<LoggedDay[]> {
    const periods = plantsOf(like).flatMap((plant) => demandOf(plant)?.period ?? []);
    const starts = periods.map((period) => `${periodOf(first, period)}-01-01`.slice(0, 10));
    const [from] = [addDays(first, -LATE_DAYS), ...starts].sort();
    const [planned, logged] = await Promise.all([this.plans.days(), this.#store.list(this.#folder)]);
    const found: LoggedDay[] = [];
    for (const day of logged
      .map((key) => basename(key))
      .filter((one) => one < from)
      .reverse()) {
      found.push(...[await this.#record(day).read()].filter((one) => one !== undefined));
      if (found.length > 0) break;
    }
    const after = found[0]?.problem.market.horizon.day ?? addDays(planned.findLast((day) => day < from) ?? from, -1);
    const searched = daysFromTo(addDays(from, -MOST_DAYS), last);
    const marks = await this.marks.all();
    for (const day of [...new Set([...planned, ...searched])].filter((one) => one > after && one <= last).sort()) {
      const own = await this.#keep(day, found.at(-1), like, marks);
      if (own) found.splice(day < first ? 0 : found.length, found.length, own);
    }
    return found;
  }

  /** The days before one that hold no measurement, and so bill nothing, but for the last, which later days start from. */
  async unmeasuredBefore(day: string, dryRun = false): Promise<Entry[]> {
    const old = (await this.#store.entries(this.#folder)).filter(({ key }) => basename(key) < day);
    const spent: Entry[] = [];
    for (const entry of old) {
      const record = this.#record(basename(entry.key));
      const stored = await record.read();
      if (entry === old.at(-1)) {
        if (stored?.mark && spent.length > 0 && !dryRun) await record.write({ ...stored, mark: undefined });
      } else if (stored?.sites.every(({ measured }) => Object.keys(measured).length === 0)) spent.push(entry);
    }
    return spent;
  }

  /** The problem of the last plan up to a day, or else of the first. */
  async problemNear(day: string): Promise<Problem | undefined> {
    const days = await this.plans.days();
    for (const near of [days.findLast((one) => one <= day), days.at(-1)]) {
      const plan = near && (await this.plans.dayAhead(near));
      if (plan && problemOf(plan)) return problemOf(plan);
    }
  }

  async limitsOn(day: string): Promise<Map<string, SiteLimits>> {
    const problem = await this.problemNear(day);
    return new Map((problem ? plantsOf(problem) : []).map((plant) => [plant.microgrid.id, limitsOf(plant)]));
  }

  /** Yesterday is open too, since its last replans and measurements come while today's set-points are already asked for. */
  async #use<T>(
    day: string,
    atMs: number,
    like: Problem,
    isFresh: boolean,
    use: (log: DayLog, sources: DaySources) => T,
  ) {
    const settled = addDays(day, -2);
    if (isFresh) this.#kept.set(settled, await this.#keptUpTo(settled, like));
    const [{ last }, marks] = await Promise.all([this.#kept.forceFetch(settled, { context: like }), this.marks.all()]);
    const before = await this.#sources(addDays(day, -1), last, like, marks);
    const yesterday = await this.#opened(before).use(before, before.span.endMs, isFresh, (log) =>
      before.timeline || log.samples.tracks.size > 0
        ? { problem: log.problem, known: log.steps[log.steps.length - 1].known }
        : last,
    );
    const sources = await this.#sources(day, yesterday, like, marks);
    return this.#opened(sources).use(sources, atMs, isFresh, (log) => use(log, sources));
  }

  async #keptUpTo(day: string, like: Problem): Promise<Kept> {
    const last = (await this.days(day, day, like)).at(-1);
    return { last, endMs: dayStartMs(addDays(day, 1), (last?.problem ?? like).market.horizon.timezone) };
  }

  /** Undefined for a day with neither a plan nor a measurement. */
  async #keep(day: string, earlier: LoggedDay | undefined, like: Problem, marks: DaySources["marks"]) {
    const [stored, timeline] = await Promise.all([this.#record(day).read(), this.plans.timeline(day)]);
    const markFor = async (span: Span) => {
      const entries = await this.reader.entries(span);
      const own = marks.filter(({ timeMs }) => timeMs >= span.startMs && timeMs < span.endMs);
      return { entries, mark: hashOf([timeline, earlier?.known, markOf(entries), own]) };
    };
    if (stored) {
      const { entries, mark } = await markFor(spanFor(stored.problem, earlier?.problem));
      if ((stored.mark ?? mark) === mark || isPruned(entries) || (stored.plan && !timeline)) return stored;
    }
    const sources = await this.#sources(day, earlier, like, marks);
    const { entries, mark } = await markFor(sources.span);
    if (!timeline && entries.length === 0) return undefined;
    const open = new OpenDay(sources.span, this.reader, this.plans);
    const made: StoredDay = {
      ...(await open.use(sources, Infinity, true, (log) => loggedDay(log, sources.plan))),
      mark,
    };
    await this.#record(day).write(made);
    return made;
  }

  /** Whether pruning has taken what it was made from. */
  async #isFinal({ problem, plan }: LoggedDay): Promise<boolean> {
    const timeline = await this.plans.timeline(problem.market.horizon.day ?? "");
    return Boolean(plan && !timeline) || isPruned(await this.reader.entries(spanFor(problem)));
  }

  async #sources(
    day: string,
    earlier: Pick<LoggedDay, "problem" | "known"> | undefined,
    like: Problem,
    marks: DaySources["marks"],
  ): Promise<DaySources> {
    const timeline = await this.plans.timeline(day);
    const plan = timeline && (await this.plans.read(day, [timeline.base]));
    const own = plan && problemOf(plan);
    const weekBefore = own ? undefined : await this.#record(addDays(day, -7)).read();
    const problem = own ?? standIn(earlier?.problem ?? like, day, weekBefore?.problem);
    const span = spanFor(problem, earlier?.problem);
    return { day, problem, timeline, plan: own && plan, before: earlier?.known ?? [], marks, span };
  }

  #opened({ span }: DaySources): OpenDay {
    const key = `${span.startMs} ${span.endMs}`;
    const open = this.#open.get(key) ?? new OpenDay(span, this.reader, this.plans);
    this.#open.set(key, open);
    return open;
  }

  #record(day: string) {
    return recordAt<StoredDay>(this.#store, this.#folder + day, { isDoubled: true });
  }
}

/** A day is read from an hour before it begins, or from the end of the day before where a new zone has left a gap. */
function spanFor(problem: Problem, earlier?: Problem): Span {
  const endOf = (own: Problem): number => spanOf(own, own.market.horizon.steps).startMs;
  const { startMs } = spanOf(problem, 0);
  const gapMs = earlier ? startMs - endOf(earlier) : 0;
  return { startMs: startMs - Math.max(HOUR_MS, gapMs < 20 * HOUR_MS ? gapMs : 0), endMs: endOf(problem) };
}
