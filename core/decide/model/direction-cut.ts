import type { Trade } from "../../contracts/energy-rows.ts";
import { followsMeter } from "../../contracts/energy-rows.ts";
import { ELECTRIC } from "../../site/devices/device.ts";
import type { DispatchScope } from "../../site/devices/rules.ts";
import type { Plant } from "../../site/plant.ts";
import { FORECAST } from "../../site/uncertainty.ts";
import type { Linear } from "../../solver/linear.ts";
import { linear, sum, ZERO } from "../../solver/linear.ts";
import type { FirstStage } from "./day-ahead.ts";
import { netDemandKw } from "./day-ahead.ts";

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
  ahead: FirstStage,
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
