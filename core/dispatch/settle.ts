import { tidy, total } from "../numbers.ts";
import type { MicrogridPlan, Schedule } from "../plan/plan.ts";
import { numbersOf } from "../plan/schedule.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Site } from "../site/problem.ts";
import type { DispatchScope, Rule } from "../site/rules.ts";
import { Scope } from "../solver/model.ts";
import { type Solver, withProgram } from "../solver/program.ts";
import { fix } from "./assess.ts";
import { billCarbon, carbonBill } from "./carbon.ts";
import { LEVELS, type Plant, plantOf } from "./plant.ts";
import { type Answer, answerWind } from "./real-time.ts";

/** What a plan came to under the wind that blew. */
export interface SettledDay {
  cost: number;
  emissionsKg: number;
  curtailedKwh: number;
  unservedKwh: number;
  /** The schedule with each unit's real output, for `carryOver`. */
  ran: Schedule;
}

/**
 * Runs a plan against real wind, one step at a time and with no sight of later steps. Each step takes its cheapest
 * answer, with carbon billed as if the rest of the day went as expected, and stays within a ramp of every row of the
 * next step's response table, so that the table can always be resumed.
 */
export function settleDay(solver: Solver, site: Site, plan: MicrogridPlan, windKw: readonly number[]): SettledDay {
  const plant = plantOf(site);
  const ahead = fix(plant, numbersOf(plan.schedule));
  const expectedStepKg = (plan.emissions.expectedKg - ahead.emissionsKg.constant) / plant.steps.length;
  const ran: Numbers = {};
  let cost = ahead.cost.constant;
  let emissionsKg = ahead.emissionsKg.constant;
  for (const step of plant.steps) {
    const scope = new Scope<Rule>();
    const answer = answerWind(scope, plant, ahead.schedule, step, Math.max(0, windKw[step]));
    keepRamps(scope, plant, plan, ran, step, answer);
    const projectedKg = answer.emissionsKg.plus(emissionsKg, expectedStepKg * (plant.steps.length - 1 - step));
    scope.model.objective = answer.cost.plus(billCarbon(scope, plant.tiers, projectedKg));
    const { values } = withProgram(solver, scope.model, (program) => program.solve());
    cost += answer.cost.valueAt(values);
    emissionsKg += answer.emissionsKg.valueAt(values);
    for (const [name, setPoint] of Object.entries(answer.setPoints)) {
      ran[name] = [...(ran[name] ?? []), tidy(setPoint.valueAt(values))];
    }
  }
  const outputs = plant.movers.map(({ key }) => [`${key}Kw`, ran[`${key}Kw`]]);
  return {
    cost: cost + carbonBill(plant.tiers, emissionsKg),
    emissionsKg,
    curtailedKwh: total(ran.curtailedKw) * plant.stepHours,
    unservedKwh: total(ran.unservedKw) * plant.stepHours,
    ran: { ...plan.schedule, ...Object.fromEntries(outputs) },
  };
}

function keepRamps(
  scope: DispatchScope,
  plant: Plant,
  plan: MicrogridPlan,
  ran: Numbers,
  step: number,
  answer: Answer,
): void {
  for (const { key, movement } of plant.movers) {
    if (movement.rampKw === Infinity) continue;
    const column = `${key}Kw`;
    const neighbours = [
      ran[column]?.[step - 1] ?? movement.beforeKw,
      ...LEVELS.map((level) => plan.response[level][column][step + 1]),
    ];
    for (const kw of neighbours) {
      if (kw === undefined) continue;
      scope.require("unitRamp", step, answer.setPoints[column].between(kw - movement.rampKw, kw + movement.rampKw));
    }
  }
}
