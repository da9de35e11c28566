import { tidy, total } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Rule } from "../site/rules.ts";
import { type Linear, sum } from "../solver/linear.ts";
import { type Model, Scope } from "../solver/model.ts";
import { type Effort, type Solution, type Solver, withProgram } from "../solver/program.ts";
import { isWithin } from "../solver/search.ts";
import type { CarbonLine } from "./carbon.ts";
import { type Ahead, answerLevels, costOfPath, coverByTable, distinctAnswers, expectWind } from "./cover.ts";
import { type DayAheadLedger, dayAheadLedger, fixSchedule } from "./day-ahead.ts";
import { isThorough } from "./effort.ts";
import { type Level, type Plant, windAlong } from "./plant.ts";
import { type Answer, answerPath } from "./real-time.ts";
import { dearestPath, outcomesOf, searchBigM, searchCarbonPrice, type WorstPath } from "./worst-case.ts";

/** A first stage whose numbers are chosen. */
export type Fixed = Ahead & DayAheadLedger;

/** The dearest path found, and a proven bound on every path's real-time cost and carbon bill. */
export interface WorstCase {
  path: Level[];
  bound: number;
  /** The carbon price at which that path is settled, where the search gives one. */
  line?: CarbonLine;
}

export interface Responses {
  levels: Record<Level, Numbers>;
  /** The dearest path for one who follows the table. */
  worst: WorstPath;
  /** The path that the table's duals weigh most: where many paths tie, the likeliest to be dearest with foresight too. */
  likely: Level[];
}

export function fix(plant: Plant, numbers: Numbers): Fixed {
  const schedule = fixSchedule(numbers);
  return { schedule, ...dayAheadLedger(plant, schedule) };
}

/** The response table with the least worst case; and among those, the one that is cheapest at every level. */
export function respond(solver: Solver, plant: Plant, ahead: Ahead): Responses {
  const scope = new Scope<Rule>();
  const table = answerLevels(scope, plant, ahead.schedule, true);
  const covered = coverByTable(scope, plant, ahead, table);
  const worstCost = scope.variable("worstCase", null, -Infinity);
  scope.require("worstCase", null, worstCost.atLeast(covered.cost));
  scope.model.objective = worstCost;
  const { values, likely } = withProgram(solver, scope.model, (program) => {
    const least = program.solve();
    const { price } = covered.carbonLines(least).mean;
    const ceiling = least.objective + 1e-9 * (1 + Math.abs(least.objective));
    program.setBounds([...worstCost.columns], [ceiling], [ceiling]);
    const answers = table.flatMap(distinctAnswers);
    program.setObjective(sum(answers.map((answer) => answer.cost.plus(answer.emissionsKg.times(price)))));
    return { values: (program.relax() ?? least).values, likely: likeliestPath(plant, scope.model, least) };
  });
  const outcomes = outcomesOf(table, values);
  const byTier = plant.tiers.map((tier) => dearestPath(plant, ahead, outcomes, tier));
  const at = (level: Level): Numbers =>
    readSetPoints(
      table.map((levels) => levels[level]),
      values,
    );
  return {
    levels: { lower: at("lower"), forecast: at("forecast"), upper: at("upper") },
    worst: byTier.reduce((most, next) => (next.cost > most.cost ? next : most)),
    likely,
  };
}

