import { type Linear, linear } from "../../solver/linear.ts";
import type { Movement } from "./device.ts";
import type { DispatchScope } from "./rules.ts";

/** With more outputs to a step than this, rows for their highest and lowest are fewer than rows for each pair. */
const MOST_PAIRED = 3;

/** on · minKw ≤ p ≤ on · maxKw. */
export function limitOutput(scope: DispatchScope, step: number, limits: Movement, kw: Linear, on: Linear): void {
  const [minKw, maxKw] = [limits.minKw, limits.maxKw[step]];
  if (on.isConstant) {
    scope.require("unitOutput", step, kw.between(minKw * on.constant, maxKw * on.constant));
    return;
  }
  scope.require("unitOutput", step, kw.atLeast(on.times(minKw)));
  scope.require("unitOutput", step, kw.atMost(on.times(maxKw)));
}

/**
 * pₜ − p′ₜ₋₁ ≤ R · onₜ₋₁ + S · (1 − onₜ₋₁) and p′ₜ₋₁ − pₜ ≤ R · onₜ + S · (1 − onₜ), with the ramp R and the start
 * limit S, for every output p that step t may have and every p′ of the step before.
 */
export function limitRamp(scope: DispatchScope, movement: Movement, outputs: Linear[][], on: readonly Linear[]): void {
  const { maxKw, beforeKw, isSwitched } = movement;
  if (Math.min(movement.rampKw, movement.startKw) === Infinity) return;
  const fullKw = Math.max(beforeKw ?? 0, ...maxKw);
  const rampKw = Math.min(movement.rampKw, fullKw);
  const startKw = isSwitched ? Math.min(movement.startKw, fullKw) : rampKw;
  const reach = (state: Linear): Linear => state.times(rampKw - startKw).plus(startKw);
  const extremes = outputs.map((choices, step) =>
    choices.length > MOST_PAIRED ? [1, -1].map((sign) => extreme(scope, step, choices, sign)) : choices,
  );
  extremes.forEach((choices, step) => {
    const earlier = step > 0 ? extremes[step - 1] : beforeKw === undefined ? [] : [linear(beforeKw)];
    const [up, down] = [reach(step > 0 ? on[step - 1] : linear(beforeKw ? 1 : 0)), reach(on[step])];
    for (const change of choices.flatMap((kw) => earlier.map((previous) => kw.minus(previous)))) {
      if (up.isConstant && down.isConstant) {
        scope.require("unitRamp", step, change.between(-down.constant, up.constant));
        continue;
      }
      scope.require("unitRamp", step, change.atMost(up));
      scope.require("unitRamp", step, change.atLeast(down.times(-1)));
    }
  });
}

function extreme(scope: DispatchScope, step: number, choices: readonly Linear[], sign: number): Linear {
  const signed = choices.map((kw) => kw.times(sign));
  return scope.largest("unitRamp", signed, step).value.times(sign);
}

/** The same limits as numbers: what a unit that is on may make in a step, after `beforeKw` in the one before. */
export function outputRange(movement: Movement, step: number, beforeKw?: number): [number, number] {
  const { minKw, rampKw, startKw, isSwitched } = movement;
  const maxKw = movement.maxKw[step];
  if (beforeKw === undefined) return [Math.min(minKw, maxKw), maxKw];
  const lowKw = Math.min(maxKw, Math.max(minKw, beforeKw - rampKw));
  return [lowKw, Math.max(lowKw, Math.min(maxKw, beforeKw + (isSwitched && beforeKw === 0 ? startKw : rampKw)))];
}
