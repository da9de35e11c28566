import { type Linear, linear, sum, ZERO } from "../../solver/linear.ts";
import type { Check, Numbers, Switching } from "./device.ts";
import type { DispatchScope } from "./rules.ts";

export function countsStarts({ startCost, minUpHours, minDownHours }: Switching): boolean {
  return startCost > 0 || minUpHours > 0 || minDownHours > 0;
}

/** Whether the unit is on in each step. One that is not switched counts as on throughout. */
export function planStates(scope: DispatchScope, spec: Switching, isSwitched: boolean): Linear[] {
  return spec.maxKw.map((_, step) => {
    if (!isSwitched) return linear(1);
    if (!canRun(spec, step)) return ZERO;
    const on = scope.binary("on", step);
    if (spec.mustRun?.[step]) scope.require("mustRun", step, on.atLeast(1));
    return on;
  });
}

/** Rajan and Takriti's rows: recent starts ≤ on, and recent stops ≤ 1 − on. Returns the starts. */
export function planSwitching(scope: DispatchScope, spec: Switching, stepHours: number, on: Linear[]): Linear[] {
  const stepsIn = (hours: number): number => Math.ceil(hours / stepHours - 1e-9);
  const wasOn = spec.before && spec.before.kw > 0;
  const outage = on.findIndex((_, step) => !canRun(spec, step));
  const owedHours = (wasOn ? spec.minUpHours : spec.minDownHours) - (spec.before?.hours ?? Infinity);
  // An outage ends a run that began before the horizon, however short that leaves it.
  const owedSteps = Math.min(stepsIn(owedHours), wasOn && outage >= 0 ? outage : Infinity);
  const starts = on.map((_, step) => scope.amount("start", step, step > 0 || spec.before ? 1 : 0));
  const stops = on.map((_, step) => scope.amount("stop", step, step > 0 || spec.before ? 1 : 0));
  on.forEach((state, step) => {
    const previous = step > 0 ? on[step - 1] : spec.before ? Number(wasOn) : state;
    const recent = (switches: Linear[], hours: number, owed: boolean): Linear =>
      sum(switches.slice(Math.max(0, step + 1 - Math.max(1, stepsIn(hours))), step + 1)).plus(Number(owed));
    const owing = step < owedSteps;
    const resting = recent(stops, spec.minDownHours, owing && !wasOn);
    scope.require("unitSwitch", step, starts[step].minus(stops[step]).equals(state.minus(previous)));
    scope.require("minUpTime", step, recent(starts, spec.minUpHours, owing && wasOn === true).atMost(state));
    scope.require("minDownTime", step, resting.plus(state).atMost(1));
  });
  return starts;
}

export function recheckSwitching(spec: Switching, stepHours: number, { on, start }: Numbers, check: Check): void {
  let state = spec.before ? Number(spec.before.kw > 0) : on[0];
  let hours = spec.before?.hours ?? Infinity;
  let hasStarted = false;
  on.forEach((next, step) => {
    check("mustRun", step, next, spec.mustRun?.[step] ?? 0, 1);
    if (!countsStarts(spec)) return;
    const started = Number(next > state);
    check("unitSwitch", step, start[step], started, started);
    hasStarted ||= next > state;
    if (next < state && (hasStarted || canRun(spec, step))) check("minUpTime", step, hours, spec.minUpHours, Infinity);
    if (next > state) check("minDownTime", step, hours, spec.minDownHours, Infinity);
    hours = next === state ? hours + stepHours : stepHours;
    state = next;
  });
}

export function canRun({ minKw, maxKw }: Switching, step: number): boolean {
  return maxKw[step] > 0 && maxKw[step] >= minKw;
}
