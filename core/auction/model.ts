/** One possible day in the dispatch's own model, with on/off states as fractions. */

import { formulateSite, planFlows } from "../decide/model/formulation.ts";
import { InfeasibleError } from "../errors.ts";
import type { Columns } from "../site/devices/device.ts";
import type { DispatchScope } from "../site/devices/rules.ts";
import { plantOf } from "../site/plant.ts";
import { type Problem, sitesOf } from "../site/problem.ts";
import { type Linear, sum } from "../solver/linear.ts";
import type { Model } from "../solver/model.ts";
import { type Solution, type Solver, withProgram } from "../solver/program.ts";

export interface DayModel {
  cost: Linear;
  /** For each microgrid: its columns, with each unit's output; and its day-ahead net purchase. */
  sites: { columns: Columns; tradedKw: Linear[] }[];
}

export function formulateDay(scope: DispatchScope, problem: Problem): DayModel {
  const plants = sitesOf(problem).map(plantOf);
  const { importsKw } = planFlows(scope, { plants, lines: problem.tieLines });
  const formulated = plants.map((plant, site) =>
    formulateSite(scope.within(plant.microgrid.id), plant, importsKw[site], "none"),
  );
  const sites = formulated.map(({ schedule, scenarios: [answers] }, site) => {
    const outputs = plants[site].movers.map(({ id }) => [
      `${id}Kw`,
      answers.map(({ setPoints }) => setPoints[`${id}Kw`]),
    ]);
    return {
      columns: { ...schedule, ...Object.fromEntries(outputs) },
      tradedKw: schedule.gridBuyKw.map((kw, step) => kw.minus(schedule.gridSellKw[step])),
    };
  });
  return { cost: sum(formulated.map(({ objective }) => objective)), sites };
}

export function solveRelaxed(solver: Solver, model: Model, objective: Linear): Solution {
  model.objective = objective;
  const solution = withProgram(solver, model, (program) => program.relaxOrLoosen());
  if (solution) return solution;
  throw new InfeasibleError("The devices' own limits allow no schedule, so there is nothing to bid.");
}
