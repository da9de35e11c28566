/** A schedule's published plans. Which one holds is asked of the store each time; each is parsed only once. */
import { dayPlanRecord, type Replans, refAt, refInForce, replansOf } from "../../activities/schedules/in-force.ts";
import { type PlanStep, stepHolding } from "../../core/live/setpoints.ts";
import type { Plan } from "../../core/plan/plan.ts";
import { upgradePlan } from "../../core/plan/released.ts";
import { dayAt } from "../../core/series/horizon.ts";
import { Recent } from "../../infra/recent.ts";
import type { ArtifactRef, Artifacts } from "../../infra/store/index.ts";
import type { ScheduleSettings } from "../../workflows/requests.ts";
import { Cached } from "./cached.ts";

const KEPT = { plans: 6, savings: 64 };

export class Plans {
  readonly #artifacts: Artifacts;
  readonly #schedule: () => ScheduleSettings;
  readonly #parsed = new Recent<Plan>(KEPT.plans);
  readonly #asked = new Recent<Cached<Replans | undefined>>(KEPT.plans);
  readonly #savings = new Recent<{ amount?: number }>(KEPT.savings);

  constructor(artifacts: Artifacts, schedule: () => ScheduleSettings) {
    this.#artifacts = artifacts;
    this.#schedule = schedule;
  }

  /** The day's last replan, or else its day-ahead plan. */
  async latest(day: string): Promise<Plan | undefined> {
    return this.#read(await refInForce(this.#artifacts, this.#schedule().scheduleId, day));
  }

  async dayAhead(day: string): Promise<Plan | undefined> {
    return this.#read(await this.#dayAheadRef(day));
  }

  async inForce(atMs: number): Promise<PlanStep | undefined> {
    const { scheduleId, timezone } = this.#schedule();
    const day = dayAt(atMs, timezone);
    const ask = () => replansOf(this.#artifacts, scheduleId, day);
    const asked = this.#asked.get(day) ?? this.#asked.set(day, new Cached(ask));
    const plan = await this.#read(refAt(await asked.getAnew(), atMs));
    return plan && stepHolding(plan, atMs);
  }

  /** What the day-ahead plan expected to save against plain rules, where it says. */
  async saving(day: string): Promise<number | undefined> {
    const ref = await this.#dayAheadRef(day);
    const kept = ref && this.#savings.get(ref.sha256);
    if (!ref || kept) return kept?.amount;
    const { rulesCost, expectedCost } = await this.#artifacts.getJson<Plan>(ref);
    return this.#savings.set(ref.sha256, { amount: rulesCost === undefined ? undefined : rulesCost - expectedCost })
      .amount;
  }

  #dayAheadRef(day: string): Promise<ArtifactRef | undefined> {
    return dayPlanRecord(this.#artifacts, this.#schedule().scheduleId, day).read();
  }

  async #read(ref?: ArtifactRef): Promise<Plan | undefined> {
    if (!ref) return undefined;
    return (
      this.#parsed.get(ref.sha256) ??
      this.#parsed.set(ref.sha256, upgradePlan(await this.#artifacts.getJson<Plan>(ref)))
    );
  }
}