/** The two-stage worst case, by the cheapest search that is exact here: big-M only where ramps keep the table off it. */
export function findWorstCase(
  solver: Solver,
  plant: Plant,
  ahead: Fixed,
  effort: Effort,
  known?: Responses,
): WorstCase {
  if (!plant.ramped) {
    const { path, cost, line } = searchCarbonPrice(solver, plant, ahead);
    return { path, bound: cost, line };
  }
  const { worst, likely } = known ?? respond(solver, plant, ahead);
  const costed = (path: Level[]): WorstPath => ({ path, cost: followPath(solver, plant, ahead, path).cost });
  const dearer = (first: WorstPath, second: WorstPath): WorstPath => (second.cost > first.cost ? second : first);
  const closed = ({ cost }: WorstPath): boolean =>
    isWithin(ahead.cost.constant + worst.cost, ahead.cost.constant + cost, effort.gap);
  let reached = costed(likely);
  if (!closed(reached)) reached = dearer(reached, costed(worst.path));
  if (closed(reached) || !isThorough(effort, [plant]) || solver.now() >= effort.deadline) {
    return { path: reached.path, bound: worst.cost };
  }
  const { path, bound } = searchBigM(solver, plant, ahead, effort);
  return { path: (path ? dearer(reached, costed(path)) : reached).path, bound: Math.min(bound, worst.cost) };
}

export interface Followed {
  cost: number;
  items: Record<keyof Answer["items"], number>;
  /** Of both stages. */
  emissionsKg: number;
}

/** The cheapest real-time stage for a path that is known in full. */
export function followPath(solver: Solver, plant: Plant, ahead: Ahead, path: readonly Level[]): Followed {
  const scope = new Scope<Rule>();
  const answers = answerPath(scope, plant, ahead.schedule, windAlong(plant, path));
  scope.model.objective = costOfPath(scope, plant, ahead, answers);
  const { objective, values } = withProgram(solver, scope.model, (program) => program.solve());
  const overDay = (part: (answer: Answer) => Linear): number =>
    total(answers.map((answer) => part(answer).valueAt(values)));
  return {
    cost: objective,
    items: {
      gas: overDay(({ items }) => items.gas),
      devices: overDay(({ items }) => items.devices),
      realTimeGrid: overDay(({ items }) => items.realTimeGrid),
      curtailment: overDay(({ items }) => items.curtailment),
      unserved: overDay(({ items }) => items.unserved),
    },
    emissionsKg: ahead.emissionsKg.constant + overDay((answer) => answer.emissionsKg),
  };
}

/** The expected real-time cost and carbon bill, and the expected emissions of both stages. */
export function expectation(solver: Solver, plant: Plant, ahead: Ahead): { cost: number; emissionsKg: number } {
  const scope = new Scope<Rule>();
  const { cost, emissionsKg } = expectWind(scope, plant, ahead);
  scope.model.objective = cost;
  const { objective, values } = withProgram(solver, scope.model, (program) => program.solve());
  return { cost: objective, emissionsKg: emissionsKg.valueAt(values) };
}

/** The objective of a fixed schedule whose worst case is bounded. */
export function objectiveOf(solver: Solver, plant: Plant, ahead: Fixed, worstBound: number): number {
  const weight = plant.market.worstCaseWeight;
  const expected = weight < 1 ? expectation(solver, plant, ahead).cost : 0;
  return ahead.cost.constant + (weight > 0 ? weight * worstBound : 0) + (1 - weight) * expected;
}

function likeliestPath(plant: Plant, model: Model, { duals }: Solution): Level[] {
  const weights = plant.steps.map((step) => ({ step, lower: 0, upper: 0 }));
  model.rows.forEach(({ name, path, step }, row) => {
    if (name === "windBudget" && step !== null) weights[step][path.includes("lower") ? "lower" : "upper"] += duals[row];
  });
  const path = plant.steps.map((): Level => "forecast");
  const heaviest = weights.sort((a, b) => b.lower + b.upper - a.lower - a.upper).slice(0, plant.budgetSteps);
  for (const { step, lower, upper } of heaviest)
    if (lower + upper > 1e-9) path[step] = lower >= upper ? "lower" : "upper";
  return path;
}

function readSetPoints(answers: readonly Answer[], values: Float64Array): Numbers {
  const names = Object.keys(answers[0].setPoints);
  const read = (name: string): number[] => answers.map((answer) => tidy(answer.setPoints[name].valueAt(values)));
  return Object.fromEntries(names.map((name) => [name, read(name)]));
}
