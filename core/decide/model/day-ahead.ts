import { planTrade } from "../../contracts/energy-rows.ts";
import { tidy, total } from "../../numbers.ts";
import { type Columns, ELECTRIC, fixSchedule, GAS, type Numbers } from "../../site/devices/device.ts";
import { columnName } from "../../site/devices/index.ts";
import type { DispatchScope } from "../../site/devices/rules.ts";
import type { Plant } from "../../site/plant.ts";
import { carrierColumn } from "../../site/plant.ts";
import { FORECAST } from "../../site/uncertainty.ts";
import { type Linear, linear, sum, ZERO } from "../../solver/linear.ts";

/** The first stage, as far as the second needs it. */
export interface FirstStage {
  schedule: Columns;
  /** What each device's columns are, in the order of the plant's devices. */
  own: Columns[];
  /** The export over tie lines that real time may fail to deliver. */
  exportKw: Linear[];
  /** What is due whatever happens. Fuel and running costs follow what runs, and so belong to the second stage. */
  items: Record<"dayAheadGrid" | "exchange" | "devices", Linear>;
  cost: Linear;
  /** What the objective adds to the cost, and nobody pays. */
  steering: Linear;
}

/** The first stage (Eqs. 18-27): adds its variables and rules, and returns the schedule's columns. */
export function planDayAhead(scope: DispatchScope, plant: Plant, importKw: Linear[]): Columns {
  const schedule: Columns = { ...planSchedule(scope, plant), importKw };
  // A replan's outputs and trades are those of its second stage, which balances.
  if (plant.microgrid.firm) return schedule;
  const own = plant.devices.map((device) => device.own(schedule));
  for (const [carrier, loadKw] of plant.tariff.isUnservedPriced ? plant.loads : []) {
    schedule[carrierColumn(carrier, "Unserved")] = loadKw.map((kw, step) =>
      scope.within(carrier).amount("unserved", step, kw),
    );
  }
  for (const step of plant.steps) {
    const outputs = own.map(({ kw }) => kw[step]);
    const traded = schedule.gridBuyKw[step].minus(schedule.gridSellKw[step]).plus(importKw[step]);
    for (const [carrier, loadKw] of plant.loads) {
      const supplied = flowOf(plant, own, outputs, step, carrier).plus(carrier === ELECTRIC ? traded : 0);
      scope
        .within(carrier)
        .require("balance", step, supplied.plus(unservedOf(schedule, carrier, step)).equals(loadKw[step]));
    }
    limitGas(scope, plant, step, flowOf(plant, own, outputs, step, GAS));
    const meterKw = schedule.gridBuyKw[step].minus(schedule.gridSellKw[step]);
    limitShared(scope, plant, step, { outputs, meterKw, loadKw: plant.loads.get(ELECTRIC)?.[step] ?? 0 });
  }
  return schedule;
}

/** The columns of the devices and of the trade, each under its own rules only. */
export function planSchedule(scope: DispatchScope, plant: Plant): Columns {
  const fixed = new Map(Object.entries(plant.microgrid.fixed ?? {}));
  const columns = plant.devices.flatMap(({ id, plan }) => {
    const given = fixed.get(id);
    const own = given ? fixSchedule(given) : plan(scope.within(id), plant.microgrid.firm !== undefined);
    return Object.entries(own).map(([name, cells]) => [columnName(id, name), cells]);
  });
  return { ...Object.fromEntries(columns), ...planTrade(scope, plant) };
}

/** The load that a day-ahead schedule cannot serve even at the forecast. */
export function unservedOf(schedule: Columns, carrier: string, step: number): Linear {
  return schedule[carrierColumn(carrier, "Unserved")]?.[step] ?? ZERO;
}

/** What all devices together give to a carrier or a fuel, at these outputs and their scheduled states. */
export function flowOf(plant: Plant, own: Columns[], outputs: readonly Linear[], step: number, name: string): Linear {
  const terms: Linear[] = [];
  plant.devices.forEach(({ flows }, index) => {
    for (const { of, perKw, whileOnKw } of flows) {
      if (of !== name) continue;
      terms.push(outputs[index].times(perKw[step]));
      if (whileOnKw) terms.push(own[index].on[step].times(whileOnKw));
    }
  });
  return sum(terms);
}

export function limitGas(scope: DispatchScope, { market, microgrid }: Plant, step: number, gasKw: Linear): void {
  if (microgrid.gasMaxM3PerHour === undefined) return;
  scope.require("gasLimit", step, gasKw.times(-1 / market.gasKwhPerM3).atMost(microgrid.gasMaxM3PerHour));
}

