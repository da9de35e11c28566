import { localPlans, type MicrogridPlan, type Plan } from "../../core/plan/plan.ts";
import { clockAxis } from "../page/axes.ts";
import type { Axis } from "../page/chart.ts";
import { type Palette, paletteFor } from "../page/colours.ts";
import { percent } from "../page/format.ts";

/** Up to this many microgrids or lines each get their charts at once; more are folded or drawn together. */
export const FEW = 6;

/** A plan with what all parts of its page share. */
export interface View {
  plan: Plan;
  /** The microgrids whose schedules the plan holds. */
  local: MicrogridPlan[];
  clock: Axis;
  stepHours: number;
  colourOf: Palette;
}

export function viewOf(plan: Plan): View {
  const local = localPlans(plan);
  const keys = local.flatMap(({ balance }) => [...balance.electricity, ...balance.heat].map(({ key }) => key));
  return {
    plan,
    local,
    clock: clockAxis({ ...plan, steps: plan.prices.dayAhead.buy.length }),
    stepHours: plan.stepMinutes / 60,
    colourOf: paletteFor(keys),
  };
}

/** Whether a series holds more than the solver's rounding. */
export function isUsed(values: readonly number[]): boolean {
  return values.some((value) => Math.abs(value) > 1e-4);
}

export function hasWind({ wind }: MicrogridPlan): boolean {
  return isUsed(wind.upper);
}

/** Whether the wind may leave its forecast. */
export function isUncertain({ wind }: MicrogridPlan): boolean {
  return wind.budgetHours > 0 && isUsed(wind.upper.map((kw, step) => kw - wind.lower[step]));
}

/** What the plan minimises. */
export function nameObjective({ worstCaseWeight }: Plan): string {
  if (worstCaseWeight === 1) return "the worst-case cost";
  if (worstCaseWeight === 0) return "the expected cost";
  return `${percent(worstCaseWeight)} of the worst-case cost plus ${percent(1 - worstCaseWeight)} of the expected cost`;
}
