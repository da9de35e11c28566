import { dispatchInProcess } from "../coordination/index.ts";
import { InfeasibleError } from "../errors.ts";
import { filled, total } from "../numbers.ts";
import { overMidnight } from "../plan/carry-over.ts";
import { localPlans, type MicrogridPlan, type Plan } from "../plan/plan.ts";
import { addDays } from "../series/horizon.ts";
import { type Problem, type SolveSettings, siteOf } from "../site/problem.ts";
import { type SiteState, startFrom } from "../site/state.ts";
import type { Solver } from "../solver/program.ts";
import type { CameWind } from "./measured.ts";
import { WAY_LABELS, type Way } from "./result.ts";
import { type SettledDay, settleDay } from "./settle.ts";
import { type PastDay, problemFor, settingsFor } from "./ways.ts";
import { windOf, withWind } from "./wind.ts";

/** What one way of planning came to on one day, for the whole group. */
export interface Outcome extends Omit<SettledDay, "ended"> {
  promised: number;
  coveredSteps: number;
  solveSeconds: number;
  /** Whether the way's rules had no feasible plan until it could count on less wind than the forecast. */
  wasRelaxed: boolean;
}

export interface DayToLive {
  way: Way;
  day: PastDay;
  settings: SolveSettings;
  /** Absent on the first day, which starts as the case says. */
  before?: SiteState[];
}

export interface LivedDay {
  outcome: Outcome;
  /** How each microgrid ended the day. */
  ended: SiteState[];
}

/** Plans a day in one way, starting from that way's own day before, and settles the plan against the wind that came. */
export function liveDay(solver: Solver, { way, day, settings, before }: DayToLive): LivedDay {
  const asked = startedFrom(problemFor(way, day), before);
  const { problem, plan } = planOrRelax(solver, way, asked, settingsFor(way, settings));
  const settled = settleGroup(solver, problem, plan, day.came);
  const sumOf = (field: keyof Omit<SettledDay, "ended">) => total(settled.map((part) => part[field]));
  const today = problem.market.horizon.day;
  return {
    outcome: {
      cost: sumOf("cost"),
      emissionsKg: sumOf("emissionsKg"),
      curtailedKwh: sumOf("curtailedKwh"),
      unservedKwh: sumOf("unservedKwh"),
      promised: plan.worstCaseCost,
      coveredSteps: total(localPlans(plan).map(({ wind }, index) => coveredSteps(wind, day.came[index]))),
      solveSeconds: plan.solveSeconds,
      wasRelaxed: problem !== asked,
    },
    ended: settled.map(({ ended }, index) =>
      overMidnight(ended, problem.microgrids[index], today, today && addDays(today, 1)),
    ),
  };
}

/** Each microgrid settles under the rules that it was planned with. */
export function settleGroup(solver: Solver, problem: Problem, plan: Plan, came: PastDay["came"]): SettledDay[] {
  const calm = filled(problem.market.horizon.steps, 0);
  return localPlans(plan).map((part, index) =>
    settleDay(solver, siteOf(problem, problem.microgrids[index]), part, came[index]?.kw ?? calm),
  );
}

function startedFrom(problem: Problem, before?: SiteState[]): Problem {
  if (!before) return problem;
  const microgrids = problem.microgrids.map((part, index) => startFrom(part, before[index]));
  return { ...problem, microgrids };
}

/** The article must place all forecast wind, which a windy day may not allow. That alone should not end a backtest. */
function planOrRelax(
  solver: Solver,
  way: Way,
  problem: Problem,
  settings: SolveSettings,
): { problem: Problem; plan: Plan } {
  try {
    return { problem, plan: dispatchInProcess(solver, problem, settings) };
  } catch (error) {
    if (!(error instanceof InfeasibleError)) throw error;
    if (way === "leeway" || problem.microgrids.map(windOf).every((wind) => !wind || wind.planBelowForecast)) {
      throw new InfeasibleError(`${problem.market.horizon.day}, planned as "${WAY_LABELS[way]}": ${error.message}`);
    }
    const microgrids = problem.microgrids.map((part) => {
      const wind = windOf(part);
      return withWind(part, wind && { ...wind, planBelowForecast: true });
    });
    return planOrRelax(solver, way, { ...problem, microgrids }, settings);
  }
}

/** Plans round their figures, and a calm step lies exactly on an edge. */
const EDGE_KW = 1e-6;

function coveredSteps({ lower, upper }: MicrogridPlan["wind"], came: CameWind | null): number {
  if (!came) return 0;
  const isInside = (kw: number, step: number) => kw >= lower[step] - EDGE_KW && kw <= upper[step] + EDGE_KW;
  return came.kw.filter((kw, step) => came.isMeasured[step] && isInside(kw, step)).length;
}
