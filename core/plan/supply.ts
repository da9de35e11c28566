import { followsMeter } from "../contracts/energy-rows.ts";
import { clamp, tidy, total } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";

/**
 * Where the bill follows the meter, the day-ahead trade binds nothing, and the solver leaves any mix of it and of
 * uncertain supply. This gives the mix that the prices call for, at the same cost.
 */
export function withSupplyUsed(plant: Plant, solved: Numbers): Numbers {
  const schedule = structuredClone(solved);
  const { maxBuyKw, maxSellKw, lockDirection } = plant.microgrid.grid;
  const { buy, sell } = plant.tariff.dayAhead;
  const sources = plant.devices.flatMap(({ supply, own }, at) =>
    supply?.planBelowForecast ? [{ ...supply, at, kw: own(schedule).kw }] : [],
  );
  for (const step of plant.steps.filter((at) => followsMeter(plant, at) && sources.length > 0)) {
    const buying = lockDirection ? schedule.gridBuying[step] : undefined;
    const [leastKw, mostKw] = [buying === 1 ? 0 : -maxSellKw[step], buying === 0 ? 0 : maxBuyKw[step]];
    let netKw = schedule.gridBuyKw[step] - schedule.gridSellKw[step] + total(sources.map(({ kw }) => kw[step]));
    const later = sources.toSorted((a, b) => b.curtailment[step] - a.curtailment[step]);
    for (; later.length > 0; later.shift()) {
      const [{ at, kw, outlook, curtailment }] = later;
      const wantedKw = sell[step] >= -curtailment[step] ? leastKw : buy[step] >= -curtailment[step] ? 0 : mostKw;
      const usedKw = clamp(netKw - wantedKw, 0, outlook.forecast[step]);
      // The solver's mix keeps the shared limits, so under those a supply is only raised from it, as far as they allow.
      const meterKw = netKw - total(later.map((one) => one.kw[step]));
      const moreKw = Math.max(
        0,
        Math.min(usedKw - kw[step], meterKw - wantedKw, roomKw(plant, schedule, at, step, meterKw)),
      );
      kw[step] = tidy(plant.sharedLimits.length > 0 ? kw[step] + moreKw : usedKw);
      netKw -= kw[step];
    }
    schedule.gridBuyKw[step] = tidy(Math.max(0, netKw));
    schedule.gridSellKw[step] = tidy(Math.max(0, -netKw));
  }
  return schedule;
}

/** How much more a supply may give in place of the meter, within the shared limits. */
function roomKw({ devices, sharedLimits, loads }: Plant, schedule: Numbers, at: number, step: number, meterKw: number) {
  const roomsKw = sharedLimits.map(({ perKw, hasMeter, lowKw, highKw }) => {
    const kw = total(perKw.map((own, device) => (own ? own[step] * devices[device].own(schedule).kw[step] : 0)));
    if (!hasMeter) return perKw[at] ? highKw - kw : Infinity;
    return perKw[at] ? Infinity : kw + meterKw - lowKw(loads.get(ELECTRIC)?.[step] ?? 0);
  });
  return Math.min(...roomsKw);
}
