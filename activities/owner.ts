import { errorNamed, failureOf, isFinal } from "../core/failures.ts";
import { total } from "../core/numbers.ts";
import type { CostTotals, MicrogridPlan, Plan } from "../core/plan/plan.ts";
import type { Log } from "../infra/log.ts";
import type { ArtifactRef } from "../infra/store/index.ts";
import type { OwnerRoundActivities, OwnerState, SharingActivities } from "../workflows/stages/owner.ts";
import type { Answer, Ask } from "../workflows/stages/solve.ts";
import { Microgrids } from "./microgrids.ts";
import { publishPlan } from "./publish.ts";
import { type DayProblem, placed, withRemarks } from "./remarks.ts";
import type { Job, Resources, Stage, Stages } from "./stage.ts";

/** What makes a worker an owner's. */
export interface OwnerSettings {
  /** The case that holds the owner's microgrids. */
  caseFile: string;
  /** Where its own schedules go. */
  outDir: string;
}

interface Kept {
  memories: Microgrids["memories"];
  plans: MicrogridPlan[];
}

const PUBLIC_CAUSES: Record<string, string> = {
  InputError: "Its owner's input cannot be used.",
  InfeasibleError: "It has no feasible plan.",
};

export function ownerStages({ artifacts, pools }: Resources, { outDir }: OwnerSettings): Stages<OwnerRoundActivities> {
  async function recall(state: OwnerState) {
    const kept = state.memory ? await artifacts.getJson<Kept>(state.memory) : { memories: [], plans: [] };
    return { ...kept, problem: await artifacts.getJson<DayProblem>(state.problem) };
  }

  return {
    async answerRound({ ask, ...state }: OwnerState & { ask: Ask }, { signal }: Job) {
      const { problem, memories } = await recall(state);
      const own = new Microgrids(pools, problem, signal, memories);
      try {
        const replies = "requests" in ask ? await own.answer(ask.requests) : [];
        const plans = "outcome" in ask ? await own.finish(ask.outcome) : [];
        const answer: Answer = { replies, totals: plans.map(totalsOf) };
        return { answer, memory: await artifacts.putJson("memory", { memories: own.memories, plans } satisfies Kept) };
      } catch (error) {
        throw placed(error, problem);
      }
    },

    /** Puts the owner's own schedules in place of their totals in the group's plan, and publishes that to the owner. */
    async publishOwnerPlan({ shared, scheduleId, ...state }: OwnerState & { shared: Plan; scheduleId?: string }) {
      const { problem, plans } = await recall(state);
      const own: Plan = {
        ...shared,
        microgrids: shared.microgrids.map((totals) => plans.find(({ id }) => id === totals.id) ?? totals),
        emissionsKg: total(plans.map(({ emissions }) => emissions.expectedKg)),
        warnings: plans.flatMap(({ warnings }) => warnings),
      };
      const plan = await artifacts.putJson("plan", withRemarks(own, problem));
      await publishPlan(artifacts, { plan, outDir, scheduleId });
    },
  };
}

/** The coordinator's stage that says what an owner may see of the plan: everyone's totals, and its own lines. */
export function sharingStages({ artifacts }: Resources): Stages<SharingActivities> {
  return {
    async sharePlan({ plan: ref, ids }: { plan: ArtifactRef; ids: string[] }): Promise<Plan> {
      const plan = await artifacts.getJson<Plan>(ref);
      return {
        ...plan,
        microgrids: plan.microgrids.map((microgrid) => ({ ...totalsOf(microgrid), remote: true })),
        tieLines: plan.tieLines.filter(({ from, to }) => ids.includes(from) || ids.includes(to)),
        emissionsKg: 0,
        warnings: [],
        degraded: plan.degraded && ["The group's plan is degraded. The coordinator's copy says why."],
      };
    },
  };
}

/** An error's message may quote loads, limits or paths. It goes to the owner's log, and only its kind leaves. */
export function discreetly<Set extends Record<keyof Set, Stage>>(stages: Set, log: Log): Set {
  const guarded = Object.entries<Stage>(stages).map(([stage, run]) => [
    stage,
    (input: never, job: Job) =>
      run(input, job).catch((error) => {
        const { name, message } = failureOf(error);
        if (!job.signal.aborted) log("error", message, { stage });
        const cause = PUBLIC_CAUSES[name] ?? "Its owner's worker failed.";
        throw errorNamed({ name: isFinal(name) ? name : "Error", message: `${cause} The owner's log says why.` });
      }),
  ]);
  return Object.fromEntries(guarded);
}

function totalsOf({ id, worstCaseCost, expectedCost, objective }: CostTotals): CostTotals {
  return { id, worstCaseCost, expectedCost, objective };
}
