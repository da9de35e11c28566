import { type BillLine, blendLines, linesOf } from "../../contracts/bill.ts";
import { billsOf } from "../../contracts/index.ts";
import type { Rule } from "../../site/devices/rules.ts";
import type { Plant } from "../../site/plant.ts";
import { FORECAST, levelName, type Path } from "../../site/uncertainty.ts";
import { dualise } from "../../solver/dual.ts";
import { type Linear, sum } from "../../solver/linear.ts";
import { Scope } from "../../solver/model.ts";
import { type Effort, type Solver, withProgram } from "../../solver/program.ts";
import { isWithin } from "../../solver/search.ts";
import { answerLevels, costOfScenario, distinct } from "../model/cover.ts";
import type { FirstStage } from "../model/day-ahead.ts";
import { answerScenario } from "../model/real-time.ts";
import { followPath, respond } from "./assess.ts";
import { isThorough } from "./effort.ts";
import { dearer, dearestPath, outcomeOf, type WorstPath } from "./outcomes.ts";

/**
 * The two-stage worst case, in which real time knows its whole path. No operator can count on that, so it serves the
 * lower bound alone: the dearest path found, and a bound on every path's cost and bills.
 */
export interface WorstCase {
  path: Path;
  bound: number;
  /** The line on which that path is settled, where the search gives one. */
  line?: BillLine;
}

/** By the cheapest search that is exact here: big-M only where ramps or a peak keep the table off the worst case. */
export function findWorstCase(solver: Solver, plant: Plant, ahead: FirstStage, effort: Effort): WorstCase {
  if (!plant.ramped && billsOf(plant).length === 1) {
    const { path, cost, line } = searchTiers(solver, plant, ahead);
    return { path, bound: cost, line };
  }
  const responses = respond(solver, plant, ahead);
  if (!responses)
    return { path: searchBigM(solver, plant, ahead, effort).path ?? forecastPath(plant), bound: Infinity };
  const { worst, likely } = responses;
  const costed = (path: Path): WorstPath => followPath(solver, plant, ahead, path);
  const closed = ({ cost }: WorstPath): boolean =>
    isWithin(ahead.cost.constant + worst.cost, ahead.cost.constant + cost, effort.gap);
  let reached = costed(likely);
  if (!closed(reached)) reached = dearer(reached, costed(worst.path));
  if (closed(reached) || !isThorough(effort, [plant]) || solver.now() >= effort.deadline) {
    return { path: reached.path, bound: worst.cost };
  }
  const { path, bound } = searchBigM(solver, plant, ahead, effort);
  if (path) reached = dearer(reached, costed(path));
  return { path: reached.path, bound: Math.min(Math.max(bound, reached.cost), worst.cost) };
}

export function forecastPath({ steps }: Plant): Path {
  return steps.map(() => FORECAST);
}

/**
 * The exact worst case of a fixed schedule where only one bill links the steps, without big-M: the search is over its
 * marginal price. Answers found at one price bound the cost at any other from above, by a convex function, and this
 * prunes nearly every stretch between two prices at once.
 */
