/** Energy tiers and netting. Plans use marginal prices, and this bills the difference from those, exactly. */

import { mean, total } from "../numbers.ts";
import { datesOf, wallEdges } from "../series/periods.ts";
import type { Plant } from "../site/plant.ts";
import type { Terms, TradePrices } from "../site/problem.ts";
import { addUse, chargesOn, registersOf, TIER_DEMAND, usageIn } from "../site/usage.ts";
import type { Readings } from "./bill.ts";
import { intervalsOf, periodOf, periodsOf } from "./bill.ts";
import type { Contract, Line } from "./contract.ts";
import type { DemandCharge } from "./demand.ts";

/** The line that undoes the marginal prices, and so is on no invoice. */
export const FROM_PLANNED = "From planned to stated prices";

export function tiersContract(plant: Plant, terms: Terms, charges: readonly DemandCharge[]): Contract {
  const { market, microgrid, tariff, stepHours } = plant;
  const { horizon } = market;
  const [walls, dates, months] = [wallEdges(horizon), datesOf(horizon), periodsOf(horizon, "month")];
  const demand = charges.find(({ terms: { name } }) => name === TIER_DEMAND);
  const costAt = ({ buy, sell }: TradePrices, netKw: readonly number[]): number =>
    total(netKw.map((kw, step) => kw * (kw > 0 ? buy : sell)[step])) * stepHours;

  function nettedKw(readings: readonly Readings[]): number[] {
    const meterKw = readings.map(({ purchaseKw }) => purchaseKw);
    if (terms.netting !== "hour") return meterKw;
    return intervalsOf(horizon, [...meterKw.keys()], 60).flatMap((steps) => {
      const kw = mean(steps.map((step) => meterKw[step]));
      return steps.map(() => kw);
    });
  }

  function usagesOf(readings: readonly Readings[]) {
    const netKw = nettedKw(readings);
    return months.flatMap((all) => {
      const steps = all.filter((step) => step < readings.length);
      if (steps.length === 0) return [];
      const month = periodOf(dates[steps[0]], "month");
      const before = usageIn(microgrid.registers, month, walls[steps[0]]);
      const after = { ...before };
      for (const step of steps) addUse(after, terms, tariff.stated, step, netKw[step] * stepHours);
      return { month, before, after, fromWall: walls[steps[0]], untilWall: walls[steps[0] + steps.length] };
    });
  }

  return {
    part: "energy",
    bills: [],
    lines(readings) {
      const meterKw = readings.map(({ purchaseKw }) => purchaseKw);
      const stated = costAt(tariff.stated, meterKw);
      const rises = usagesOf(readings).flatMap(({ month, before, after, fromWall, untilWall }) => {
        const was = chargesOn(before, terms, fromWall, demand?.billedKw([], month) ?? 0);
        const now = chargesOn(after, terms, untilWall, demand?.billedKw(readings, month) ?? 0);
        const earlier = [was.netting, ...was.tiers];
        return [now.netting, ...now.tiers].map(
          ({ kwh, amount }, at): Line => ({
            name: at === 0 ? "Netting over the month" : tierName(terms.tiers[at - 1]),
            quantity: kwh - earlier[at].kwh,
            unit: "kWh",
            amount: amount - earlier[at].amount,
          }),
        );
      });
      return [
        { name: FROM_PLANNED, amount: stated - costAt(tariff.dayAhead, meterKw) },
        { name: "Netting over each hour", amount: costAt(tariff.stated, nettedKw(readings)) - stated },
        ...rises,
      ];
    },
    carried(readings) {
      const last = usagesOf(readings).at(-1);
      const earlier = Object.entries(microgrid.registers ?? {}).filter(([name]) => name.startsWith("energy "));
      return { registers: last ? registersOf(last.after, last.month) : Object.fromEntries(earlier) };
    },
  };
}

function tierName({ aboveKwh, addPerKwh, perKw, perDay, sold }: Terms["tiers"][number]): string {
  const above = `${aboveKwh} kWh${perKw ? " per kW" : ""}${perDay ? " a day" : ""}`;
  const change = `${Number(Math.abs(addPerKwh).toPrecision(7))} ${addPerKwh < 0 ? "less" : "more"}`;
  return `${sold ? "Sales" : "Tier"} above ${above}, at ${change}`;
}
