import { range } from "../numbers.ts";
import { addLines, type BillLine, blendLines, linesOf, type Readings, type Tier } from "../site/bills.ts";
import type { DispatchScope } from "../site/devices/rules.ts";
import type { Plant } from "../site/plant.ts";
import { courseAlong, FORECAST, levelName } from "../site/uncertainty.ts";
import { type Linear, sum, ZERO } from "../solver/linear.ts";
import type { Solution } from "../solver/program.ts";
import { chargeAll, priced } from "./billing.ts";
import type { Ahead } from "./day-ahead.ts";
import { type Answer, answerCourse, answerStep, linkSteps } from "./real-time.ts";
import { tieSupply } from "./trade.ts";

/** A level for each step. */
export type Path = number[];

/**
 * Parts of the uncertainty set, each with answers of its own: single paths, and all paths at once with the bills taken
 * on one line and ramps ignored. The dearest of them bounds the worst case from below.
 */
export interface Blocks {
  paths: Path[];
  lines: BillLine[];
}

/** How a model stands in for the worst case. A response table bounds it from above. */
export type Cover = Blocks | "table";

/** An answer for each step and level. Levels that are alike in a step share one. */
export type Table = Answer[][];

/** The second stage's cost and bills in the worst case. */
export interface Covered {
  cost: Linear;
  /** Only a table's duals say where its worst case lies. */
  locate?(solution: Solution): Located;
}

/** Where a solution's worst case lies. */
export interface Located {
  /** The lines on which it is settled, and their mean by weight. */
  binding: BillLine[];
  mean: BillLine;
  /** The path that the duals weigh most: where many paths tie, the likeliest to be dearest with foresight too. */
  likely: Path;
}

export function coverSet(scope: DispatchScope, plant: Plant, ahead: Ahead, cover: Cover): Covered {
  if (cover === "table") return coverByTable(scope, plant, ahead, answerLevels(scope, plant, ahead));
  const byLine = cover.lines.map((line, index) => {
    const block = scope.within(`line${index + 1}`);
    return worstOfAllPaths(block, plant, answerLevels(block, plant, ahead), line, [{ price: 1, offset: line.offset }])
      .cost;
  });
  const byPath = cover.paths.map((path, index) => {
    const block = scope.within(`path${index + 1}`);
    return costOfCourse(block, plant, answerCourse(block, plant, ahead, courseAlong(plant, path)));
  });
  return { cost: scope.largest("worstCase", [...byLine, ...byPath]).value };
}

/**
 * One answer for each step and level, which must suit every level of the steps around it. The first bill is taken
 * along each path. Any other is charged on each step's highest reading, whichever path that lies on.
 */
export function coverByTable(scope: DispatchScope, plant: Plant, ahead: Ahead, table: Table): Required<Covered> {
  const choices = table.map(distinct);
  linkSteps(scope, plant, ahead, choices);
  const [first, ...others] = plant.bills;
  const steps = plant.steps.length;
  const [unit] = linesOf({ ...first, tiers: [{ price: 1, offset: 0 }] }, steps);
  const worst = worstOfAllPaths(scope, plant, table, unit, first.tiers);
  const rest = chargeAll(scope, others, choices.map(readingsOf));
  return {
    cost: worst.cost.plus(rest.cost),
    locate(solution) {
      const { duals } = solution;
      const added = rest.lineAt(solution);
      const lines = linesOf(first, steps).map((line) => addLines([line, added], [1, 1], steps));
      const weights = worst.tierRows.map((row) => duals[row]);
      const binding = lines.filter((_, index) => weights[index] > 1e-6);
      const mean = blendLines(lines, weights);
      const likely = likeliestPath(plant, worst.budgetRows, duals, added.rates.purchaseKw);
      return { binding: binding.length > 1 ? binding : [mean], mean, likely };
    },
  };
}

/** The blocks that bound a located worst case best. Lines alone miss what a peak charge costs. */
export function blocksAt(plant: Plant, lines: BillLine[], likely: Path): Blocks {
  if (plant.budgetSteps === 0) return { lines: [], paths: [likely] };
  return { lines, paths: plant.bills.length > 1 ? [likely] : [] };
}

export function answerLevels(scope: DispatchScope, plant: Plant, ahead: Ahead): Table {
  return plant.steps.map((step) => {
    const answers = new Map<string, Answer>();
    const row = plant.levels.map((course, level) => {
      const seriesKw = course.map((kw) => kw[step]);
      const key = seriesKw.join();
      const answer = answers.get(key) ?? answerStep(scope.within(levelName(level)), plant, ahead, step, seriesKw);
      answers.set(key, answer);
      return answer;
    });
    tieSupply(scope, plant, ahead, step, row[FORECAST].setPoints.curtailedKw);
    return row;
  });
}

