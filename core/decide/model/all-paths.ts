import { addLines, type Bill, type BillLine, blendLines, type Readings, type Tier } from "../../contracts/bill.ts";
import { chargeAll, priced } from "../../contracts/billing.ts";
import { range, total } from "../../numbers.ts";
import type { DispatchScope } from "../../site/devices/rules.ts";
import type { Plant } from "../../site/plant.ts";
import { FORECAST, levelName, type Path } from "../../site/uncertainty.ts";
import { type Linear, sum, ZERO } from "../../solver/linear.ts";
import type { Solution } from "../../solver/program.ts";
import type { Answer } from "./real-time.ts";

/** What a path is billed: the largest of `tiers`, on what `unit` meters along it; and some other bills. */
export interface Billing {
  unit: BillLine;
  tiers: readonly Tier[];
  others: readonly Bill[];
}

/** Where a solution's worst case lies. */
export interface Located {
  /** The lines on which it is settled, the share of each, and their mean. */
  binding: BillLine[];
  shares: number[];
  mean: BillLine;
  /** The path that the duals weigh most: where many paths tie, the likeliest to be dearest with foresight too. */
  likely: Path;
  /** The rows of the tiers that do not bind. */
  slackRows: number[];
}

interface BudgetRow {
  row: number;
  step: number;
  level: number;
}

/** A step's answer at some level, and how much of the bound a path gives up by taking it. */
interface Choice {
  readings: Readings<Linear>;
  slack: Linear;
}

/**
 * A bound on the cost of every path through a table of answers. On one tier the steps are independent, and the dearest
 * Γ deviations cost min Γ·z + Σ vₜ, where z + vₜ is at least what each deviation at t adds (Bertsimas and Sim).
 */
export function worstOfAllPaths(
  scope: DispatchScope,
  plant: Plant,
  table: readonly Answer[][],
  { unit, tiers, others }: Billing,
): { cost: Linear; locate(solution: Solution): Located } {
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
  const deviating = deviations.filter((sides) => sides.length > 0).length;
  const budgetRows: BudgetRow[] = [];
  const byTier = tiers.map(({ price, offset }, index) => {
    const tier = scope.within(`tier${index + 1}`);
    const threshold = deviating > plant.budgetSteps ? tier.variable("threshold", null) : ZERO;
    const excesses = deviations.map((sides, step) => tier.amount("excess", step, sides.length && Infinity));
    const choices = deviations.map((sides, step): Choice[] => [
      { readings: table[step][FORECAST].readings, slack: excesses[step] },
      ...sides.map(({ level, cost, added }) => {
        const slack = excesses[step].plus(threshold).minus(cost.plus(added.times(price)));
        budgetRows.push({ row: tier.within(levelName(level)).require("budget", step, slack.atLeast(0)), step, level });
        return { readings: table[step][level].readings, slack };
      }),
    ]);
    return { tier, choices, cost: amount.times(price).plus(offset, threshold.times(plant.budgetSteps), sum(excesses)) };
  });
  const charged = byTier
    .slice(0, deviating > 0 ? tiers.length : 1)
    .map(({ tier, choices }) => chargeAll(tier, others, lessSlack(others, choices)));
  const restOf = (tier: number) => charged[tier] ?? charged[0];
  const totals = byTier.map(({ cost }, tier) => cost.plus(restOf(tier).cost));
  const { value, rows } = scope.largest("worstCase", totals);
  return {
    cost: sum(table.map((row) => row[FORECAST].cost)).plus(value),
    locate(solution) {
      const lines = tiers.map(({ price, offset }, tier) => {
        const rest = restOf(tier).lineAt(solution);
        return { ...addLines([unit, rest], [price, 1], table.length), offset: offset + rest.offset };
      });
      const weights = rows.map((row) => solution.duals[row]);
      const mean = blendLines(lines, weights);
      const likely = likeliestPath(plant, budgetRows, solution.duals, mean.rates.purchaseKw);
      const binding = range(lines.length).filter((tier) => weights[tier] > 1e-6);
      const slackRows = rows.filter((_, tier) => !binding.includes(tier));
      if (binding.length < 2) return { binding: [mean], shares: [1], mean, likely, slackRows };
      // Each line takes a copy of the second stage, so the tiers on either side of the mean become one.
      const middle = total(binding.map((tier) => tier * weights[tier])) / total(binding.map((tier) => weights[tier]));
      const sides = [true, false].map((isLow) => weights.map((weight, tier) => (tier < middle === isLow ? weight : 0)));
      const shares = sides.map((side) => total(side) / total(weights));
      return { binding: sides.map((side) => blendLines(lines, side)), shares, mean, likely, slackRows };
    },
  };
}

/** A path that sets a peak must take the answer that reads it, so that answer's slack comes off the peak charge. */
function lessSlack(bills: readonly Bill[], choices: readonly Choice[][]): Readings<Linear>[][] {
  const perKw = choices.map(() => 0);
  for (const { meter, windows, tiers } of bills) {
    const price = meter === "purchaseKw" ? Math.max(...tiers.map((tier) => tier.price)) : 0;
    for (const { steps, weight } of windows) for (const step of steps) perKw[step] += price * weight;
  }
  return choices.map((own, step) =>
    own.map(({ readings, slack }) =>
      perKw[step] > 0 ? { ...readings, purchaseKw: readings.purchaseKw.minus(slack.times(1 / perKw[step])) } : readings,
    ),
  );
}

function likeliestPath(plant: Plant, rows: readonly BudgetRow[], duals: Float64Array, peakRates: number[]): Path {
  const weights = plant.steps.map(() => plant.levels.map(() => 0));
  for (const { row, step, level } of rows) weights[step][level] += duals[row];
  // One step is enough to set a peak, and no budget row weighs more than 1.
  if (Math.max(...peakRates) > 0) weights[peakRates.indexOf(Math.max(...peakRates))][plant.tightest] += 2;
  const ranked = weights
    .map((own, step) => ({ step, weight: total(own), level: own.indexOf(Math.max(...own)) }))
    .sort((a, b) => b.weight - a.weight);
  const path = plant.steps.map(() => FORECAST);
  for (const { step, weight, level } of ranked.slice(0, plant.budgetSteps)) if (weight > 1e-9) path[step] = level;
  return path;
}
