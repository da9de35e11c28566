import { fix } from "../dispatch/assess.ts";
import { charge } from "../dispatch/billing.ts";
import { type Outcome, outcomeOf } from "../dispatch/outcomes.ts";
import { type Answer, answerStep } from "../dispatch/real-time.ts";
import { tidy, total } from "../numbers.ts";
import { levelsOf, type MicrogridPlan } from "../plan/plan.ts";
import { numbersOf } from "../plan/schedule.ts";
import { amountDue, metered } from "../site/bills.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { DispatchScope, Rule } from "../site/devices/rules.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import type { Site } from "../site/problem.ts";
import { type SiteState, stateAfter } from "../site/state.ts";
import { linear } from "../solver/linear.ts";
import { Scope } from "../solver/model.ts";
import { type Solver, withProgram } from "../solver/program.ts";

/** What a plan came to under the wind that blew. */
export interface SettledDay {
  cost: number;
  emissionsKg: number;
  curtailedKwh: number;
  unservedKwh: number;
  ended: SiteState;
}

/**
 * Runs a plan against real wind, one step at a time and with no sight of later steps. Each step takes its cheapest
 * answer, with carbon billed as if the rest of the day went as expected, and stays within a ramp of every row of the
 * next step's response table, so that the table can always be resumed.
 */
export function settleDay(solver: Solver, site: Site, plan: MicrogridPlan, windKw: readonly number[]): SettledDay {
  const plant = plantOf(site);
  const schedule = numbersOf(plan.schedule);
  const ahead = fix(plant, schedule);
  const ran: Numbers = {};
  const lived: Outcome[] = [];
  const expectedStepKg = plan.emissions.expectedKg / plant.steps.length;
  for (const step of plant.steps) {
    const scope = new Scope<Rule>();
    const seriesKw = plant.series.map(({ id, outlook }) =>
      id === "wind" ? Math.max(0, windKw[step]) : outlook.forecast[step],
    );
    const answer = answerStep(scope, plant, ahead, step, seriesKw);
    keepRamps(scope, plant, plan, ran, step, answer);
    const readings = plant.steps.map((at) => {
      const { emissionsKg = expectedStepKg, purchaseKw = 0 } = lived[at] ?? {};
      return [at === step ? answer.readings : { emissionsKg: linear(emissionsKg), purchaseKw: linear(purchaseKw) }];
    });
    scope.model.objective = answer.cost.plus(...plant.bills.map((bill) => charge(scope, bill, readings).cost));
    const { values } = withProgram(solver, scope.model, (program) => program.solve());
    lived.push(outcomeOf(answer, values));
    for (const [name, setPoint] of Object.entries(answer.setPoints)) {
      ran[name] = [...(ran[name] ?? []), tidy(setPoint.valueAt(values))];
    }
  }
  const bills = plant.bills.map((bill) => amountDue(bill, metered(bill, lived)));
  return {
    cost: ahead.cost.constant + total(lived.map(({ cost }) => cost)) + total(bills),
    emissionsKg: total(lived.map(({ emissionsKg }) => emissionsKg)),
    curtailedKwh: total(ran.curtailedKw) * plant.stepHours,
    unservedKwh: total(ran.unservedKw) * plant.stepHours,
    ended: stateAfter(plant, { ...schedule, ...ran }, lived),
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
  for (const { id, movement } of plant.movers) {
    if (movement.rampKw === Infinity) continue;
    const column = `${id}Kw`;
    const neighbours = [
      ran[column]?.[step - 1] ?? movement.beforeKw,
      ...levelsOf(plan.response).map((row) => row[column][step + 1]),
    ];
    const isOn = plan.schedule[`${id}On`]?.[step] || !movement.isSwitched;
    for (const kw of neighbours) {
      if (kw === undefined || !isOn) continue;
      const reachKw = kw === 0 && movement.isSwitched ? movement.startKw : movement.rampKw;
      scope.require("unitRamp", step, answer.setPoints[column].between(kw - reachKw, kw + reachKw));
    }
  }
}
