import type { Columns, Flows } from "../site/devices/device.ts";
import { limitOutput, limitRamp } from "../site/devices/unit.ts";
import type { Prices } from "../site/problem.ts";
import type { DispatchScope } from "../site/rules.ts";
import { type Linear, linear, type Operand, sum, ZERO } from "../solver/linear.ts";
import { type Ledger, limitDirection, scheduled } from "./day-ahead.ts";
import type { Mover, Plant } from "./plant.ts";

/** One step's answer to one level of wind. Its ledger holds what it adds to the day-ahead stage's. */
export interface Answer extends Ledger<"gas" | "devices" | "realTimeGrid" | "curtailment" | "unserved"> {
  /** By the columns of a response table. */
  setPoints: Record<string, Linear>;
}

interface Move {
  mover: Mover;
  up: Linear;
  down: Linear;
  kw: Linear;
}

/** The second stage (Eqs. 28-37) in one step. Its balances are in changes from the schedule. */
export function answerWind(scope: DispatchScope, plant: Plant, schedule: Columns, step: number, wind: Operand): Answer {
  const { grid, gasMaxM3PerHour } = plant.microgrid;
  const windKw = linear(wind);
  const moves = plant.movers.map((mover) => move(scope.within(mover.key), mover, schedule, step));
  const moved = (flow: keyof Flows): Linear =>
    sum(moves.map(({ mover, up, down }) => up.minus(down).times(mover.perKw[flow] ?? 0)));
  const more = scope.amount("buy", step, grid.maxKw && Infinity);
  const less = scope.amount("sell", step, grid.maxKw && Infinity);
  const unserved = scope.variable("unserved", step);
  const curtailed = scope.amount("curtailed", step, windKw.isConstant ? windKw.constant : Infinity);
  if (!windKw.isConstant) scope.require("windUse", step, curtailed.atMost(windKw));

  const supplied = moved("electricityKw").plus(windKw, more, unserved).minus(less.plus(curtailed));
  scope.require("electricityBalance", step, supplied.equals(schedule.windKw[step]));
  scope.require("heatBalance", step, moved("heatKw").equals(0));
  const gas = moved("gasM3PerHour");
  if (gasMaxM3PerHour !== undefined) {
    scope.require("gasLimit", step, gas.plus(scheduled(plant, schedule, step, "gasM3PerHour")).atMost(gasMaxM3PerHour));
  }
  const setPoints: Answer["setPoints"] = {
    windKw,
    curtailedKw: curtailed,
    unservedKw: unserved,
    realTimeBuyKw: more,
    realTimeSellKw: less,
    ...Object.fromEntries(moves.map(({ mover, kw }) => [`${mover.key}Kw`, kw])),
  };
  limitTrade(scope, plant, schedule, step, setPoints, moves);

  const { prices, carbon } = plant.market;
  const hours = plant.stepHours;
  const regulation = sum(moves.map(({ mover, up, down }) => up.plus(down).times(mover.movement.regulationPrice)));
  const items = {
    gas: gas.times(prices.gas[step] * hours),
    devices: regulation.plus(moved("costPerHour")).times(hours),
    realTimeGrid: more
      .times(prices.realTime.buy[step] * hours)
      .minus(less.times(realTimeSalePrice(prices, step) * hours)),
    curtailment: curtailed.times(prices.curtailment[step] * hours),
    unserved: unserved.times(prices.unserved * hours),
  };
  const emissionsKg = more.times(carbon.gridKgPerKwh[step] * hours).plus(gas.times(carbon.gasKgPerM3 * hours));
  return { setPoints, items, cost: sum(Object.values(items)), emissionsKg };
}

/** The second stage along one whole wind path. */
export function answerPath(
  scope: DispatchScope,
  plant: Plant,
  schedule: Columns,
  windKw: readonly Operand[],
): Answer[] {
  const answers = plant.steps.map((step) => answerWind(scope, plant, schedule, step, windKw[step]));
  linkSteps(
    scope,
    plant,
    answers.map((answer) => [answer]),
  );
  return answers;
}

/** Ramp limits between every answer of a step and every answer of the step before. */
export function linkSteps(scope: DispatchScope, plant: Plant, answers: readonly Answer[][]): void {
  for (const { key, movement } of plant.movers) {
    const outputs = answers.map((choices) => choices.map((answer) => answer.setPoints[`${key}Kw`]));
    limitRamp(scope.within(key), movement, outputs);
  }
}

/** A linear stage cannot forbid buying and selling at once, so a sale earns at most what a purchase costs. */
function realTimeSalePrice({ realTime }: Prices, step: number): number {
  return Math.min(realTime.sell[step], realTime.buy[step]);
}

function move(scope: DispatchScope, mover: Mover, schedule: Columns, step: number): Move {
  const { key, movement } = mover;
  const on = schedule[`${key}On`]?.[step] ?? linear(1);
  const reachKw = Math.min(movement.rampKw, movement.maxKw - movement.minKw);
  const up = scope.amount("up", step, reachKw);
  const down = scope.amount("down", step, reachKw);
  const kw = schedule[`${key}Kw`][step].plus(up).minus(down);
  limitOutput(scope, step, movement, kw, on);
  return { mover, up, down, kw };
}

function limitTrade(
  scope: DispatchScope,
  plant: Plant,
  schedule: Columns,
  step: number,
  setPoints: Answer["setPoints"],
  moves: readonly Move[],
): void {
  const { maxKw, lockDirection } = plant.microgrid.grid;
  if (maxKw === 0) return;
  const { windKw, realTimeBuyKw: more, realTimeSellKw: less } = setPoints;
  const purchase = schedule.gridBuyKw[step].plus(more);
  const sale = schedule.gridSellKw[step].plus(less);
  if (!lockDirection) {
    scope.require("gridLimit", step, purchase.minus(sale).between(-maxKw, maxKw));
    return;
  }
  const buying = schedule.gridBuying[step];
  limitDirection(scope, step, maxKw, buying, purchase, sale);
  if (buying.isConstant || !windKw.isConstant) return;

  // With only the rows above, half a binary allows both directions in full. These hold for a whole binary by the
  // balance, and let a fraction of it trade only that fraction of the wind's deviation.
  const share = (sign: number): Linear =>
    sum(
      moves.map(({ mover, up, down }) => {
        const electricity = sign * (mover.perKw.electricityKw ?? 0);
        return electricity === 0 ? ZERO : (electricity > 0 ? up : down).times(Math.abs(electricity));
      }),
    );
  const forecastKw = plant.wind.forecast[step];
  const surplusKw = windKw.constant - forecastKw;
  const unplanned = linear(forecastKw).minus(schedule.windKw[step]);
  const shortfall = buying.times(-surplusKw).plus(share(-1), setPoints.curtailedKw);
  const surplus = linear(1).minus(buying).times(surplusKw).plus(share(1), setPoints.unservedKw, unplanned);
  if (surplusKw <= 0) scope.require("gridDirectionCut", step, more.atMost(shortfall));
  if (surplusKw >= 0) scope.require("gridDirectionCut", step, less.atMost(surplus));
}
