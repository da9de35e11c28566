/** A schedule's published plans. Which one holds is asked of the store each time; each is parsed only once. */
import { dayPlanRecord, refAt, refInForce, replansOf } from "../../activities/schedules/in-force.ts";
import { type PlanStep, stepHolding } from "../../core/live/setpoints.ts";
import type { Plan } from "../../core/plan/plan.ts";
import { dayAt } from "../../core/series/horizon.ts";
import { cacheOf } from "../../infra/cache.ts";
import type { ArtifactRef, Artifacts } from "../../infra/store/index.ts";
import { readPlan } from "../../migrations/plan.ts";
import type { ScheduleSettings } from "../../workflows/requests.ts";

const KEPT = { plans: 6, savings: 64 };

export class Plans {
  readonly #artifacts: Artifacts;
  readonly #schedule: () => ScheduleSettings;
  readonly #parsed = cacheOf<Plan, ArtifactRef>((_hash, _last, ref: ArtifactRef) => readPlan(this.#artifacts, ref), {
    max: KEPT.plans,
  });
  readonly #replans = cacheOf(
    async (day) => ({ current: await replansOf(this.#artifacts, this.#schedule().scheduleId, day) }),
    { max: KEPT.plans },
  );
  readonly #savings = cacheOf<{ amount?: number }, ArtifactRef>(
    (_hash, _last, ref: ArtifactRef) => this.#savingOf(ref),
    { max: KEPT.savings },
  );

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
    const { current } = await this.#replans.forceFetch(dayAt(atMs, this.#schedule().timezone), { forceRefresh: true });
    const plan = await this.#read(refAt(current, atMs));
    return plan && stepHolding(plan, atMs);
  }

  /** What the day-ahead plan expected to save against the simple rule, where it says. */
  async saving(day: string): Promise<number | undefined> {
    const ref = await this.#dayAheadRef(day);
    return ref && (await this.#savings.forceFetch(ref.sha256, { context: ref })).amount;
  }

  async #savingOf(ref: ArtifactRef): Promise<{ amount?: number }> {
    const { rulesCost, expectedCost } = await readPlan(this.#artifacts, ref);
    return { amount: rulesCost === undefined ? undefined : rulesCost - expectedCost };
  }

  #dayAheadRef(day: string): Promise<ArtifactRef | undefined> {
    return dayPlanRecord(this.#artifacts, this.#schedule().scheduleId, day).read();
  }

  async #read(ref?: ArtifactRef): Promise<Plan | undefined> {
    return ref && this.#parsed.forceFetch(ref.sha256, { context: ref });
  }
}