export function searchTiers(solver: Solver, plant: Plant, ahead: FirstStage): WorstPath & { line: BillLine } {
  const [bill] = billsOf(plant);
  const priceOf = ({ rates }: BillLine): number => rates[bill.meter][0];
  const scope = new Scope<Rule>();
  const table = answerLevels(scope, plant, ahead);
  const answers = table.flatMap(distinct);
  const cost = sum(answers.map((answer) => answer.cost));
  const amount = sum(answers.map(({ readings }) => readings[bill.meter]));
  return withProgram(solver, scope.model, (program) => {
    const probe = (line: BillLine) => {
      program.setObjective(cost.plus(amount.times(priceOf(line))));
      const { values } = program.solve();
      const outcomes = table.map((row) => row.map((answer) => outcomeOf(answer, values)));
      const worst = dearestPath(plant, outcomes, line);
      return {
        line,
        price: priceOf(line),
        outcomes,
        worst,
        cost: cost.valueAt(values),
        amount: amount.valueAt(values),
      };
    };
    const probes = linesOf(bill, plant.steps.length).map(probe);
    let best = probes.reduce((most, next) => (next.worst.cost > most.worst.cost ? next : most));
    const stretches = probes.slice(1).map((high, index) => [probes[index], high]);
    for (const [low, high] of stretches) {
      const fromLow = dearestPath(plant, low.outcomes, high.line).cost;
      const fromHigh = dearestPath(plant, high.outcomes, low.line).cost;
      if (Math.min(fromLow, fromHigh) <= best.worst.cost + 1e-9 * (1 + Math.abs(best.worst.cost))) continue;
      // The price at which the two sets of answers cost the same; at either end, no third set lies between them.
      const share = ((high.cost - low.cost) / (low.amount - high.amount) - low.price) / (high.price - low.price);
      if (!(share > 1e-6 && share < 1 - 1e-6)) continue;
      const middle = probe(blendLines([low.line, high.line], [1 - share, share]));
      if (middle.worst.cost > best.worst.cost) best = middle;
      stretches.push([low, middle], [middle, high]);
    }
    return { ...best.worst, line: best.line };
  });
}

/**
 * The worst case of any fixed schedule by Eqs. A3-A4: the dual of the second stage, with big-M rows for the product of
 * each series and its marginal cost ξ. No path costs more than `bound`, even where the effort ran out, as long as a
 * shortfall never costs more than `prices.unserved`.
 */
export function searchBigM(
  solver: Solver,
  plant: Plant,
  ahead: FirstStage,
  effort: Effort,
): { path: Path | null; bound: number } {
  const { steps, series, levels, stepHours } = plant;
  const primal = new Scope<Rule>();
  const scenarioKw = series.map(({ id }) => steps.map((step) => primal.within(id).variable("kw", step, -Infinity)));
  const rows = scenarioKw.map((own, index) =>
    own.map((kw, step) => primal.require("supplyUse", step, kw.equals(levels[FORECAST][index][step]))),
  );
  primal.model.objective = costOfScenario(primal, plant, answerScenario(primal, plant, ahead, scenarioKw));

  const scope = new Scope();
  const { value, prices } = dualise(primal.model, scope);
  const gains: Linear[] = [];
  const flags = steps.map((step) => {
    const chosen = levels.slice(1).map((_, level) => scope.binary(levelName(level + 1), step));
    series.forEach(({ curtailment }, index) => {
      // One kW more of a supply can be curtailed, and one kW less left unserved.
      const most = (curtailment?.[step] ?? plant.tariff.unserved) * stepHours;
      const least = Math.min(most, -plant.tariff.unserved * stepHours);
      const marginal = prices[rows[index][step]];
      scope.require("marginalCost", step, marginal.between(least, most));
      const departures = levels.slice(1).map((level) => level[index][step] - levels[FORECAST][index][step]);
      for (const departureKw of new Set(departures.filter(Boolean))) {
        const flag = sum(chosen.filter((_, level) => departures[level] === departureKw));
        const product = scope.variable("product", step, -Infinity);
        scope.require("bigM", step, product.atLeast(flag.times(least)));
        scope.require("bigM", step, product.atMost(flag.times(most)));
        scope.require("bigM", step, marginal.minus(product).plus(flag.times(least)).atLeast(least));
        scope.require("bigM", step, marginal.minus(product).plus(flag.times(most)).atMost(most));
        gains.push(product.times(departureKw));
      }
    });
    scope.require("oneLevel", step, sum(chosen).atMost(1));
    return sum(chosen);
  });
  scope.require("budget", null, sum(flags).atMost(plant.budgetSteps));
  scope.model.objective = value.plus(sum(gains)).times(-1);

  const { pattern, bound } = withProgram(solver, scope.model, (program) => program.branch(effort));
  const count = levels.length - 1;
  const path = pattern && steps.map((step) => 1 + pattern.slice(step * count, (step + 1) * count).indexOf(1));
  return { path, bound: pattern ? -bound : Infinity };
}
