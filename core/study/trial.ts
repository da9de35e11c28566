import type { Came } from "../backtest/measured.ts";
import { settleGroup } from "../backtest/settle.ts";
import { dispatchInProcess } from "../coordination/index.ts";
import { InfeasibleError } from "../errors.ts";
import { type CostItems, localPlans, type Plan } from "../plan/plan.ts";
import type { Problem, SolveSettings } from "../site/problem.ts";
import type { Solver } from "../solver/program.ts";

/** One solve of a study. */
export interface Trial {
  problem: Problem;
  settings: SolveSettings;
  /** Absent unless every microgrid with wind has measurements. */
  came?: (Came | null)[];
}

export interface TrialPart {
  worstCaseCost: number;
  costs: CostItems;
  emissionsKg: number;
  settled?: { cost: number; emissionsKg: number };
}

export type TrialResult =
  | { status: Plan["search"]["status"]; seconds: number; gap: number; parts: TrialPart[] }
  | { status: "infeasible"; reason: string };

/** An experiment with no feasible plan is a finding, not a failure. */
export function runTrial(solver: Solver, { problem, settings, came }: Trial): TrialResult {
  try {
    const plan = dispatchInProcess(solver, problem, settings);
    const settled = came && settleGroup(problem, plan, came);
    const parts = localPlans(plan).map(({ worstCaseCost, costs, emissions }, index) => ({
      worstCaseCost,
      costs,
      emissionsKg: emissions.worstCaseKg,
      ...(settled && { settled: { cost: settled[index].cost, emissionsKg: settled[index].emissionsKg } }),
    }));
    return { status: plan.search.status, seconds: plan.solveSeconds, gap: plan.gap, parts };
  } catch (error) {
    if (!(error instanceof InfeasibleError)) throw error;
    return { status: "infeasible", reason: error.message };
  }
}
