import { tidy } from "../numbers.ts";
import type { Columns, Flows, Numbers } from "../site/devices/device.ts";
import type { DispatchScope } from "../site/rules.ts";
import { type Linear, linear, sum, ZERO } from "../solver/linear.ts";
import type { Plant } from "./plant.ts";

/** What a stage or a step of it costs, by item, and emits. */
export interface Ledger<Item extends string> {
  items: Record<Item, Linear>;
  cost: Linear;
  emissionsKg: Linear;
}

export type DayAheadLedger = Ledger<"dayAheadGrid" | "exchange" | "gas" | "devices">;

/** The first stage (Eqs. 18-27): adds its variables and rules, and returns the schedule's columns. */
export function planDayAhead(scope: DispatchScope, plant: Plant, importKw: Linear[]): Columns {
  const { load, gasMaxM3PerHour } = plant.microgrid;
  const { forecast, planBelowForecast } = plant.wind;
  const windKw = forecast.map((kw, step) => (planBelowForecast ? scope.amount("wind", step, kw) : linear(kw)));
  const schedule: Columns = {};
  for (const device of plant.devices) Object.assign(schedule, device.plan(scope.within(device.key)));
  Object.assign(schedule, { windKw, ...planTrade(scope, plant), importKw });

  for (const step of plant.steps) {
    const traded = schedule.gridBuyKw[step].minus(schedule.gridSellKw[step]).plus(importKw[step]);
    const electricity = scheduled(plant, schedule, step, "electricityKw").plus(windKw[step], traded);
    scope.require("electricityBalance", step, electricity.equals(load.electric[step]));
    scope.require("heatBalance", step, scheduled(plant, schedule, step, "heatKw").equals(load.heat[step]));
    if (gasMaxM3PerHour === undefined) continue;
    scope.require("gasLimit", step, scheduled(plant, schedule, step, "gasM3PerHour").atMost(gasMaxM3PerHour));
  }
  return schedule;
}

/** One flow, summed over all devices at their scheduled outputs. */
export function scheduled(plant: Plant, schedule: Columns, step: number, flow: keyof Flows): Linear {
  return sum(plant.devices.map(({ key, perKw }) => schedule[`${key}Kw`][step].times(perKw[flow] ?? 0)));
}

export function dayAheadLedger(plant: Plant, schedule: Columns): DayAheadLedger {
  const { prices, carbon } = plant.market;
  const overDay = (rate: (step: number) => Linear): Linear => sum(plant.steps.map(rate)).times(plant.stepHours);
  const gas = plant.steps.map((step) => scheduled(plant, schedule, step, "gasM3PerHour"));
  const starts = plant.devices.map(({ key, startCost = 0 }) => sum(schedule[`${key}Start`] ?? []).times(startCost));
  const { gridBuyKw, gridSellKw, importKw } = schedule;
  const { buy, sell } = prices.dayAhead;
  const items = {
    dayAheadGrid: overDay((step) => gridBuyKw[step].times(buy[step]).minus(gridSellKw[step].times(sell[step]))),
    exchange: overDay((step) => importKw[step].times(prices.exchange[step])),
    gas: overDay((step) => gas[step].times(prices.gas[step])),
    devices: overDay((step) => scheduled(plant, schedule, step, "costPerHour")).plus(...starts),
  };
  const emissionsKg = overDay((step) =>
    gridBuyKw[step].times(carbon.gridKgPerKwh[step]).plus(gas[step].times(carbon.gasKgPerM3)),
  );
  return { items, cost: sum(Object.values(items)), emissionsKg };
}

/** The schedule that a solution chose. */
export function readSchedule(schedule: Columns, values: Float64Array): Numbers {
  const numbers = readColumns(schedule, values);
  // Where both prices are equal, the solver may buy and sell at once.
  numbers.gridBuyKw.forEach((buyKw, step) => {
    const bothKw = Math.min(buyKw, numbers.gridSellKw[step]);
    numbers.gridBuyKw[step] = tidy(buyKw - bothKw);
    numbers.gridSellKw[step] = tidy(numbers.gridSellKw[step] - bothKw);
  });
  return numbers;
}

export function readColumns(columns: Columns, values: Float64Array): Numbers {
  const entries = Object.entries(columns).map(([name, cells]) => [
    name,
    cells.map((cell) => tidy(cell.valueAt(values))),
  ]);
  return Object.fromEntries(entries);
}

export function fixSchedule(schedule: Numbers): Columns {
  return Object.fromEntries(Object.entries(schedule).map(([name, values]) => [name, values.map(linear)]));
}

/** Purchase and sale. Only a locked direction, or a sale price above the purchase price, needs a binary. */
function planTrade(scope: DispatchScope, plant: Plant): Columns {
  const { maxKw, lockDirection } = plant.microgrid.grid;
  const { buy, sell } = plant.market.prices.dayAhead;
  const gridBuyKw = plant.steps.map((step) => scope.amount("buy", step, maxKw));
  const gridSellKw = plant.steps.map((step) => scope.amount("sell", step, maxKw));
  const gridBuying = plant.steps.map((step) => {
    if (maxKw === 0 || !(lockDirection || sell[step] > buy[step])) return ZERO;
    const buying = scope.binary("buying", step);
    limitDirection(scope, step, maxKw, buying, gridBuyKw[step], gridSellKw[step]);
    return buying;
  });
  return lockDirection ? { gridBuyKw, gridSellKw, gridBuying } : { gridBuyKw, gridSellKw };
}

/** purchase ≤ maxKw · buying, and sale ≤ maxKw · (1 − buying). */
export function limitDirection(
  scope: DispatchScope,
  step: number,
  maxKw: number,
  buying: Linear,
  purchase: Linear,
  sale: Linear,
): void {
  scope.require("gridDirection", step, purchase.atMost(buying.times(maxKw)));
  scope.require("gridDirection", step, sale.plus(buying.times(maxKw)).atMost(maxKw));
}
