import { ELECTRIC } from "../../site/devices/device.ts";
import type { DispatchScope } from "../../site/devices/rules.ts";
import type { Plant } from "../../site/plant.ts";
import { FORECAST } from "../../site/uncertainty.ts";
import { type Linear, linear, sum, ZERO } from "../../solver/linear.ts";
import { type Ahead, limitDirection, netDemandKw } from "./day-ahead.ts";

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

/**
 * Whether a step's bill follows the meter. Under a feed-in tariff above the purchase price that bill is not convex, so
 * such a step is billed as if its trade were firm, which can only overstate it.
 */
export function followsMeter({ tariff }: Pick<Plant, "tariff">, step: number): boolean {
  return !tariff.isFirm && tariff.dayAhead.sell[step] <= tariff.dayAhead.buy[step];
}

export function answerTrade(scope: DispatchScope, plant: Plant, ahead: Ahead, step: number): Trade {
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
function onTopOfFirm(scope: DispatchScope, plant: Plant, { schedule }: Ahead, step: number) {
  const { buy, sell } = plant.tariff.realTime;
  const reachKw = plant.hasGrid && !plant.isStill ? Infinity : 0;
  const [more, less] = ["buy", "sell"].map((name) => scope.amount(name, step, reachKw));
  // A linear stage cannot forbid buying and selling at once, so a sale earns at most what a purchase costs.
  const perHour = more.times(buy[step]).minus(less.times(Math.min(sell[step], buy[step])));
  const [bought, sold] = [schedule.gridBuyKw[step].plus(more), schedule.gridSellKw[step].plus(less)];
  return { bought, sold, more, less, cost: perHour.times(plant.stepHours), variables: [more, less] };
}

/** The meter's flow takes the place of the day-ahead trade, at the same prices. */
function byMeter(scope: DispatchScope, plant: Plant, { schedule }: Ahead, step: number) {
  const { buy, sell } = plant.tariff.dayAhead;
  const { maxBuyKw, maxSellKw } = plant.microgrid.grid;
  const [plannedBuy, plannedSell] = [schedule.gridBuyKw[step], schedule.gridSellKw[step]];
  const bought = scope.amount("buy", step, maxBuyKw[step]);
  const sold = scope.amount("sell", step, maxSellKw[step]);
  const perHour = bought.minus(plannedBuy).times(buy[step]).minus(sold.minus(plannedSell).times(sell[step]));
  const [more, less] = [bought.plus(plannedSell), sold.plus(plannedBuy)];
  return { bought, sold, more, less, cost: perHour.times(plant.stepHours), variables: [bought, sold] };
}

interface Departure {
  trade: Trade;
  moves: readonly { up: Linear; down: Linear }[];
  /** What else takes electricity, and so calls for more; and what else gives it. */
  gives: Record<"more" | "less", Linear>;
  came: number[];
}

/**
 * With only `gridDirection`, half a binary allows both directions in full. These rows hold for a whole binary by the
 * balance, and let a fraction of it trade only that fraction of the departure from the forecast.
 */
export function cutDirection(
  scope: DispatchScope,
  plant: Plant,
  ahead: Ahead,
  step: number,
  departure: Departure,
): void {
  const buying = ahead.schedule.gridBuying?.[step];
  if (!buying || buying.isConstant || followsMeter(plant, step)) return;
  const { trade, moves, gives, came } = departure;
  const share = (sign: number): Linear =>
    sum(
      plant.devices.map(({ flows }, index) => {
        const electricity = sign * (flows.find(({ of }) => of === ELECTRIC)?.perKw[step] ?? 0);
        return (electricity > 0 ? moves[index].up : moves[index].down).times(Math.abs(electricity));
      }),
    );
  const surplusKw = netDemandKw(plant, ELECTRIC, (index) => plant.levels[FORECAST][index][step] - came[index]);
  const unplanned = plant.series.map(({ column, outlook, curtailment }) =>
    curtailment ? linear(outlook.forecast[step]).minus(ahead.schedule[column][step]) : ZERO,
  );
  const shortfall = buying.times(-surplusKw).plus(share(-1), gives.more);
  const surplus = linear(1)
    .minus(buying)
    .times(surplusKw)
    .plus(share(1), gives.less, ...unplanned);
  const [more, less] = trade.variables;
  if (surplusKw <= 0) scope.require("gridDirectionCut", step, more.atMost(shortfall));
  if (surplusKw >= 0) scope.require("gridDirectionCut", step, less.atMost(surplus));
}
