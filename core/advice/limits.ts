/**
 * What each limit that a plan reaches costs it. One linear model of the forecast day has all those limits lifted, and a
 * row for each that holds it down again. Letting one's rows go is then a warm solve. Units keep their planned on and off
 * states, stores end as full as planned, and lines to other owners keep their flows, so no other owner's data is needed.
 */

import { dueBesides } from "../contracts/index.ts";
import { costOfScenario } from "../decide/model/cover.ts";
import { firstStageOf, planDayAhead } from "../decide/model/day-ahead.ts";
import { planFlows } from "../decide/model/formulation.ts";
import { answerScenario } from "../decide/model/real-time.ts";
import { filled, total } from "../numbers.ts";
import type { Limit, Plan } from "../plan/plan.ts";
import type { Columns } from "../site/devices/device.ts";
import type { DispatchScope, Rule } from "../site/devices/rules.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import type { LineFlow } from "../site/problem.ts";
import { hasLastingPeak } from "../site/state.ts";
import { FORECAST } from "../site/uncertainty.ts";
import { type Linear, sum } from "../solver/linear.ts";
import { Scope } from "../solver/model.ts";
import { type Program, type Solution, type Solver, withProgram } from "../solver/program.ts";
import { type Ceiling, ceilingsOf, LIFT, lift, stepsAt } from "./ceilings.ts";
import type { Day } from "./day.ts";

/** Of the limits with the largest duals, so many are solved for. */
const MOST_PRICED = 8;
/** Less than this rounds to nothing. */
const LEAST_SAVING = 0.005;

/** A limit with the rows that hold it. */
interface Held {
  limit: Omit<Limit, "saving">;
  rows: number[];
}

/** The limits that cost something, the dearest first; then full lines to other owners, which have no price here. */
export function limitsOf(solver: Solver, plan: Plan, days: readonly Day[]): Limit[] {
  const ids = days.map(({ part }) => part.id);
  const isOwn = ({ from, to }: LineFlow): boolean => ids.includes(from) && ids.includes(to);
  const stepHours = plan.stepMinutes / 60;
  const full = plan.tieLines.filter((line) => stepsAt(boundsOf(line), line.kw).length > 0);
  const reached = days.map((day) => ceilingsOf(day).filter((one) => stepsAt(one, day.planned[one.column]).length > 0));
  const shared = full.filter((line) => !isOwn(line)).map((line) => ({ ...lineLimit(line, stepHours), saving: null }));
  if (reached.flat().length === 0 && !full.some(isOwn)) return shared;

  const scope = new Scope<Rule>();
  const plants = days.map((day, site) => liftedPlant(day, reached[site]));
  const lines = plan.tieLines.map((line) => (full.includes(line) ? { ...line, maxKw: lift(line.maxKw) } : line));
  const { flowsKw, importsKw } = planFlows(scope, { plants, lines });
  const held = plan.tieLines.flatMap((line, index): Held[] => {
    const isFree = isOwn(line) && plan.search.coordination !== "none";
    if (!isFree) hold(scope, flowsKw[index], line.kw);
    if (!isFree || !full.includes(line)) return [];
    return [{ limit: lineLimit(line, stepHours), rows: holdDown(scope, flowsKw[index], boundsOf(line), line.kw) }];
  });
  const sites = days.map((day, site) => {
    const { schedule, cost } = forecastDay(scope.within(ids[site]), plants[site], importsKw[site], day);
    for (const ceiling of reached[site]) {
      const planned = day.planned[ceiling.column];
      const limit = { microgrid: ids[site], ...limitOf(ceiling, planned, stepHours) };
      held.push({ limit, rows: holdDown(scope, schedule[ceiling.column], ceiling, planned) });
    }
    return { plant: day.plant, schedule, cost };
  });
  scope.model.objective = sum(sites.map(({ cost }) => cost));
  const peakOf = (solution: Solution) =>
    total(sites.map(({ plant, schedule }) => periodPeak(plant, schedule, solution)));
  return [...withProgram(solver, scope.model, (program) => priced(program, held, peakOf)), ...shared];
}

/** What a solution pays on a month's or a year's peak. */
function periodPeak(plant: Plant, { gridBuyKw, gridSellKw }: Columns, { values }: Solution): number {
  if (!hasLastingPeak(plant.microgrid)) return 0;
  const netKw = gridBuyKw.map((kw, step) => kw.minus(gridSellKw[step]).valueAt(values));
  const readings = netKw.map((purchaseKw) => ({ purchaseKw, emissionsKg: 0 }));
  return dueBesides(plant, readings).peak;
}