/** `shortKw` is, by device, how far a supply lies below what the schedule was made for. A store's charge may lack that. */
export function limitShared(
  scope: DispatchScope,
  { sharedLimits }: Plant,
  step: number,
  {
    outputs,
    meterKw,
    loadKw,
    shortKw = [],
  }: { outputs: readonly Linear[]; meterKw: Linear; loadKw: number; shortKw?: number[] },
): void {
  for (const { rule, perKw, hasMeter, lowKw, highKw } of sharedLimits) {
    const kw = sum(perKw.map((own, at) => (own ? outputs[at].times(own[step]) : ZERO))).plus(hasMeter ? meterKw : 0);
    const lackingKw = hasMeter ? 0 : total(shortKw.filter((_, at) => perKw[at]));
    scope.require(rule, step, kw.between(lowKw(loadKw) - lackingKw, highKw));
  }
}

/** Prices a schedule, be it of variables or of constants. */
export function firstStageOf(scope: DispatchScope, plant: Plant, schedule: Columns): FirstStage {
  const { dayAhead, exchange } = plant.tariff;
  const { gridBuyKw, gridSellKw, importKw } = schedule;
  const own = plant.devices.map((device) => device.own(schedule));
  const overDay = (rate: (step: number) => Linear): Linear => sum(plant.steps.map(rate)).times(plant.stepHours);
  const ofDevices = (term: "cost" | "steering"): Linear =>
    sum(plant.devices.map((device, index) => device[term]?.(scope.within(device.id), own[index]) ?? ZERO));
  const items = {
    dayAheadGrid: overDay((at) => gridBuyKw[at].times(dayAhead.buy[at]).minus(gridSellKw[at].times(dayAhead.sell[at]))),
    exchange: overDay((step) => importKw[step].times(exchange[step])),
    devices: ofDevices("cost"),
  };
  const exportKw = plant.steps.map((step) => firmExport(scope, plant, step, importKw[step]));
  // Real time bills what it sheds. This only keeps a schedule from counting on that.
  const carriers = plant.isStill || plant.microgrid.firm ? [] : [...plant.loads.keys()];
  const unserved = overDay((step) => sum(carriers.map((carrier) => unservedOf(schedule, carrier, step))));
  const steering = ofDevices("steering").plus(unserved.times(plant.tariff.unserved));
  return { schedule, own, exportKw, items, cost: sum(Object.values(items)), steering };
}

/** The schedule that a solution chose. */
export function readSchedule(schedule: Columns, values: Float64Array): Numbers {
  const numbers = readColumns(schedule, values);
  cancelOpposites(numbers.gridBuyKw, numbers.gridSellKw);
  return withoutEmptySlacks(numbers);
}

/** A schedule has a column for what it leaves unserved, or cannot place, only where there is any. */
export function withoutEmptySlacks(schedule: Numbers): Numbers {
  const isEmpty = ([name, kw]: [string, number[]]): boolean =>
    /(?:[uU]nserved|[sS]urplus)Kw$/.test(name) && !kw.some(Boolean);
  return Object.fromEntries(Object.entries(schedule).filter((column) => !isEmpty(column)));
}

/** Where both prices are equal, the solver may buy and sell at once. */
export function cancelOpposites(buyKw: number[], sellKw: number[]): void {
  buyKw.forEach((kw, step) => {
    const bothKw = Math.min(kw, sellKw[step]);
    buyKw[step] = tidy(kw - bothKw);
    sellKw[step] = tidy(sellKw[step] - bothKw);
  });
}

export function readColumns(columns: Columns, values: Float64Array): Numbers {
  const entries = Object.entries(columns).map(([name, cells]) => [
    name,
    cells.map((cell) => tidy(cell.valueAt(values))),
  ]);
  return Object.fromEntries(entries);
}

/** The uncertain part of a carrier's net demand, given a value for each uncertain series. */
export function netDemandKw({ series }: Plant, carrier: string, kwOf: (index: number) => number): number {
  return total(series.map((one, index) => (one.carrier === carrier ? kwOf(index) * (one.curtailment ? -1 : 1) : 0)));
}

/**
 * At most max(0, −import), which is not convex and so takes a binary. Shedding load costs the same as failing an
 * export, so this is needed only where net demand can rise by more than the load.
 */
function firmExport(scope: DispatchScope, plant: Plant, step: number, importKw: Linear): Linear {
  const { levels, tightest, series, importLimitKw } = plant;
  const riseKw = netDemandKw(plant, ELECTRIC, (index) => levels[tightest][index][step] - levels[FORECAST][index][step]);
  const load = series.findIndex(({ carrier, curtailment }) => carrier === ELECTRIC && !curtailment);
  const loadKw = load < 0 ? (plant.loads.get(ELECTRIC)?.[step] ?? 0) : levels[tightest][load][step];
  if (importLimitKw === 0 || riseKw <= Math.max(0, loadKw)) return ZERO;
  if (importKw.isConstant) return linear(Math.max(0, -importKw.constant));
  const exportKw = scope.amount("export", step, importLimitKw);
  const exporting = scope.binary("exporting", step);
  scope.require("undelivered", step, exportKw.atMost(exporting.times(Math.min(riseKw, importLimitKw))));
  scope.require("undelivered", step, exportKw.plus(importKw, exporting.times(importLimitKw)).atMost(importLimitKw));
  return exportKw;
}
