/** Energy: the trade that is made firm a day ahead, and the meter's departure from it (Eqs. 19 and 31). */

import { clamp, total } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import type { TradePrices } from "../site/problem.ts";
import type { Contract } from "./contract.ts";

export function energyContract(plant: Plant): Contract {
  return {
    part: "energy",
    bills: [],
    lines(readings, firm) {
      const perHour = total(readings.map(({ purchaseKw }, step) => settleTrade(plant, firm, step, purchaseKw).perHour));
      return [{ name: "Energy", amount: perHour * plant.stepHours }];
    },
    meterPrice(step, { firm }) {
      // A step that is still to be traded ahead will be so at the day-ahead prices.
      const { buy, sell } = step < (firm.gridBuyKw?.length ?? 0) ? departurePrices(plant) : plant.tariff.dayAhead;
      // With its direction locked, a sale cannot be bought back; it can only fail.
      const above = lockedTo(plant, firm, step) === "sell" ? plant.tariff.unserved : buy[step];
      return { price: sell[step], kinks: [{ atKw: firmKw(plant, firm, step), rise: above - sell[step] }] };
    },
  };
}

/** The net purchase that binds in a step. On a retail tariff none does. */
export function firmKw({ tariff }: Pick<Plant, "tariff">, firm: Numbers, step: number): number {
  return tariff.isFirm ? (firm.gridBuyKw?.[step] ?? 0) - (firm.gridSellKw?.[step] ?? 0) : 0;
}

/** The least and the most that the meter may read in a step. */
export function meterRange(plant: Plant, firm: Numbers, step: number): [number, number] {
  const { maxBuyKw, maxSellKw } = plant.microgrid.grid;
  const direction = lockedTo(plant, firm, step);
  const leastKw = direction === "buy" ? clamp(firmKw(plant, firm, step), 0, maxBuyKw[step]) : -maxSellKw[step];
  return [leastKw, direction === "sell" ? 0 : maxBuyKw[step]];
}

/** The firm trade is paid at day-ahead prices, and the meter's departure from it at real-time prices. */
export function settleTrade(plant: Plant, firm: Numbers, step: number, purchaseKw: number) {
  const { dayAhead } = plant.tariff;
  const { buy, sell } = departurePrices(plant);
  const tradedKw = firmKw(plant, firm, step);
  const awayKw = purchaseKw - tradedKw;
  // A step that is locked to buying may still show a sale of the solver's tolerance.
  const failedKw = tradedKw < 0 && lockedTo(plant, firm, step) === "sell" ? Math.max(0, awayKw) : 0;
  const firmPerHour = tradedKw * (tradedKw > 0 ? dayAhead.buy : dayAhead.sell)[step];
  return {
    perHour: firmPerHour + (awayKw - failedKw) * (awayKw > 0 ? buy : sell)[step],
    boughtKw: Math.max(0, tradedKw) + Math.max(0, awayKw - failedKw),
    failedKw,
  };
}

/** The prices of the meter's departures from the firm trade. */
export function departurePrices({ tariff }: Pick<Plant, "tariff">): TradePrices {
  return tariff.isFirm ? tariff.realTime : tariff.dayAhead;
}

function lockedTo({ microgrid }: Plant, firm: Numbers, step: number): "buy" | "sell" | undefined {
  const buying = microgrid.grid.lockDirection ? firm.gridBuying?.[step] : undefined;
  return buying === undefined ? undefined : buying ? "buy" : "sell";
}
