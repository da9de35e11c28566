/** What sets plans of one cost apart: starts, cycling, changes to the plan in force, and how late work is done. */

import { mean } from "../../numbers.ts";
import type { Columns, Numbers } from "../../site/devices/device.ts";
import { columnName } from "../../site/devices/index.ts";
import type { DispatchScope } from "../../site/devices/rules.ts";
import type { Plant } from "../../site/plant.ts";
import type { Linear } from "../../solver/linear.ts";
import { sum } from "../../solver/linear.ts";

/** Each is for a kWh, except that a start or a stop weighs as so many hours of the unit's full output. */
const WEIGHTS = { switching: 4, cycling: 1, keeping: 2.5, change: 0.3, lateness: 0.1, flow: 0.5 };
/** A difference in price of less than this share is taken for a tie. */
const TIE = 1e-5;

/** `cost`, scaled so that no amount of unsteadiness outweighs a real difference in price. */
export function steadyObjective(plants: readonly Plant[], cost: Linear, unsteadiness: readonly Linear[]): Linear {
  const prices = plants.flatMap(({ tariff }) => [
    tariff.dayAhead.buy,
    ...[...tariff.fuels.values()].map(({ price }) => price),
  ]);
  const usualPrice = Math.max(...prices.map((price) => mean(price.map(Math.abs)))) || plants[0].tariff.unserved / 100;
  return cost.times(1 / (TIE * usualPrice)).plus(...unsteadiness);
}

/** `inForce` holds the columns of an earlier plan, as far as they reach. */
export function unsteadinessOf(outer: DispatchScope, plant: Plant, schedule: Columns, inForce: Numbers = {}): Linear {
  const { steps, stepHours } = plant;
  const terms = plant.devices.flatMap(({ id, own, content, movement, isLoad }): Linear[] => {
    const scope = outer.within(id);
    const size = (step: number, amount: Linear): Linear =>
      scope.positivePart("steadiness", step, amount).times(2).minus(amount);
    const changes = (name: string, cells: Linear[]): Linear =>
      sum(
        (inForce[columnName(id, name)] ?? [])
          .slice(0, steps.length)
          .map((was, step) => size(step, cells[step].minus(was))),
      );
    const { kw, kwh, on } = own(schedule);
    const lateness = (sign: number): Linear => sum(kw.map((out, step) => out.times((sign * step) / steps.length)));
    if (movement?.isSwitched) {
      const wasOn = movement.beforeKw === undefined ? on[0] : Number(movement.beforeKw > 0);
      const switches = sum(on.map((state, step) => size(step, state.minus(on[step - 1] ?? wasOn))));
      const fullKw = Math.max(...movement.maxKw);
      return [switches.times(WEIGHTS.switching * fullKw), changes("on", on).times(WEIGHTS.change * fullKw * stepHours)];
    }
    if (!content && !isLoad) return [];
    const moved = [changes("kw", kw).times(WEIGHTS.change), lateness(content ? -1 : 1).times(WEIGHTS.lateness)];
    if (!content) return [sum(moved).times(stepHours)];
    // What would be spilt or given away is kept, though that is cycling too.
    const cycled = sum(kw.map((out, step) => size(step, out))).times(WEIGHTS.cycling);
    return [cycled.plus(...moved).times(stepHours), kwh[steps.length - 1].times(-WEIGHTS.keeping)];
  });
  return sum(terms);
}

/** Power that is passed between sites for nothing. */
export function needlessFlows(scope: DispatchScope, flowsKw: readonly Linear[][], stepHours: number): Linear {
  const sizes = flowsKw.flatMap((line) =>
    line.map((kw, step) => scope.largest("steadiness", [kw, kw.times(-1)], step).value),
  );
  return sum(sizes).times(WEIGHTS.flow * stepHours);
}
