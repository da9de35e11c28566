import { type BillLine, linesOf } from "../../contracts/bill.ts";
import { chargeAll } from "../../contracts/billing.ts";
import { billsOf } from "../../contracts/index.ts";
import type { DispatchScope } from "../../site/devices/rules.ts";
import type { Plant } from "../../site/plant.ts";
import { levelName, type Path, seriesAlong } from "../../site/uncertainty.ts";
import { type Linear, sum, ZERO } from "../../solver/linear.ts";
import type { Solution } from "../../solver/program.ts";
import { type Located, worstOfAllPaths } from "./all-paths.ts";
import type { FirstStage } from "./day-ahead.ts";
import { cutOutputs } from "./output-cuts.ts";
import { type Answer, answerScenario, answerStep, linkSteps } from "./real-time.ts";

/**
 * Parts of the uncertainty set, each with answers of its own: single paths, and all paths at once with the bills taken
 * on one line and ramps ignored. The dearest of them bounds the worst case from below.
 */
export interface Blocks {
  paths: Path[];
  lines: BillLine[];
  /** One weight for each line, summing to 1. That mean is at most the dearest, and several times as quick to solve for. */
  shares?: number[];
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

export function coverSet(scope: DispatchScope, plant: Plant, ahead: FirstStage, cover: Cover): Covered {
  if (cover === "table") return coverByTable(scope, plant, ahead, answerLevels(scope, plant, ahead));
  const byLine = cover.lines.map((line, index) => {
    const block = scope.within(`line${index + 1}`);
    const tiers = [{ price: 1, offset: line.offset }];
    return worstOfAllPaths(block, plant, answerLevels(block, plant, ahead), { unit: line, tiers, others: [] }).cost;
  });
  const byPath = cover.paths.map((path, index) => {
    const block = scope.within(`path${index + 1}`);
    return costOfScenario(block, plant, answerScenario(block, plant, ahead, seriesAlong(plant, path)));
  });
  const { shares } = cover;
  const lines = shares ? [sum(byLine.map((cost, index) => cost.times(shares[index])))] : byLine;
  return { cost: scope.largest("worstCase", [...lines, ...byPath]).value };
}

/** One answer for each step and level, which must suit every level of the steps around it. */
export function coverByTable(scope: DispatchScope, plant: Plant, ahead: FirstStage, table: Table): Required<Covered> {
  linkSteps(scope, plant, ahead, table.map(distinct));
  const [first, ...others] = billsOf(plant);
  const [unit] = linesOf({ ...first, tiers: [{ price: 1, offset: 0 }] }, plant.steps.length);
  return worstOfAllPaths(scope, plant, table, { unit, tiers: first.tiers, others });
}

/** The blocks that bound a located worst case best. Lines alone miss what a peak charge costs. */
export function blocksAt(plant: Plant, lines: BillLine[], likely: Path, shares?: number[]): Blocks {
  if (plant.budgetSteps === 0) return { lines: [], paths: [likely] };
  return { lines, shares, paths: billsOf(plant).length > 1 ? [likely] : [] };
}

export function answerLevels(scope: DispatchScope, plant: Plant, ahead: FirstStage): Table {
  const table = plant.steps.map((step) => {
    const answers = new Map<string, Answer>();
    return plant.levels.map((scenarioKw, level) => {
      const seriesKw = scenarioKw.map((kw) => kw[step]);
      const key = seriesKw.join();
      const answer = answers.get(key) ?? answerStep(scope.within(levelName(level)), plant, ahead, step, seriesKw);
      answers.set(key, answer);
      return answer;
    });
  });
  cutOutputs(scope, plant, ahead, table);
  return table;
}

export function distinct(answers: readonly Answer[]): Answer[] {
  return [...new Set(answers)];
}

export function costOfScenario(
  scope: DispatchScope,
  plant: Plant,
  answers: readonly Answer[],
  bills = billsOf(plant),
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
  ahead: FirstStage,
): { cost: Linear; answers: Answer[][] } {
  const pooled = plant.hasPaths ? [] : billsOf(plant).filter(({ meter }) => meter === "emissionsKg");
  const own = billsOf(plant).filter((bill) => !pooled.includes(bill));
  const costs: Linear[] = [];
  // A look-ahead's scenarios differ only until the next one is made.
  const known = plant.microgrid.firm && new Map<string, Answer>();
  const answers = plant.scenarios.map(({ probability, scenarioKw }, index) => {
    const within = scope.within(`scenario${index + 1}`);
    const answered = answerScenario(within, plant, ahead, scenarioKw, known);
    costs.push(costOfScenario(within, plant, answered, own).times(probability));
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
