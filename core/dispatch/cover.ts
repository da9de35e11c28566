import type { Columns } from "../site/devices/device.ts";
import type { DispatchScope } from "../site/rules.ts";
import { type Linear, sum, ZERO } from "../solver/linear.ts";
import type { Solution } from "../solver/program.ts";
import { billCarbon, blendLines, type CarbonLine } from "./carbon.ts";
import { LEVELS, type Level, type Plant, windAlong } from "./plant.ts";
import { type Answer, answerPath, answerWind, linkSteps } from "./real-time.ts";

/**
 * Parts of the wind set, each with answers of its own: single paths, and all paths at once with carbon priced on one
 * line and ramps ignored. The dearest of them bounds the worst case from below.
 */
export interface Blocks {
  paths: Level[][];
  lines: CarbonLine[];
}

/** How a model stands in for the worst case. A response table bounds it from above. */
export type Cover = Blocks | "table";

export type Table = Record<Level, Answer>[];

/** The first stage, as far as the second needs it. */
export interface Ahead {
  schedule: Columns;
  emissionsKg: Linear;
}

/** The real-time cost and carbon bill in the worst case. */
export interface Covered {
  cost: Linear;
  carbonLines(solution: Solution): BindingTiers;
}

/** The carbon tiers on which a solution's worst case is settled, and their mean by weight. */
export interface BindingTiers {
  binding: CarbonLine[];
  mean: CarbonLine;
}

/** For a model whose duals do not say which tiers bind. */
export function anyTier({ tiers }: Plant): BindingTiers {
  return { binding: tiers, mean: tiers[0] };
}

export function coverWind(scope: DispatchScope, plant: Plant, ahead: Ahead, cover: Cover): Covered {
  if (cover === "table") {
    const table = answerLevels(scope, plant, ahead.schedule, plant.budgetSteps > 0);
    return coverByTable(scope, plant, ahead, table);
  }
  const byLine = cover.lines.map((line, index) => {
    const block = scope.within(`carbonLine${index + 1}`);
    const table = answerLevels(block, plant, ahead.schedule, plant.budgetSteps > 0);
    return worstOfAllPaths(block, plant, ahead, table, [line]).cost;
  });
  const byPath = cover.paths.map((path, index) => {
    const block = scope.within(`path${index + 1}`);
    return costOfPath(block, plant, ahead, answerPath(block, plant, ahead.schedule, windAlong(plant, path)));
  });
  return { cost: scope.largest("worstCase", [...byLine, ...byPath]).value, carbonLines: () => anyTier(plant) };
}

/** One answer for each step and level, which must suit every level of the steps around it. */
export function coverByTable(scope: DispatchScope, plant: Plant, ahead: Ahead, table: Table): Covered {
  linkSteps(scope, plant, table.map(distinctAnswers));
  return worstOfAllPaths(scope, plant, ahead, table, plant.tiers);
}

/** Levels with the forecast's wind share its answer, as do all where `deviating` is false. */
export function answerLevels(scope: DispatchScope, plant: Plant, schedule: Columns, deviating: boolean): Table {
  const { wind } = plant;
  return plant.steps.map((step) => {
    const answer = (level: Level): Answer => answerWind(scope.within(level), plant, schedule, step, wind[level][step]);
    const forecast = answer("forecast");
    const side = (level: Level): Answer =>
      deviating && wind[level][step] !== wind.forecast[step] ? answer(level) : forecast;
    return { lower: side("lower"), forecast, upper: side("upper") };
  });
}

export function distinctAnswers(levels: Record<Level, Answer>): Answer[] {
  return [...new Set(LEVELS.map((level) => levels[level]))];
}

export function costOfPath(scope: DispatchScope, plant: Plant, ahead: Ahead, answers: readonly Answer[]): Linear {
  const emissionsKg = ahead.emissionsKg.plus(sum(answers.map((answer) => answer.emissionsKg)));
  return sum(answers.map((answer) => answer.cost)).plus(billCarbon(scope, plant.tiers, emissionsKg));
}

/** The mean real-time cost over the wind's distribution, with carbon billed on the mean emissions. */
export function expectWind(scope: DispatchScope, plant: Plant, ahead: Ahead): { cost: Linear; emissionsKg: Linear } {
  const costs: Linear[] = [];
  const emissions = [ahead.emissionsKg];
  plant.wind.distribution.forEach(({ probability, kw }, index) => {
    for (const answer of answerPath(scope.within(`quantile${index + 1}`), plant, ahead.schedule, kw)) {
      costs.push(answer.cost.times(probability));
      emissions.push(answer.emissionsKg.times(probability));
    }
  });
  const emissionsKg = sum(emissions);
  return { cost: sum(costs).plus(billCarbon(scope.within("expected"), plant.tiers, emissionsKg)), emissionsKg };
}

/**
 * On one carbon line the steps are independent, and the dearest Γ deviations cost min Γ·z + Σ vₜ, where z + vₜ is at
 * least what each deviation at t adds (Bertsimas and Sim).
 */
function worstOfAllPaths(
  scope: DispatchScope,
  plant: Plant,
  ahead: Ahead,
  table: Table,
  lines: readonly CarbonLine[],
): Covered {
  const shared = (rule: "deviation" | "emissions", step: number | null, expression: Linear): Linear =>
    lines.length > 1 ? scope.define(rule, step, expression) : expression;
  const forecastKg = sum(table.map(({ forecast }) => forecast.emissionsKg));
  const emissionsKg = shared("emissions", null, ahead.emissionsKg.plus(forecastKg));
  const deviations = table.map((levels, step) =>
    LEVELS.filter((level) => levels[level] !== levels.forecast).map((level) => ({
      level,
      cost: shared("deviation", step, levels[level].cost.minus(levels.forecast.cost)),
      kg: shared("deviation", step, levels[level].emissionsKg.minus(levels.forecast.emissionsKg)),
    })),
  );
  const budgetBinds = deviations.filter((sides) => sides.length > 0).length > plant.budgetSteps;
  const byLine = lines.map(({ price, offset }, index) => {
    const tier = scope.within(`tier${index + 1}`);
    const threshold = budgetBinds ? tier.variable("threshold", null) : ZERO;
    const excesses = deviations.map((sides, step) => {
      const excess = tier.amount("excess", step, sides.length && Infinity);
      for (const { level, cost, kg } of sides) {
        tier.within(level).require("windBudget", step, excess.plus(threshold).atLeast(cost.plus(kg.times(price))));
      }
      return excess;
    });
    return emissionsKg.times(price).plus(offset, threshold.times(plant.budgetSteps), sum(excesses));
  });
  const { value, rows } = scope.largest("worstCase", byLine);
  return {
    cost: sum(table.map(({ forecast }) => forecast.cost)).plus(value),
    carbonLines({ duals }) {
      const weights = rows.map((row) => duals[row]);
      const binding = lines.filter((_, index) => weights[index] > 1e-6);
      const mean = blendLines(lines, weights);
      return { binding: binding.length > 1 ? binding : [mean], mean };
    },
  };
}
