/** Replans a day whose plan in force no longer fits the plant, without waiting for an operator or the next interval. */
import { revisedMs } from "../../activities/schedules/in-force.ts";
import { spanOfPlan } from "../../activities/schedules/plans.ts";
import { type PlanStep, problemOf } from "../../core/live/day-log.ts";
import { type KnownSite, knownAs, withService } from "../../core/live/known.ts";
import { addDays, dayAt } from "../../core/series/horizon.ts";
import { MINUTE_MS } from "../../core/series/zone.ts";
import { plantsOf } from "../../core/site/plant.ts";
import type { Live } from "./index.ts";
import type { LiveSchedule } from "./schedule.ts";

/** A device that has gone out of service has its set-points stopped already, and may be back, or be joined by another. */
const SETTLING_MS = MINUTE_MS;

export class Outdated {
  readonly #live: Live;
  /** By schedule, for today and tomorrow: what is amiss and since when, and the step in which a replan was tried for it. */
  readonly #seen = new Map<string, { key: string; sinceMs: number; triedMs?: number }>();

  constructor(live: Live) {
    this.#live = live;
  }

  async check(): Promise<void> {
    for (const schedule of await this.#live.schedules()) {
      const { logbook, status } = schedule;
      const nowMs = this.#live.now();
      const now = await logbook.plans.inForce(nowMs);
      const tomorrow = await logbook.plans.dayAhead(addDays(now?.plan.day ?? dayAt(nowMs, status.timezone), 1));
      const next = tomorrow && (await logbook.plans.inForce(spanOfPlan(tomorrow).startMs));
      const hasMarks = (await logbook.marks.all()).length > 0;
      const known = now && hasMarks ? (await logbook.standing(now)).sites.map((site) => site.known) : [];
      for (const [which, step] of [now, next].entries()) if (step) await this.#mend(schedule, which, step, known);
    }
  }

  async #mend(schedule: LiveSchedule, which: number, step: PlanStep, known: KnownSite[]): Promise<void> {
    const { runs, log, now } = this.#live;
    const { back, out } = await changedService(schedule, step, known);
    const isUrgent =
      back.length > 0 || (await hasDisplacedReplans(schedule, step)) || (await cannotAnswer(schedule, step));
    const [name, key] = [`${schedule.id} ${which}`, [step.plan.runId, back, out].join(" ")];
    const seen = this.#seen.get(name)?.key === key ? this.#seen.get(name) : undefined;
    const { sinceMs = now(), triedMs = -Infinity } = seen ?? {};
    this.#seen.set(name, { key, sinceMs, triedMs });
    const isDue = isUrgent || (out.length > 0 && now() - sinceMs >= SETTLING_MS);
    if (!isDue || now() - triedMs < step.endMs - step.startMs) return;
    if ((await runs.of(schedule.id)).some(({ day, status }) => day === step.plan.day && status === "running")) return;
    const runId = await schedule.replan(step.startMs);
    this.#seen.set(name, { key, sinceMs, triedMs: now() });
    log("info", `The plan for ${step.plan.day} no longer fits the plant, so it is replanned.`, { runId });
  }
}

/** The devices that a plan leaves out though they are in service, and those that it counts on though they are not. */
async function changedService({ logbook }: LiveSchedule, { plan, endMs }: PlanStep, known: KnownSite[]) {
  const [problem, marks] = [problemOf(plan), await logbook.marks.all()];
  const plants = problem && marks.length > 0 ? plantsOf(problem) : [];
  const changed = knownAs(known, plants).flatMap((site, at) =>
    withService(site, marks, endMs).devices.flatMap(({ ids: [id], state: { available } }, device) => {
      const isPlanned = plants[at].microgrid.devices[device].available !== false;
      return available === undefined || available === isPlanned ? [] : { id, available };
    }),
  );
  const [back, out] = [true, false].map((wanted) =>
    changed.flatMap(({ id, available }) => (available === wanted ? id : [])),
  );
  return { back, out };
}

/** A revision starts from midnight, so it knows nothing of what the replans before it had learnt. */
async function hasDisplacedReplans({ logbook }: LiveSchedule, { plan }: PlanStep): Promise<boolean> {
  const timeline = plan.replan ? undefined : await logbook.plans.timeline(plan.day ?? "");
  return timeline !== undefined && revisedMs(timeline) !== undefined && timeline.replans.some(({ rank }) => rank);
}

/** A plan without a rule answers neither a reading nor a service mark. Its replan does. */
async function cannotAnswer(schedule: LiveSchedule, { plan }: PlanStep): Promise<boolean> {
  if (plan.control || plan.replan) return false;
  return (await schedule.logbook.marks.all()).length > 0 || (await schedule.lastArrivalMs()) !== undefined;
}
