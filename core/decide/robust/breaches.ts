import { ELECTRIC, type Numbers } from "../../site/devices/device.ts";
import type { Rule } from "../../site/devices/rules.ts";
import { type Linear, sum } from "../../solver/linear.ts";
import { Scope } from "../../solver/model.ts";
import { type Solver, withProgram } from "../../solver/program.ts";
import { minimise } from "../../solver/search.ts";
import { coverSet } from "../model/cover.ts";
import { firstStageOf, planDayAhead, readColumns } from "../model/day-ahead.ts";
import { type Group, planFlows } from "../model/formulation.ts";

/** The rules that may give way, with the cost of one unit. A balance goes first: it is what the operator feels. */
const GIVES_WAY: Partial<Record<Rule, { cost: number; unit: string }>> = {
  balance: { cost: 1, unit: "kW" },
  flexibleNeed: { cost: 0.9, unit: "kWh" },
  storeContent: { cost: 200, unit: "kWh" },
  unitRamp: { cost: 1000, unit: "kW" },
  gasLimit: { cost: 100_000, unit: "m³/h" },
  mustRun: { cost: 1_000_000, unit: "" },
};

/** Other carriers are made from electricity, so a shortfall is theirs before it is electricity's. */
const ELECTRIC_WEIGHT = 1.5;

/** Keeps a shortfall where it arises: with free lines, it could as well be laid at a sound neighbour's door. */
const FLOW_COST = 1e-3;

export interface Breach {
  rule: Rule;
  /** The microgrid's id, then the level if the rule is of real time, then the carrier or the device that it is of. */
  path: readonly string[];
  step: number;
  /** What had to be added to the row to meet it. */
  amount: number;
  unit: string;
  cost: number;
}

/**
 * The day-ahead schedules that break the rules least, and their breaches from the earliest on. Null where the rules
 * that cannot give way contradict each other. With `freeImport`, each microgrid may use its lines as it likes.
 * With `inRealTime`, each must also answer every level of its uncertain series.
 */
export function leastBreaches(
  solver: Solver,
  group: Group,
  freeImport: boolean,
  inRealTime = false,
): { breaches: Breach[]; schedules: Numbers[] } | null {
  const scope = new Scope<Rule>();
  const { flowsKw, importsKw } = planFlows(scope, group);
  const schedules = group.plants.map((plant, index) => {
    const own = scope.within(plant.microgrid.id);
    const free = (): Linear[] =>
      plant.steps.map((step) => own.variable("import", step, -plant.importLimitKw, plant.importLimitKw));
    const schedule = planDayAhead(own, plant, freeImport ? free() : importsKw[index]);
    if (inRealTime) coverSet(own, plant, firstStageOf(own, plant, schedule), "table");
    return schedule;
  });
  const slacks = scope.model.rows.flatMap((row) => {
    // A cut follows from the balances, which no longer hold.
    if (row.name.endsWith("Cut")) row.upper = Infinity;
    const yielding = GIVES_WAY[row.name as Rule];
    // What real time cannot answer is named there, and not at the schedule that would dodge it.
    if (!yielding || (inRealTime && !(row.name === "balance" && row.path.length > 2))) return [];
    const weight = yielding.cost * (row.name === "balance" && row.path.at(-1) === ELECTRIC ? ELECTRIC_WEIGHT : 1);
    const [added, taken] = [scope.variable("added", row.step), scope.variable("taken", row.step)];
    row.columns.push(...added.columns, ...taken.columns);
    row.factors.push(1, -1);
    return [{ row, unit: yielding.unit, net: added.minus(taken), cost: added.plus(taken).times(weight) }];
  });
  const carriedKw = flowsKw.flat().map((kw) => scope.largest("tieLine", [kw, kw.times(-1)]).value);
  scope.model.objective = sum(slacks.map(({ cost }) => cost)).plus(sum(carriedKw).times(FLOW_COST));
  const effort = { gap: 0.01, deadline: Infinity, nodes: 100 };
  const values = withProgram(solver, scope.model, (program) => minimise(program, effort))?.best.values;
  if (!values) return null;
  const breaches = slacks
    .map(({ row, unit, net, cost }) => ({
      rule: row.name as Rule,
      path: row.path,
      step: row.step ?? 0,
      amount: net.valueAt(values),
      unit,
      cost: cost.valueAt(values),
    }))
    .filter(({ amount }) => Math.abs(amount) > 1e-6)
    .sort((a, b) => a.step - b.step);
  return { breaches, schedules: schedules.map((schedule) => readColumns(schedule, values)) };
}