/** The cost is convex in a limit, so its dual bounds what lifting it saves, and one with no dual needs no solve. */
function priced(program: Program, held: readonly Held[], peakOf: (solution: Solution) => number): Limit[] {
  const base = program.relaxOrLoosen();
  if (!base) return [];
  const atMost = ({ limit, rows }: Held): number => limit.more * total(rows.map((row) => Math.abs(base.duals[row])));
  const likeliest = held.filter((one) => atMost(one) >= LEAST_SAVING).sort((one, other) => atMost(other) - atMost(one));
  const limits = likeliest.slice(0, MOST_PRICED).map(({ limit, rows }) => {
    const before = rows.map((row) => ({ ...program.model.rows[row] }));
    program.setRows(rows, filled(rows.length, -Infinity), filled(rows.length, Infinity));
    const lifted = program.relax() ?? base;
    program.setRows(
      rows,
      before.map(({ lower }) => lower),
      before.map(({ upper }) => upper),
    );
    const [saving, onPeak] = [base.objective - lifted.objective, peakOf(base) - peakOf(lifted)].map(
      (amount) => Math.round(amount * 100) / 100,
    );
    return { ...limit, saving, ...(onPeak !== 0 && { onPeak }) };
  });
  return limits.filter(({ saving }) => saving > 0).sort((one, other) => other.saving - one.saving);
}

function liftedPlant({ plant, planned }: Day, ceilings: readonly Ceiling[]): Plant {
  const { microgrid } = plant;
  const liftsOf = (id?: string) => ceilings.filter(({ device }) => device === id).map(({ lifted }) => lifted);
  const devices = microgrid.devices.map((spec, index) => {
    const { content, own } = plant.devices[index];
    // A hair under, so that rounding cannot put the end out of reach.
    const ends = content && { initialKwh: content.initialKwh, finalKwh: (own(planned).kwh.at(-1) ?? 0) - 1e-5 };
    return Object.assign({}, spec, ends, ...liftsOf(spec.id));
  });
  const grid = Object.assign({}, microgrid.grid, ...liftsOf());
  return plantOf({ ...plant, microgrid: { ...microgrid, grid, devices } });
}

/** A site's schedule, and what it costs if real time only repeats it. */
function forecastDay(scope: DispatchScope, plant: Plant, importKw: Linear[], { planned }: Day) {
  const schedule: Columns = planDayAhead(scope, plant, importKw);
  for (const { movement, own } of plant.movers) if (movement.isSwitched) hold(scope, own(schedule).on, own(planned).on);
  // Where a sale earns more than a purchase costs, a linear model would do both at once.
  const { buy, sell } = plant.tariff.dayAhead;
  for (const step of plant.steps.filter((at) => sell[at] > buy[at])) {
    hold(scope, [schedule[planned.gridKw[step] < 0 ? "gridBuyKw" : "gridSellKw"][step]], [0]);
  }
  const still = { ...plant, isStill: true, ramped: false };
  const ahead = firstStageOf(scope, still, schedule);
  // Each supply comes as it is scheduled, and the rest of its forecast is curtailed.
  const scenarioKw = plant.series.map(({ column, curtailment }, index) =>
    curtailment ? schedule[column] : plant.levels[FORECAST][index],
  );
  const uncurtailed = plant.series.flatMap(({ column, curtailment = [] }) =>
    curtailment.map((price, step) => schedule[column][step].times(-price * plant.stepHours)),
  );
  const running = costOfScenario(scope, still, answerScenario(scope, still, ahead, scenarioKw));
  return { schedule, cost: sum([ahead.cost, ahead.steering, running, ...uncurtailed]) };
}

function hold(scope: DispatchScope, cells: readonly Linear[], values: readonly number[]): void {
  for (const [step, cell] of cells.entries())
    if (!cell.isConstant) scope.require("asPlanned", step, cell.equals(values[step]));
}

/** A store that starts above its capacity is planned above it, and may stay so. */
function holdDown(
  scope: DispatchScope,
  cells: Linear[],
  { top, floor }: Pick<Ceiling, "top" | "floor">,
  planned: number[],
) {
  return cells.map((cell, step) =>
    scope.require(
      "asPlanned",
      step,
      cell.between(floor ? -floor[step] : -Infinity, Math.max(top[step], planned[step])),
    ),
  );
}

function boundsOf({ maxKw, kw }: LineFlow): Pick<Ceiling, "top" | "floor"> {
  return { top: filled(kw.length, maxKw), floor: filled(kw.length, maxKw) };
}

function lineLimit(line: LineFlow, stepHours: number): Held["limit"] {
  const { from, to, kw } = line;
  const ceiling = {
    field: "maxKw",
    unit: "kW",
    name: `the line between ${from} and ${to}`,
    ...boundsOf(line),
  } as const;
  return { line: { from, to }, ...limitOf(ceiling, kw, stepHours) };
}

function limitOf(ceiling: Omit<Ceiling, "column" | "lifted">, planned: number[], stepHours: number): Held["limit"] {
  const { device, field, name, unit, top, floor = [] } = ceiling;
  const size = Math.max(...top, ...floor);
  const hours = stepsAt(ceiling, planned).length * stepHours;
  return { ...(device && { device }), field, name, size, unit, hours, more: Number((size * LIFT).toPrecision(6)) };
}
