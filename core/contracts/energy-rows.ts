/** The energy contract in the model. */

import type { Columns } from "../site/devices/device.ts";
import { fixSchedule } from "../site/devices/device.ts";
import type { DispatchScope } from "../site/devices/rules.ts";
import type { Plant } from "../site/plant.ts";
import { type Linear, linear, ZERO } from "../solver/linear.ts";

/** What real time needs of the first stage: its columns, and the export over lines that may fail. */
interface Scheduled {
  schedule: Columns;
  exportKw: Linear[];
}

/** One step's real-time dealings with the grid and the lines. */
export interface Trade {
  /** The net purchase at the meter. */
  netKw: Linear;
  /** The purchases that emissions are billed on. */
  billedKw: Linear;
  /** What it adds to the day-ahead trade's cost. */
  cost: Linear;
  undeliveredSale: Linear;
  undeliveredExport: Linear;
  setPoints: Record<string, Linear>;
  /** For buying and for selling. */
  variables: Linear[];
}

/** Purchase and sale. Only a locked direction, or a sale price above the purchase price, needs a binary. */
export function planTrade(scope: DispatchScope, plant: Plant): Columns {
  const { maxBuyKw, maxSellKw, lockDirection } = plant.microgrid.grid;
  const { buy, sell } = plant.tariff.dayAhead;
  const firm = fixSchedule(plant.microgrid.firm ?? {});
  // Beyond what is firm, a look-ahead needs no trade where the bill follows the meter.
  const isTraded = (step: number): number => Number(!plant.microgrid.firm || !followsMeter(plant, step));
  const gridBuyKw = plant.steps.map(
    (step) => firm.gridBuyKw?.[step] ?? scope.amount("buy", step, isTraded(step) * maxBuyKw[step]),
  );
  const gridSellKw = plant.steps.map(
    (step) => firm.gridSellKw?.[step] ?? scope.amount("sell", step, isTraded(step) * maxSellKw[step]),
  );
  const gridBuying = plant.steps.map((step) => {
    if (firm.gridBuyKw?.[step]) return firm.gridBuying?.[step] ?? linear(Number(gridSellKw[step].constant === 0));
    if (maxBuyKw[step] * maxSellKw[step] === 0) return linear(Number(maxBuyKw[step] > 0));
    if (!(lockDirection || sell[step] > buy[step])) return ZERO;
    const buying = scope.binary("buying", step);
    limitDirection(scope, plant, step, buying, [gridBuyKw[step], gridSellKw[step]]);
    return buying;
  });
  return lockDirection ? { gridBuyKw, gridSellKw, gridBuying } : { gridBuyKw, gridSellKw };
}

/**
 * Whether a step's bill follows the meter. Under a feed-in tariff above the purchase price that bill is not convex, so
 * such a step is billed as if its trade were firm, which can only overstate it.
 */
export function followsMeter({ tariff }: Pick<Plant, "tariff">, step: number): boolean {
  return !tariff.isFirm && tariff.dayAhead.sell[step] <= tariff.dayAhead.buy[step];
}

export function answerTrade(scope: DispatchScope, plant: Plant, ahead: Scheduled, step: number): Trade {
  const { lockDirection } = plant.microgrid.grid;
  const isMetered = followsMeter(plant, step) && !plant.isStill;
  const { bought, sold, more, less, ...trade } = (isMetered ? byMeter : onTopOfFirm)(scope, plant, ahead, step);
  // With its direction free, a sale that cannot be delivered is bought back.
  const isBound = lockDirection && !isMetered && !plant.isStill;
  const undeliveredSale = isBound
    ? scope.upTo("undeliveredSale", "undelivered", step, ahead.schedule.gridSellKw[step])
    : ZERO;
  const undeliveredExport = scope.upTo("undeliveredExport", "undelivered", step, ahead.exportKw[step]);
  const netKw = bought.minus(sold).plus(undeliveredSale);
  if (plant.hasGrid && !plant.isStill) {
    const { maxBuyKw, maxSellKw } = plant.microgrid.grid;
    if (lockDirection) limitDirection(scope, plant, step, ahead.schedule.gridBuying[step], [bought, sold]);
    else if (!isMetered) scope.require("gridLimit", step, netKw.between(-maxSellKw[step], maxBuyKw[step]));
  }
  const setPoints = {
    realTimeBuyKw: more,
    realTimeSellKw: less,
    ...(lockDirection && { undeliveredSaleKw: undeliveredSale }),
    ...(plant.importLimitKw > 0 && { undeliveredExportKw: undeliveredExport }),
  };
  return { ...trade, netKw, billedKw: bought, undeliveredSale, undeliveredExport, setPoints };
}

/** The day-ahead trade stands, and departures from it are traded at real-time prices. */
function onTopOfFirm(scope: DispatchScope, plant: Plant, { schedule }: Scheduled, step: number) {
  const { buy, sell } = plant.tariff.realTime;
  const reachKw = plant.hasGrid && !plant.isStill ? Infinity : 0;
  const [more, less] = ["buy", "sell"].map((name) => scope.amount(name, step, reachKw));
  // A linear stage cannot forbid buying and selling at once, so a sale earns at most what a purchase costs.
  const perHour = more.times(buy[step]).minus(less.times(Math.min(sell[step], buy[step])));
  const [bought, sold] = [schedule.gridBuyKw[step].plus(more), schedule.gridSellKw[step].plus(less)];
  return { bought, sold, more, less, cost: perHour.times(plant.stepHours), variables: [more, less] };
}

/** The meter's flow takes the place of the day-ahead trade, at the same prices. */
function byMeter(scope: DispatchScope, plant: Plant, { schedule }: Scheduled, step: number) {
  const { buy, sell } = plant.tariff.dayAhead;
  const { maxBuyKw, maxSellKw } = plant.microgrid.grid;
  const [plannedBuy, plannedSell] = [schedule.gridBuyKw[step], schedule.gridSellKw[step]];
  const bought = scope.amount("buy", step, maxBuyKw[step]);
  const sold = scope.amount("sell", step, maxSellKw[step]);
  const perHour = bought.minus(plannedBuy).times(buy[step]).minus(sold.minus(plannedSell).times(sell[step]));
  const [more, less] = [bought.plus(plannedSell), sold.plus(plannedBuy)];
  return { bought, sold, more, less, cost: perHour.times(plant.stepHours), variables: [bought, sold] };
}

/** purchase ≤ maxBuyKw · buying, and sale ≤ maxSellKw · (1 − buying). */
function limitDirection(
  scope: DispatchScope,
  { microgrid: { grid } }: Plant,
  step: number,
  buying: Linear,
  [purchase, sale]: Linear[],
): void {
  scope.require("gridDirection", step, purchase.atMost(buying.times(grid.maxBuyKw[step])));
  scope.require("gridDirection", step, sale.plus(buying.times(grid.maxSellKw[step])).atMost(grid.maxSellKw[step]));
}