export function distinct(answers: readonly Answer[]): Answer[] {
  return [...new Set(answers)];
}

export function readingsOf(answers: readonly Answer[]): Readings<Linear>[] {
  return answers.map(({ readings }) => readings);
}

export function costOfCourse(
  scope: DispatchScope,
  plant: Plant,
  answers: readonly Answer[],
  bills = plant.bills,
): Linear {
  const choices = answers.map(({ readings }) => [readings]);
  return sum(answers.map(({ cost }) => cost)).plus(chargeAll(scope, bills, choices).cost);
}

/**
 * The mean of the second stage over the scenarios. A quantile that is held all day is no day that could come, so the
 * sums that it would meter are not billed one by one: their mean is.
 */
export function expectScenarios(
  scope: DispatchScope,
  plant: Plant,
  ahead: Ahead,
): { cost: Linear; answers: Answer[][] } {
  const pooled = plant.hasPaths ? [] : plant.bills.filter(({ meter }) => meter === "emissionsKg");
  const own = plant.bills.filter((bill) => !pooled.includes(bill));
  const costs: Linear[] = [];
  const answers = plant.scenarios.map(({ probability, course }, index) => {
    const within = scope.within(`scenario${index + 1}`);
    const answered = answerCourse(within, plant, ahead, course);
    costs.push(costOfCourse(within, plant, answered, own).times(probability));
    return answered;
  });
  const means = plant.steps.map((step) => {
    const kg = plant.scenarios.map(({ probability }, index) =>
      answers[index][step].readings.emissionsKg.times(probability),
    );
    return [{ emissionsKg: sum(kg), purchaseKw: ZERO }];
  });
  return { cost: sum(costs).plus(chargeAll(scope.within("expected"), pooled, means).cost), answers };
}

interface BudgetRow {
  row: number;
  step: number;
  level: number;
}

/**
 * On one line the steps are independent, and the dearest Γ deviations cost min Γ·z + Σ vₜ, where z + vₜ is at least
 * what each deviation at t adds (Bertsimas and Sim). Each tier prices what `unit` meters.
 */
function worstOfAllPaths(scope: DispatchScope, plant: Plant, table: Table, unit: BillLine, tiers: readonly Tier[]) {
  const shared = (rule: "deviation" | "meter", step: number | null, expression: Linear): Linear =>
    tiers.length > 1 ? scope.define(rule, step, expression) : expression;
  const usual = table.map((row, step) => priced(unit, step, row[FORECAST].readings));
  const amount = shared("meter", null, sum(usual));
  const deviations = table.map((row, step) =>
    range(plant.budgetSteps > 0 ? row.length : 0)
      .filter((level) => level !== FORECAST && row.indexOf(row[level]) === level)
      .map((level) => ({
        level,
        cost: shared("deviation", step, row[level].cost.minus(row[FORECAST].cost)),
        added: shared("deviation", step, priced(unit, step, row[level].readings).minus(usual[step])),
      })),
  );
  const budgetBinds = deviations.filter((sides) => sides.length > 0).length > plant.budgetSteps;
  const budgetRows: BudgetRow[] = [];
  const byTier = tiers.map(({ price, offset }, index) => {
    const tier = scope.within(`tier${index + 1}`);
    const threshold = budgetBinds ? tier.variable("threshold", null) : ZERO;
    const excesses = deviations.map((sides, step) => {
      const excess = tier.amount("excess", step, sides.length && Infinity);
      for (const { level, cost, added } of sides) {
        const covers = excess.plus(threshold).atLeast(cost.plus(added.times(price)));
        budgetRows.push({ row: tier.within(levelName(level)).require("budget", step, covers), step, level });
      }
      return excess;
    });
    return amount.times(price).plus(offset, threshold.times(plant.budgetSteps), sum(excesses));
  });
  const { value, rows } = scope.largest("worstCase", byTier);
  return { cost: sum(table.map((row) => row[FORECAST].cost)).plus(value), tierRows: rows, budgetRows };
}

function likeliestPath(plant: Plant, rows: readonly BudgetRow[], duals: Float64Array, peakRates: number[]): Path {
  const weights = plant.steps.map(() => plant.levels.map(() => 0));
  for (const { row, step, level } of rows) weights[step][level] += duals[row];
  // One step is enough to set a peak, and no budget row weighs more than 1.
  if (Math.max(...peakRates) > 0) weights[peakRates.indexOf(Math.max(...peakRates))][plant.tightest] += 2;
  const ranked = weights
    .map((own, step) => ({ step, weight: own.reduce((a, b) => a + b), level: own.indexOf(Math.max(...own)) }))
    .sort((a, b) => b.weight - a.weight);
  const path = plant.steps.map(() => FORECAST);
  for (const { step, weight, level } of ranked.slice(0, plant.budgetSteps)) if (weight > 1e-9) path[step] = level;
  return path;
}
