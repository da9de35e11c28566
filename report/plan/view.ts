import { type PurchaseLimit, purchaseLimits } from "../../core/plan/peaks.ts";
import { localPlans, type MicrogridPlan, type Plan, type PlannedSeries } from "../../core/plan/plan.ts";
import { policyOf } from "../../core/plan/policy.ts";
import type { SitePolicy } from "../../core/policies/offers.ts";
import { clockAxis } from "../page/axes.ts";
import type { Axis } from "../page/chart.ts";
import { type Palette, paletteFor } from "../page/colours.ts";
import { capitalised, money, percent } from "../page/format.ts";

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
  /** An amount with its currency. */
  cost(amount: number): string;
}

export function viewOf(plan: Plan): View {
  const local = localPlans(plan);
  const keys = local.flatMap(({ balance }) => Object.values(balance).flatMap((parts) => parts.map(({ key }) => key)));
  const kinds = new Map(local.flatMap(({ devices }) => devices.map(({ id, kind }) => [id, kind])));
  const { times, timezone, stepMinutes, prices, currency } = plan;
  return {
    plan,
    local,
    clock: clockAxis({ times, timezone, stepMinutes, steps: prices.dayAhead.buy.length }),
    stepHours: stepMinutes / 60,
    colourOf: paletteFor(keys, (key) => kinds.get(key) ?? key),
    cost: (amount) => `${money(amount)}\u00a0${currency}`,
  };
}

/** Whether a series holds more than the solver's rounding. */
export function isUsed(values: readonly number[]): boolean {
  return values.some((value) => Math.abs(value) > 1e-4);
}

/** The series that may leave their forecasts. */
export function varying({ uncertain }: MicrogridPlan): PlannedSeries[] {
  return uncertain.series.filter(
    ({ budgetHours, lower, upper }) => budgetHours > 0 && isUsed(upper.map((kw, step) => kw - lower[step])),
  );
}

/** What a series is, such as "wind" or "heat load". */
export function natureOf({ devices }: MicrogridPlan, { id, role, carrier }: PlannedSeries): string {
  if (role === "load") return `${carrier} load`;
  return devices.find((device) => device.id === id)?.kind === "solar" ? "solar output" : "wind";
}

/** The same as a heading, with the device's own name if it has one. */
export function titleOf(microgrid: MicrogridPlan, series: PlannedSeries): string {
  const isNamed = microgrid.devices.some(({ id, kind }) => id === series.id && id !== kind);
  return capitalised(natureOf(microgrid, series)) + (isNamed ? ` (${series.id})` : "");
}

/** A microgrid's devices and terms as its controller knows them. A plan without a rule has none. */
export function ruleFor({ plan }: View, { id }: MicrogridPlan): SitePolicy | undefined {
  return plan.control && policyOf(plan).sites.find(({ plant }) => plant.microgrid.id === id);
}

/** A plan without a rule is taken to have its one charge count all day. */
export function limitsOf(view: View, microgrid: MicrogridPlan): PurchaseLimit[] {
  const [rule, { peak }] = [ruleFor(view, microgrid), microgrid];
  if (rule) return purchaseLimits(rule, microgrid);
  const steps = [...view.clock.names.keys()];
  return peak ? [{ ...peak, steps, limitKw: Math.max(peak.soFarKw, peak.plannedKw), isMean: false }] : [];
}

export function isFirm({ plan }: View, { prices }: MicrogridPlan): boolean {
  return plan.isFirm || prices?.realTime !== undefined;
}

/** What the plan minimises. */
export function nameObjective({ worstCaseWeight }: Plan): string {
  if (worstCaseWeight === 1) return "the worst-case cost";
  if (worstCaseWeight === 0) return "the expected cost";
  return `${percent(worstCaseWeight)} of the worst-case cost plus ${percent(1 - worstCaseWeight)} of the expected cost`;
}
