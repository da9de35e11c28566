import { DateTime } from "luxon";
import { InfeasibleError } from "../errors.ts";
import { sum } from "../solver/linear.ts";
import { type Row, Scope } from "../solver/model.ts";
import { type Solver, withProgram } from "../solver/program.ts";
import { minimise } from "../solver/search.ts";
import { planDayAhead } from "./dayAhead.ts";
import { type Group, planFlows } from "./formulation.ts";
import type { Plant } from "./plant.ts";
import type { Horizon } from "./problem.ts";
import { RULES, type Rule } from "./rules.ts";

/** The rules that may give way, with the cost of one unit. A balance goes first: it is what the operator feels. */
const GIVES_WAY: Partial<Record<Rule, { cost: number; unit: string }>> = {
  heatBalance: { cost: 1, unit: "kW" },
  electricityBalance: { cost: 1.5, unit: "kW" },
  storeFinal: { cost: 100, unit: "kWh" },
  storeContent: { cost: 200, unit: "kWh" },
  unitRamp: { cost: 1000, unit: "kW" },
  gasLimit: { cost: 100_000, unit: "m³/h" },
};

interface Breach {
  row: Row;
  /** What had to be added to the row to meet it. */
  amount: number;
}

/**
 * Says why a group has no plan, from the schedule that breaks the rules least. Only the day-ahead stage is looked at,
 * since the real-time stage can always curtail or shed.
 */
export function explainInfeasible(solver: Solver, group: Group, freeImport = false): InfeasibleError {
  const scope = new Scope<Rule>();
  const { importsKw } = planFlows(scope, group);
  group.plants.forEach((plant, index) => {
    const own = scope.within(plant.microgrid.id);
    const free = (): (typeof importsKw)[number] =>
      plant.steps.map((step) => own.variable("import", step, -plant.importLimitKw, plant.importLimitKw));
    planDayAhead(own, plant, freeImport ? free() : importsKw[index]);
  });
  const slacks = scope.model.rows.flatMap((row) => {
    const cost = GIVES_WAY[row.name as Rule]?.cost;
    if (cost === undefined) return [];
    const [added, taken] = [scope.variable("added", row.step), scope.variable("taken", row.step)];
    row.columns.push(...added.columns, ...taken.columns);
    row.factors.push(1, -1);
    return [{ row, net: added.minus(taken), cost: added.plus(taken).times(cost) }];
  });
  scope.model.objective = sum(slacks.map(({ cost }) => cost));
  const effort = { gap: 0.01, deadline: Infinity, nodes: 100 };
  const values = withProgram(solver, scope.model, (program) => minimise(program, effort))?.best.values;
  const breaches = slacks
    .map(({ row, net }) => ({ row, amount: values ? net.valueAt(values) : 0 }))
    .filter(({ amount }) => Math.abs(amount) > 1e-6)
    .sort((a, b) => (a.row.step ?? 0) - (b.row.step ?? 0));
  const plant = group.plants.find(({ microgrid }) => microgrid.id === breaches[0]?.row.path[0]);
  if (!plant || !values) {
    const ids = group.plants.map(({ microgrid }) => microgrid.id).join(", ");
    return new InfeasibleError(
      `${ids}: the limits of the devices and their states before the day contradict each other.`,
    );
  }
  const more = breaches.length > 1 ? ` ${breaches.length - 1} more rules or steps also cannot be met.` : "";
  const held = heldBack(scope.model.rows, values, breaches[0]);
  return new InfeasibleError(`${plant.microgrid.id} ${describe(plant, breaches[0])}${held}${more}`);
}

/** A step as the operator knows it: its local time, and its number from 1. */
export function nameStep({ times, timezone, stepMinutes }: Horizon, step: number): string {
  const start = times
    ? DateTime.fromISO(times[step], { zone: timezone })
    : DateTime.fromMillis(step * stepMinutes * 60_000, { zone: "UTC" });
  return `${start.toFormat("HH:mm")} (step ${step + 1})`;
}

export function nameAmount(value: number): string {
  const size = Math.abs(value);
  return size.toLocaleString("en-US", size < 1 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 1 });
}

function describe({ market, microgrid }: Plant, { row, amount }: Breach): string {
  const rule = row.name as Rule;
  const step = row.step ?? 0;
  const at = nameStep(market.horizon, step);
  const by = `${nameAmount(amount)} ${GIVES_WAY[rule]?.unit}`;
  if (rule !== "heatBalance" && rule !== "electricityBalance") {
    return `cannot keep ${[...row.path.slice(1), rule].join(".")} at ${at}: it misses by ${by}. ${RULES[rule]}`;
  }
  const kind = rule === "heatBalance" ? "heat" : "electric";
  const loadKw = microgrid.load[kind][step];
  const given = `${loadKw < amount - 1e-6 ? "−" : ""}${nameAmount(Math.round((loadKw - amount) * 1e6) / 1e6)} kW`;
  const sources = kind === "heat" ? "its units give" : "its units, wind, grid and lines give";
  const verdict = amount > 0 ? `at most ${given}, ${by} short` : `at least ${given}, ${by} too much`;
  return `cannot meet its ${kind} load at ${at}: it needs ${nameAmount(loadKw)} kW and ${sources} ${verdict} (rule ${rule}).`;
}

/** The less obvious limits that are reached in the same step. */
function heldBack(rows: readonly Row[], values: Float64Array, { row: broken }: Breach): string {
  const reached = rows.filter((row) => {
    if (row === broken || row.step !== broken.step || row.path[0] !== broken.path[0]) return false;
    // A minimum time that is still owed from the day before shows as a lowered bound.
    const owed = (row.name === "minUpTime" && row.upper < 0) || (row.name === "minDownTime" && row.upper < 1);
    if (row.name !== "gasLimit" && row.name !== "unitRamp" && !owed) return false;
    const activity = row.columns.reduce((whole, column, term) => whole + row.factors[term] * values[column], 0);
    return Math.min(row.upper - activity, activity - row.lower) < 1e-6;
  });
  const names = new Set(reached.map((row) => [...row.path.slice(1), row.name].join(".")));
  return names.size ? ` Limits reached there: ${[...names].join(", ")}.` : "";
}
