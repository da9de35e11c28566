import { total } from "../numbers.ts";
import type { Rule } from "../site/rules.ts";
import { dualise } from "../solver/dual.ts";
import { type Linear, sum } from "../solver/linear.ts";
import { Scope } from "../solver/model.ts";
import { type Effort, type Solver, withProgram } from "../solver/program.ts";
import { blendLines, type CarbonLine } from "./carbon.ts";
import { type Ahead, answerLevels, costOfPath, distinctAnswers, type Table } from "./cover.ts";
import { LEVELS, type Level, type Plant } from "./plant.ts";
import { answerPath } from "./real-time.ts";

/** A wind path with its real-time cost and carbon bill. */
export interface WorstPath {
  path: Level[];
  cost: number;
}

/** What each step's answer at each level costs and emits. */
export type Outcomes = Record<Level, { cost: number; kg: number }>[];

export function outcomesOf(table: Table, values: Float64Array): Outcomes {
  return table.map((levels) => {
    const [lower, forecast, upper] = LEVELS.map((level) => ({
      cost: levels[level].cost.valueAt(values),
      kg: levels[level].emissionsKg.valueAt(values),
    }));
    return { lower, forecast, upper };
  });
}

/** The dearest path for given answers and carbon on one line: the Γ deviations that add most. */
export function dearestPath(plant: Plant, ahead: Ahead, outcomes: Outcomes, line: CarbonLine): WorstPath {
  const costAt = (step: number, level: Level): number =>
    outcomes[step][level].cost + line.price * outcomes[step][level].kg;
  const deviations = plant.steps.map((step) => {
    const level: Level = costAt(step, "lower") >= costAt(step, "upper") ? "lower" : "upper";
    return { step, level, added: costAt(step, level) - costAt(step, "forecast") };
  });
  const path = plant.steps.map((): Level => "forecast");
  for (const { step, level, added } of deviations.sort((a, b) => b.added - a.added).slice(0, plant.budgetSteps)) {
    if (added > 0) path[step] = level;
  }
  const cost = total(path.map((level, step) => costAt(step, level)));
  return { path, cost: cost + line.price * ahead.emissionsKg.constant + line.offset };
}

/**
 * The exact worst case of a fixed schedule where no ramp links the steps, without big-M. Only the marginal carbon
 * price links them then, so the search is over that one number. Answers found at one price bound the cost at any other
 * from above, by a convex function, and this prunes nearly every stretch between two prices at once.
 */
export function searchCarbonPrice(solver: Solver, plant: Plant, ahead: Ahead): WorstPath & { line: CarbonLine } {
  const scope = new Scope<Rule>();
  const table = answerLevels(scope, plant, ahead.schedule, plant.budgetSteps > 0);
  const answers = table.flatMap(distinctAnswers);
  const cost = sum(answers.map((answer) => answer.cost));
  const kg = sum(answers.map((answer) => answer.emissionsKg));
  return withProgram(solver, scope.model, (program) => {
    const probe = (line: CarbonLine) => {
      program.setObjective(cost.plus(kg.times(line.price)));
      const { values } = program.solve();
      const outcomes = outcomesOf(table, values);
      const worst = dearestPath(plant, ahead, outcomes, line);
      return { line, outcomes, worst, cost: cost.valueAt(values), kg: kg.valueAt(values) };
    };
    const probes = plant.tiers.map(probe);
    let best = probes.reduce((most, next) => (next.worst.cost > most.worst.cost ? next : most));
    const stretches = probes.slice(1).map((high, index) => [probes[index], high]);
    for (const [low, high] of stretches) {
      const fromLow = dearestPath(plant, ahead, low.outcomes, high.line).cost;
      const fromHigh = dearestPath(plant, ahead, high.outcomes, low.line).cost;
      if (Math.min(fromLow, fromHigh) <= best.worst.cost + 1e-9 * (1 + Math.abs(best.worst.cost))) continue;
      // The price at which the two sets of answers cost the same; at either end, no third set lies between them.
      const share = ((high.cost - low.cost) / (low.kg - high.kg) - low.line.price) / (high.line.price - low.line.price);
      if (!(share > 1e-6 && share < 1 - 1e-6)) continue;
      const middle = probe(blendLines([low.line, high.line], [1 - share, share]));
      if (middle.worst.cost > best.worst.cost) best = middle;
      stretches.push([low, middle], [middle, high]);
    }
    return { ...best.worst, line: best.line };
  });
}

/**
 * The worst case of any fixed schedule by Eqs. A3-A4: the dual of the real-time stage, with big-M rows for the product
 * of wind and its marginal cost ξ. No path costs more than `bound`, even where the effort ran out.
 */
export function searchBigM(
  solver: Solver,
  plant: Plant,
  ahead: Ahead,
  effort: Effort,
): { path: Level[] | null; bound: number } {
  const primal = new Scope<Rule>();
  const windKw = plant.steps.map((step) => primal.variable("wind", step, -Infinity));
  const windRows = windKw.map((kw, step) => primal.require("windUse", step, kw.equals(plant.wind.forecast[step])));
  primal.model.objective = costOfPath(primal, plant, ahead, answerPath(primal, plant, ahead.schedule, windKw));

  const scope = new Scope();
  const { value, prices } = dualise(primal.model, scope);
  const gains: Linear[] = [];
  const flags = plant.steps.map((step) => {
    // One kW more can be curtailed, and one kW less left unserved.
    const most = plant.market.prices.curtailment[step] * plant.stepHours;
    const least = Math.min(most, -plant.market.prices.unserved * plant.stepHours);
    const marginal = prices[windRows[step]];
    scope.require("marginalCost", step, marginal.between(least, most));
    const [low, high] = (["lower", "upper"] as const).map((level) => {
      const flag = scope.binary(level, step);
      const product = scope.variable("product", step, -Infinity);
      scope.require("bigM", step, product.atLeast(flag.times(least)));
      scope.require("bigM", step, product.atMost(flag.times(most)));
      scope.require("bigM", step, marginal.minus(product).plus(flag.times(least)).atLeast(least));
      scope.require("bigM", step, marginal.minus(product).plus(flag.times(most)).atMost(most));
      gains.push(product.times(plant.wind[level][step] - plant.wind.forecast[step]));
      return flag;
    });
    scope.require("oneSide", step, low.plus(high).atMost(1));
    return low.plus(high);
  });
  scope.require("windBudget", null, sum(flags).atMost(plant.budgetSteps));
  scope.model.objective = value.plus(sum(gains)).times(-1);

  const { pattern, bound } = withProgram(solver, scope.model, (program) => program.branch(effort));
  const levelAt = (chosen: number[], step: number): Level =>
    chosen[2 * step] ? "lower" : chosen[2 * step + 1] ? "upper" : "forecast";
  return { path: pattern && plant.steps.map((step) => levelAt(pattern, step)), bound: pattern ? -bound : Infinity };
}
