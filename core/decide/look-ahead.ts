/**
 * What cannot be chosen within a step is chosen by the dispatch's own model, over a window that runs on past midnight:
 * on/off states, flexible loads and held lines. What lies beyond the window enters through the end values.
 */

import { METERS } from "../contracts/bill.ts";
import { mean, tidy } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Rule } from "../site/devices/rules.ts";
import type { Plant } from "../site/plant.ts";
import { plantOf } from "../site/plant.ts";
import type { Microgrid, Problem } from "../site/problem.ts";
import { sitesOf, withCurtailing, withOutlook } from "../site/problem.ts";
import { sum } from "../solver/linear.ts";
import { Scope } from "../solver/model.ts";
import type { Solver } from "../solver/program.ts";
import { withProgram } from "../solver/program.ts";
import { minimise } from "../solver/search.ts";
import { readColumns } from "./model/day-ahead.ts";
import { formulateSite, planFlows } from "./model/formulation.ts";
import { needlessFlows, steadyObjective, unsteadinessOf } from "./model/steadiness.ts";

const EFFORT = { gap: 1e-3, deadline: Infinity, nodes: 10 };

export interface LookAhead {
  /** Over the window, from the states of now. */
  problem: Problem;
  /** For each microgrid: the net import over lines whose flows are not chosen here. */
  outerKw?: number[][];
  /** The steps that pass before anything is decided again. Only in those is a band's edge prepared for. */
  blindSteps: number;
  /** On/off states after so many steps may be fractions. */
  wholeSteps: number;
  /** For each microgrid, the columns of the plan in force. */
  inForce?: Numbers[];
}

/** Each microgrid's columns, with its outputs, `gridKw` and `emissionsKg` as expected; and each line's flows. */
export interface Commitments {
  columns: Numbers[];
  flowsKw: number[][];
}

/** Null where the devices' own limits allow no schedule. */
export function lookAhead(solver: Solver, asked: LookAhead): Commitments | null {
  const { problem, outerKw, inForce } = asked;
  const microgrids = sitesOf(problem).map((site) => expected(plantOf(site), asked.blindSteps));
  const plants = sitesOf({ ...problem, microgrids }).map(plantOf);
  const scope = new Scope<Rule>();
  const { flowsKw, importsKw } = planFlows(scope, { plants, lines: problem.tieLines });
  const sites = plants.map((plant, site) => {
    const importKw = importsKw[site].map((kw, step) => kw.plus(outerKw?.[site][step] ?? 0));
    return formulateSite(scope.within(plant.microgrid.id), plant, importKw, "none");
  });
  scope.model.objective = steadyObjective(plants, sum(sites.map(({ objective }) => objective)), [
    ...sites.map(({ schedule }, site) =>
      unsteadinessOf(scope.within(plants[site].microgrid.id), plants[site], schedule, inForce?.[site]),
    ),
    needlessFlows(scope, flowsKw, plants[0].stepHours),
  ]);
  for (const column of scope.model.columns) column.binary &&= (column.step ?? 0) < asked.wholeSteps;
  const values = withProgram(solver, scope.model, (program) => minimise(program, EFFORT))?.best.values;
  if (!values) return null;
  const columns = sites.map(({ schedule, scenarios }, site) => {
    const answers = scenarios[Math.floor(scenarios.length / 2)];
    const outputs = plants[site].movers.map(({ id }) => [
      `${id}Kw`,
      answers.map(({ setPoints }) => setPoints[`${id}Kw`]),
    ]);
    const [gridKw, emissionsKg] = METERS.toReversed().map((meter) => answers.map(({ readings }) => readings[meter]));
    return readColumns({ ...schedule, ...Object.fromEntries(outputs), gridKw, emissionsKg }, values);
  });
  return { columns, flowsKw: flowsKw.map((line) => line.map((kw) => tidy(kw.valueAt(values)))) };
}

/** The microgrid with each series at its mean. Its band stays only where something has to be chosen before it is seen. */
function expected(plant: Plant, blindSteps: number): Microgrid {
  const { microgrid, lines, devices, series } = plant;
  const chooses = devices.some(({ movement, isLoad }) => isLoad || movement?.isSwitched);
  const steps = chooses && !lines.some(({ responds }) => responds) ? blindSteps : 0;
  return series.reduce<Microgrid>(
    (own, { id, outlook: { paths, budgetHours, ...band } }) => {
      const forecast = band.forecast.map((kw, step) => (paths ? mean(paths.map((path) => path[step])) : kw));
      const edge = (edgeKw: number[], side: (...kw: number[]) => number): number[] =>
        forecast.map((kw, step) => (step < steps && budgetHours > 0 ? side(kw, edgeKw[step]) : kw));
      const [lower, upper] = [edge(band.lower, Math.min), edge(band.upper, Math.max)];
      return withOutlook(own, id, { forecast, lower, upper, budgetHours: forecast.length * plant.stepHours });
    },
    { ...withCurtailing(microgrid), firm: microgrid.firm ?? {} },
  );
}
