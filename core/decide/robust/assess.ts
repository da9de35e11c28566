import { chargeAll } from "../../contracts/billing.ts";
import { billsOf } from "../../contracts/index.ts";
import type { Numbers } from "../../site/devices/device.ts";
import { fixSchedule } from "../../site/devices/device.ts";
import type { Rule } from "../../site/devices/rules.ts";
import type { Plant } from "../../site/plant.ts";
import { type Path, seriesAlong } from "../../site/uncertainty.ts";
import { type Linear, sum } from "../../solver/linear.ts";
import { Scope } from "../../solver/model.ts";
import { type Solver, withProgram } from "../../solver/program.ts";
import { answerLevels, costOfScenario, coverByTable, distinct, expectScenarios } from "../model/cover.ts";
import { type FirstStage, firstStageOf } from "../model/day-ahead.ts";
import { type Answer, answerScenario } from "../model/real-time.ts";
import { dearestUnderBills, netted, outcomeOf, type PricedAnswer, readSetPoints, type WorstPath } from "./outcomes.ts";

const SHED_LAST = 1e-3;

export interface Responses {
  /** The set-points at each level. */
  levels: Numbers[];
  /** By step and level. */
  outcomes: PricedAnswer[][];
  /** The dearest path for one who follows the table. */
  worst: WorstPath;
  /** The path that is likeliest to be dearest for one who knows the whole day. */
  likely: Path;
}

/** A first stage whose numbers are chosen. */
export function fix(plant: Plant, numbers: Numbers): FirstStage {
  return firstStageOf(new Scope<Rule>(), plant, fixSchedule(numbers));
}

/**
 * The response table with the least worst case; and among those, the one that is cheapest at every level. Null where
 * some level has no answer.
 */
export function respond(solver: Solver, plant: Plant, ahead: FirstStage): Responses | null {
  const scope = new Scope<Rule>();
  const table = answerLevels(scope, plant, ahead);
  const answers = table.flatMap(distinct);
  const byLevel = plant.levels.map((_, level) => table.map((row) => row[level]));
  const covered = coverByTable(scope, plant, ahead, table);
  const worstCost = scope.variable("worstCase", null, -Infinity);
  scope.require("worstCase", null, worstCost.atLeast(covered.cost));
  const later = byLevel.map((own) => {
    const choices = own.map(({ readings }) => [readings]);
    return chargeAll(scope, billsOf(plant).slice(1), choices).cost;
  });
  scope.model.objective = worstCost;
  return withProgram(solver, scope.model, (program) => {
    const least = program.relaxOrLoosen();
    if (!least) return null;
    const { mean, likely } = covered.locate(least);
    const ceiling = least.objective + 1e-9 * (1 + Math.abs(least.objective));
    program.setBounds([...worstCost.columns], [ceiling], [ceiling]);
    const [perKg] = mean.rates.emissionsKg;
    // At one price for both, a sale goes undelivered before the site's own load is shed.
    const weigh = ({ cost, readings, items }: Answer): Linear =>
      cost.plus(readings.emissionsKg.times(perKg), items.unserved.times(SHED_LAST));
    program.setObjective(sum(table.flat().map(weigh)).plus(...later));
    const values = netted(answers, (program.relax() ?? least).values);
    const outcomes = table.map((row) => row.map((answer) => outcomeOf(answer, values)));
    return {
      levels: byLevel.map((own) => readSetPoints(own, values)),
      outcomes,
      worst: dearestUnderBills(plant, outcomes),
      likely,
    };
  });
}

/** The cheapest second stage for a path that is known in full; Infinity where it has none. */
export function followPath(solver: Solver, plant: Plant, ahead: FirstStage, path: Path): WorstPath {
  const scope = new Scope<Rule>();
  scope.model.objective = costOfScenario(scope, plant, answerScenario(scope, plant, ahead, seriesAlong(plant, path)));
  return { path, cost: withProgram(solver, scope.model, (program) => program.relaxOrLoosen())?.objective ?? Infinity };
}

export interface Expectation {
  /** The second stage's mean cost and bills. */
  cost: number;
  scenarios: { probability: number; setPoints: Numbers; outcomes: PricedAnswer[] }[];
}

/** For a schedule that has a response table, and so an answer to every scenario. */
export function expectation(solver: Solver, plant: Plant, ahead: FirstStage): Expectation {
  const scope = new Scope<Rule>();
  const { cost, answers } = expectScenarios(scope, plant, ahead);
  scope.model.objective = cost;
  const solution = withProgram(solver, scope.model, (program) => program.solve());
  const values = netted(answers.flat(), solution.values);
  const scenarios = plant.scenarios.map(({ probability }, index) => ({
    probability,
    setPoints: readSetPoints(answers[index], values),
    outcomes: answers[index].map((answer) => outcomeOf(answer, values)),
  }));
  return { cost: solution.objective, scenarios };
}

/** The objective of a fixed schedule whose second stage costs at most `worstCost`. */
export function objectiveOf(solver: Solver, plant: Plant, ahead: FirstStage, worstCost: number): number {
  if (worstCost === Infinity) return Infinity;
  const weight = plant.market.worstCaseWeight;
  const expected = weight < 1 ? expectation(solver, plant, ahead).cost : 0;
  return ahead.cost.constant + ahead.steering.constant + weight * worstCost + (1 - weight) * expected;
}
