/** A schedule's published plans. Which one holds is asked of the store each time; each is parsed only once. */
import { readdir, readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { DAMAGED, failureOf } from "../../core/failures.ts";
import type { PlanStep } from "../../core/live/day-log.ts";
import type { Span } from "../../core/live/screen.ts";
import { stepHolding } from "../../core/live/setpoints.ts";
import type { Plan } from "../../core/plan/plan.ts";
import { addDays } from "../../core/series/horizon.ts";
import { formatInstant, MINUTE_MS } from "../../core/series/zone.ts";
import { cacheOf } from "../../infra/cache.ts";
import { sha256 } from "../../infra/hash.ts";
import { type ArtifactRef, type Artifacts, type Entry, encodeJson, noteDamage } from "../../infra/store/index.ts";
import { readPlan } from "../../migrations/plan.ts";
import { REPLAN_LEAD_MS } from "../../workflows/replan-request.ts";
import type { DueReplan } from "../../workflows/stages/runs.ts";
import { allowedSchedule } from "../runtime/allowed.ts";
import { dayPlanRecord, plansFolder, refsAt, type Timeline, timelineOf } from "./in-force.ts";

const KEPT_PLANS = 8;
/** Then a damaged plan is looked at again, since a run may have mended it. */
const DAMAGED_MS = 5000;

export class Plans {
  readonly #artifacts: Artifacts;
  readonly #scheduleId: string;
  readonly #parsed = cacheOf<{ plan?: Plan }, [string, ArtifactRef]>((_hash, _last, asked) => this.#parse(...asked), {
    max: KEPT_PLANS,
  });

  constructor(artifacts: Artifacts, scheduleId: string) {
    this.#artifacts = artifacts;
    this.#scheduleId = scheduleId;
  }

  timeline(day: string): Promise<Timeline | undefined> {
    return timelineOf(this.#artifacts, this.#scheduleId, day);
  }

  /** The days that have a plan, in order. */
  async days(): Promise<string[]> {
    return (await this.#artifacts.store.list(plansFolder(this.#scheduleId))).map((key) => basename(key));
  }

  /** Their records. */
  entries(): Promise<Entry[]> {
    return this.#artifacts.store.entries(plansFolder(this.#scheduleId));
  }

  async dayAhead(day: string): Promise<Plan | undefined> {
    const ref = await dayPlanRecord(this.#artifacts, this.#scheduleId, day).read();
    return ref && this.read(day, [ref]);
  }

  /** The day's plan at an instant. With none, its last. */
  async at(day: string, atMs?: number): Promise<Plan | undefined> {
    const timeline = await this.timeline(day);
    return timeline && this.read(day, refsAt(timeline, atMs));
  }

  /** The first of these that is sound. */
  async read(day: string, refs: readonly ArtifactRef[]): Promise<Plan | undefined> {
    for (const ref of refs) {
      const { plan } = await this.#parsed.forceFetch(ref.sha256, { context: [day, ref] });
      if (plan) return plan;
      setTimeout(() => this.#parsed.delete(ref.sha256), DAMAGED_MS).unref();
    }
  }

  /**
   * Each plan has its own zone. Where the case's has changed, two days overlap, and the later holds; or they leave a gap,
   * through which the later's first step holds.
   */
  async inForce(atMs: number): Promise<PlanStep | undefined> {
    const days = [1, 0, -1].map((ahead) => addDays(formatInstant(atMs).slice(0, 10), ahead));
    const plans = await Promise.all(days.map((day) => this.dayAhead(day)));
    const place = plans.findIndex((plan) => plan && spanOfPlan(plan).startMs <= atMs);
    const [begun, next] = [plans[place], plans[place - 1]];
    if (begun && atMs < spanOfPlan(begun).endMs) return stepHolding((await this.at(days[place], atMs)) ?? begun, atMs);
    if (!begun || !next) return undefined;
    const [{ startMs: firstMs }, stepMs] = [spanOfPlan(next), next.stepMinutes * MINUTE_MS];
    const startMs = firstMs - Math.ceil((firstMs - atMs) / stepMs) * stepMs;
    return { plan: next, index: 0, startMs, endMs: startMs + stepMs };
  }

  /** Replans are due at whole multiples of the plan's own interval from midnight, and fire at that time or just before. */
  async dueReplan(firedMs: number): Promise<DueReplan | null> {
    const step = await this.inForce(firedMs + REPLAN_LEAD_MS);
    const plan = step && (await this.dayAhead(step.plan.day ?? ""));
    const everyMinutes = plan?.control?.market.intraday?.everyMinutes;
    if (!step || !plan?.day || !everyMinutes) return null;
    const sinceMs = step.startMs - spanOfPlan(plan).startMs;
    const isDue = step.startMs >= firedMs && sinceMs >= 0 && sinceMs % (everyMinutes * MINUTE_MS) === 0;
    return isDue ? { day: plan.day, at: formatInstant(step.startMs), everyMinutes } : null;
  }

  async #parse(day: string, ref: ArtifactRef): Promise<{ plan?: Plan }> {
    try {
      return { plan: await readPlan(this.#artifacts, ref) };
    } catch (error) {
      if (failureOf(error).name !== DAMAGED) throw error;
      const isMended = await this.#mend(day, ref);
      noteDamage(this.#artifacts.store, `${plansFolder(this.#scheduleId)}${day} (${ref.key})`, !isMended);
      return isMended ? { plan: await readPlan(this.#artifacts, ref) } : {};
    }
  }

  /** From the copy that was published, if that is on this machine and has the same hash. */
  async #mend(day: string, ref: ArtifactRef): Promise<boolean> {
    const { store } = this.#artifacts;
    const outDir = (await allowedSchedule(store, this.#scheduleId).read())?.outDir;
    if (outDir === undefined) return false;
    for (const path of await readdir(join(outDir, day), { recursive: true }).catch(() => [])) {
      if (basename(path) !== "plan.json") continue;
      const bytes = await readFile(join(outDir, day, path), "utf8")
        .then(JSON.parse)
        .then(encodeJson, () => undefined);
      if (!bytes || sha256(bytes) !== ref.sha256) continue;
      await store.put(ref.key, bytes);
      return true;
    }
    return false;
  }
}

export function spanOfPlan({ times, stepMinutes }: Plan): Span {
  const startMs = Date.parse(times?.[0] ?? "");
  return { startMs, endMs: startMs + (times?.length ?? 0) * stepMinutes * MINUTE_MS };
}
