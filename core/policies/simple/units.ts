/** A simple controller runs a unit in the steps that it makes cheaper, as far as its least times and its ramp allow. */

import type { Position } from "../../contracts/contract.ts";
import { fixedAt, runningPrice, unitFlexibility } from "../../decide/balance/flexibility.ts";
import type { Flexibility } from "../../decide/balance/merit-order.ts";
import { TOLERANCE_KW } from "../../decide/balance/merit-order.ts";
import { clamp } from "../../numbers.ts";
import type { Switching } from "../../site/devices/device.ts";
import { outputRange } from "../../site/devices/movement.ts";
import type { Mover, Plant } from "../../site/plant.ts";

/** A start must pay for itself within so many hours, or within the least running time if that is longer. */
const PAYBACK_HOURS = 4;

/** A unit's offer in one step for each state that it may take. */
export interface Choice {
  off?: Flexibility;
  on?: Flexibility;
  /** What being on costs an hour, whatever the output. */
  perHour: number;
}

/** To be asked once for each step, in order, with the output of the step before. */
export function unitChoices(plant: Plant, unit: Mover, switching: Switching, position: Position) {
  const { movement } = unit;
  const { minUpHours, minDownHours, startCost, mustRun, before } = switching;
  const reachKw = reachOf(unit);
  const within = (hours: number, step: number): number[] =>
    plant.steps.slice(step, step + Math.max(1, Math.ceil(hours / plant.stepHours - 1e-9)));
  let [wasOn, hours] = [before && before.kw > 0, before?.hours ?? Infinity];

  return (step: number, beforeKw?: number): Choice => {
    const isOn = beforeKw === undefined ? undefined : beforeKw > 0;
    if (step > 0) hours = (isOn === (wasOn ?? isOn) ? hours : 0) + plant.stepHours;
    wasOn = isOn;
    const isFree = hours >= (isOn ? minUpHours : minDownHours) - 1e-9;
    const [lowKw, highKw] = outputRange(movement, step, beforeKw);
    const on = unitFlexibility(plant, unit, step, [lowKw, clamp(reachKw[step], lowKw, highKw)], position);
    if (!movement.isSwitched) return { on, perHour: 0 };

    const canRun = (at: number): boolean => movement.maxKw[at] >= Math.max(movement.minKw, TOLERANCE_KW);
    const mayRun = isOn === false ? isFree && within(minUpHours, step).every(canRun) : canRun(step);
    const isBound = isOn && (!isFree || (beforeKw ?? 0) > movement.startKw + TOLERANCE_KW);
    const isNeeded = within(isOn ? minDownHours : 0, step).some((at) => mustRun?.[at]);
    const noLoad =
      runningPrice(plant, unit, step, position.kgPrice, 1) - runningPrice(plant, unit, step, position.kgPrice);
    return {
      on: mayRun ? on : undefined,
      off: mayRun && (isBound || isNeeded) ? undefined : fixedAt(0),
      perHour: noLoad + (isOn === false ? startCost / Math.max(minUpHours, PAYBACK_HOURS) : 0),
    };
  };
}

/** The most in each step from which the unit can still come down to its later limits. */
function reachOf({ movement: { minKw, maxKw, rampKw, startKw, isSwitched } }: Mover): number[] {
  const reachKw = [...maxKw];
  for (let step = maxKw.length - 2; step >= 0; step--) {
    const stops = isSwitched && maxKw[step + 1] < Math.max(minKw, TOLERANCE_KW);
    reachKw[step] = Math.min(maxKw[step], stops ? startKw : reachKw[step + 1] + rampKw);
  }
  return reachKw;
}
